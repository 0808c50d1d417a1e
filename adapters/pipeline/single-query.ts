/** The pipeline of one continuous query, as the command `query` and the library's `query` and `explain` set it up. */
import { UsageError } from '../../engine/errors.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { UNNAMED } from '../../engine/runtime/network/declarations.ts';
import { checkName, isName } from '../settings/names.ts';
import { type Pipeline, STORE, type StreamDescription } from './description.ts';
import { STANDARD } from './locations.ts';
import { graphNamed, listNames, streamsOf } from './query-names.ts';

const NAMING = 'give it one with --name, the option "name", or REGISTER QUERY name AS';

export interface QuerySettings extends Omit<Pipeline, 'queries'> {
  /** In place of the one after `REGISTER`. */
  readonly name?: string;
  /** What it is called if it has no other name, unless a stream that it reads is called that. */
  readonly fileName?: string;
  readonly origin?: number;
  readonly reportEmpty?: boolean;
  readonly keyExpiry?: number;
  readonly retention?: number;
  /** False does not look for them. */
  readonly inconsistencies?: boolean;
  /** Whether reports go to standard output. They go to the store too, if there is one. */
  readonly print: boolean;
}

/** A stream that the query reads and the settings lack gets no location, which is enough to explain it. */
export function singleQuery(
  query: Query,
  { name, fileName, origin, reportEmpty, keyExpiry, retention, inconsistencies, print, ...settings }: QuerySettings,
): Pipeline {
  const locations = [...(settings.store === undefined ? [] : [STORE]), ...(print ? [STANDARD] : [])];
  const streams = streamsOf(query).map(
    (read): StreamDescription => settings.streams.find((given) => given.name === read) ?? { name: read, from: [] },
  );
  const called = nameOf(query, { ...settings, name, fileName, retention, streams });
  return {
    ...settings,
    graphs: settings.graphs.map(([name, path]) => [graphNamed(query, name), path]),
    streams,
    queries: [
      {
        name: called,
        query,
        origin,
        reportEmpty,
        keyExpiry,
        retention,
        inconsistencies: inconsistencies === false ? false : undefined,
        to: locations.map((location) => ({ location })),
      },
    ],
  };
}

function nameOf(query: Query, settings: Omit<QuerySettings, 'print'>): string {
  const { name, fileName = '', retention, streams } = settings;
  if (name !== undefined) checkName(name);
  const isFree = isName(fileName) && !streams.some((stream) => stream.name === fileName);
  const called = name ?? query.name ?? (isFree ? fileName : UNNAMED);
  const at = { file: query.file };
  const stored = [called, encodeURIComponent(called)].map((spelling) => `${STORE}://${spelling}`);
  const readsItself = streams.some(
    (stream) => stream.name === name || stream.from.some((from) => stored.includes(from.split('?')[0])),
  );
  if (readsItself) throw new UsageError(`the query reads <${called}>, so it needs another name; ${NAMING}`, at);
  if (called === UNNAMED && retention !== undefined)
    throw new UsageError(`a retention would remove the results of all queries that have no name; ${NAMING}`, at);
  return called;
}

/** `remedy` says how to give a stream of that name its input. */
export function requireInputs({ streams, queries }: Pipeline, remedy: (name: string) => string): void {
  const names = streams
    .filter(({ from, objects }) => from.length === 0 && objects === undefined)
    .map(({ name }) => name);
  if (names.length === 0) return;
  throw new UsageError(`no input for ${listNames(names)}; ${remedy(names[0])}`, { file: queries[0].query.file });
}
