/** The streams and queries that an engine has been given, and which of them reads which. */
import { UsageError } from '../../errors.ts';
import type { FunctionRegistry } from '../../functions/registry.ts';
import type { Query, WindowDeclaration } from '../../language/algebra.ts';
import { parseQuery } from '../../language/parse.ts';
import { wordingOf } from '../../language/wording.ts';
import type { Attention } from '../attention.ts';
import type { QueryOptions, StreamOptions } from '../options.ts';
import { shapeOf } from '../query/answers.ts';
import type { AnswerShape, Report, Sink, StreamElement } from '../sink.ts';
import { inconsistencyQuery } from './inconsistencies.ts';
import { Outlet } from './outlet.ts';

/** What a query with no name is called. */
export const UNNAMED = 'query';

interface Handle<T> {
  readonly name: string;
  /** Before the run, or while it is being attached. A stream's sink gets every element, fully lifted. */
  to(sink: Sink<T>): void;
}

interface Watchable<T> {
  /** At any time: calls back for each item from now on, until the function that it gives is called. */
  watch(listener: (item: T) => void): () => void;
}

export interface StreamHandle extends Handle<StreamElement> {
  readonly live: boolean;
}

export interface QueryHandle extends Handle<Report> {
  readonly query: Query;
  readonly shape: AnswerShape;
  readonly origin: number;
  readonly reportEmpty: boolean;
}

export interface DeclaredStream extends StreamHandle, Watchable<StreamElement> {
  readonly options: StreamOptions;
  readonly outlet: Outlet<StreamElement>;
  readonly dropped: { rejected: number; late: number };
}

export interface DeclaredQuery extends QueryHandle, Watchable<Report> {
  readonly options: QueryOptions;
  /** What its state and its reports' names know it by. */
  readonly wording: string;
  readonly outlet: Outlet<Report>;
  /** Its windows go on and its reports are withheld, so the first report after a pause is a whole one. */
  paused: boolean;
}

export interface Declarations {
  readonly streams: readonly DeclaredStream[];
  readonly queries: readonly DeclaredQuery[];
}

export function declareStream(options: StreamOptions, { streams }: Declarations, attention: Attention): DeclaredStream {
  const { name, source } = options;
  if (streams.some((other) => other.name === name)) throw new UsageError(`there is already a stream <${name}>`);
  return { name, live: source.live, options, dropped: { rejected: 0, late: 0 }, ...outletOf(attention) };
}

export function declareQuery(
  options: QueryOptions,
  { queries }: Declarations,
  attention: Attention,
  functions: FunctionRegistry,
): DeclaredQuery {
  const { text, file, origin = 0, reportEmpty = false, paused = false } = options;
  const written = parseQuery(text, { file, ...functions.known });
  const query = options.findsInconsistencies ? inconsistencyQuery(written) : written;
  const name = options.name ?? query.name ?? UNNAMED;
  if (query.windows.length === 0) {
    throw new UsageError(
      'the query reads no stream; add a window such as FROM STREAM <readings> [RANGE 1h], or run it with "quadrill sparql"',
      { file },
    );
  }
  if (queries.some((other) => other.name === name))
    throw new UsageError(`there is already a query "${name}"`, { file });
  const wording = wordingOf(text) + (options.findsInconsistencies ? ' # inconsistencies' : '');
  return { name, query, wording, shape: shapeOf(query), origin, reportEmpty, paused, options, ...outletOf(attention) };
}

function outletOf<T>(attention: Attention): Pick<Handle<T>, 'to'> & Watchable<T> & { outlet: Outlet<T> } {
  const outlet = new Outlet<T>(attention);
  return {
    outlet,
    to: (sink) => void outlet.add(sink),
    watch: (listener) => outlet.add({ write: (item) => void listener(item) }),
  };
}

/** A query's results are a stream under its name, and under the name after its `REGISTER`. */
export function producerOf(
  reader: DeclaredQuery,
  { stream: written, at }: WindowDeclaration,
  { streams, queries }: Declarations,
): DeclaredStream | DeclaredQuery {
  const stream = reader.options.givenBy ?? reader.options.reads?.get(written) ?? written;
  const found =
    [...streams, ...queries].find(({ name }) => name === stream) ?? queries.find(({ query }) => query.name === stream);
  if (found !== undefined) return found;
  const names = [...streams, ...queries].map(({ name }) => `<${name}>`).join(', ');
  throw new UsageError(`there is no stream <${stream}>; the streams are ${names}`, at);
}

/** The stream whose clock times this one, if another's does. */
export function leaderOf({ name, options }: DeclaredStream, { streams }: Declarations): DeclaredStream | undefined {
  const { clock } = options;
  if (clock === undefined) return undefined;
  const leaders = streams.filter((other) => other.options.clock === undefined);
  const found = leaders.find((other) => other.name === clock);
  if (found !== undefined) return found;
  const names = leaders.map((other) => `<${other.name}>`).join(', ') || 'none';
  throw new UsageError(
    `the clock of <${name}> must be an input stream with times of its own, and <${clock}> is not; there are: ${names}`,
  );
}

/** Some of the queries, each after those of them that it reads. */
export function inDependencyOrder(some: readonly DeclaredQuery[], all: Declarations): DeclaredQuery[] {
  const ordered = new Set<DeclaredQuery>();
  const visit = (reader: DeclaredQuery, path: readonly DeclaredQuery[]): void => {
    if (ordered.has(reader)) return;
    const longer = [...path, reader];
    for (const window of reader.query.windows) {
      const producer = producerOf(reader, window, all);
      if (!('query' in producer) || !some.includes(producer)) continue;
      if (longer.includes(producer)) {
        const cycle = [...longer.slice(longer.indexOf(producer)), producer].map(({ name }) => name).join(' reads ');
        throw new UsageError(`queries cannot read each other in a cycle: ${cycle}`, window.at);
      }
      visit(producer, longer);
    }
    ordered.add(reader);
  };
  for (const query of some) visit(query, []);
  return [...ordered];
}

/** Some streams and queries, with all that they read, however indirectly. */
export function readBy(some: Declarations, all: Declarations): Declarations {
  const found = new Set([...some.streams, ...some.queries]);
  for (const reader of found) {
    if ('query' in reader) for (const window of reader.query.windows) found.add(producerOf(reader, window, all));
    else found.add(leaderOf(reader, all) ?? reader);
  }
  return { streams: all.streams.filter((one) => found.has(one)), queries: all.queries.filter((one) => found.has(one)) };
}
