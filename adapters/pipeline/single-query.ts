/** The pipeline of one continuous query, as the command `query` and the library's `query` and `explain` set it up. */
import { UsageError } from '../../engine/errors.ts';
import type { Query } from '../../engine/language/algebra.ts';
import { type Pipeline, STORE, type StreamDescription } from './description.ts';
import { STANDARD } from './locations.ts';
import { graphNamed, listNames, streamsOf } from './query-names.ts';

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
  const at = { file: query.file };
  if (name?.trim() === '') throw new UsageError('the name of a query cannot be blank', at);
  if (name !== undefined && isRead(name, streams))
    throw new UsageError(`the query reads <${name}>, so it needs another name`, at);
  const called = name ?? query.name ?? (fileName && !isRead(fileName, streams) ? fileName : undefined);
  if (called === undefined && retention !== undefined) {
    throw new UsageError(
      'retention removes the old results of every query of this name, and this one has none; name it, or write REGISTER QUERY name AS before it',
      at,
    );
  }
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

function isRead(name: string, streams: readonly StreamDescription[]): boolean {
  const stored = [name, encodeURIComponent(name)].map((spelling) => `${STORE}://${spelling}`);
  return streams.some(
    (stream) => stream.name === name || stream.from.some((from) => stored.includes(from.split('?')[0])),
  );
}

/** `remedy` says how to give a stream of that name its input. */
export function requireInputs({ streams, queries }: Pipeline, remedy: (name: string) => string): void {
  const names = streams
    .filter(({ from, objects }) => from.length === 0 && objects === undefined)
    .map(({ name }) => name);
  if (names.length === 0) return;
  throw new UsageError(`no input for ${listNames(names)}; ${remedy(names[0])}`, { file: queries[0].query.file });
}
