/** The locations `store://NAME?since=TIME`: a stream or a query's results, read back from the job's own store. */
import { type Place, UsageError } from '../../engine/errors.ts';
import type { Adapter, Surroundings } from '../pipeline/adapter.ts';
import { isStored, type Pipeline, type StreamDescription } from '../pipeline/description.ts';
import { listNames } from '../pipeline/query-names.ts';
import { instantOf } from '../settings/values.ts';
import { StoredCursor } from './stream-cursor.ts';

export const STORE_ADAPTER: Adapter = {
  source(stream, pipeline, surroundings) {
    const { at } = stream;
    if (stream.from.length > 1) {
      throw new UsageError(`<${stream.name}> can read one stored stream only; declare a stream for each`, at);
    }
    const { name, since } = readLocation(stream.from[0], at);
    const { store } = surroundings;
    if (store === undefined) {
      throw new UsageError(`there is no store to read <${name}> from; add "store: DIR" or give --store DIR`, at);
    }
    const live = surroundings.serves || stream.follow === true;
    const check = async (): Promise<void> => {
      const stored = (await store.existing())?.streams.names() ?? [];
      if (stored.includes(name) || (live && isWritten(name, stream, pipeline, surroundings))) return;
      const known = stored.length === 0 ? 'it holds no stream' : `it holds ${listNames(stored.sort())}`;
      throw new UsageError(`the store has no stream <${name}>; ${known}`, at);
    };
    return {
      live,
      async describe() {
        await check();
        return { content: 'rdf' };
      },
      async open({ resume, signal }) {
        if (!live && isWritten(name, stream, pipeline, surroundings)) {
          surroundings.warn(`<${stream.name}> reads only what was stored of <${name}> before this run`);
        }
        const { streams } = await store.open();
        const resumable = (await surroundings.recoveryFolder()) !== undefined;
        return new StoredCursor({ streams, name, since, live, copied: isStored(stream.to), resumable, resume, signal });
      },
    };
  },

  destination({ at }) {
    throw new UsageError('results are stored under the name of their stream or query; write just "store"', at);
  },
};

/** It is not read as a URL, because a stream's name may be an IRI, and the "+" of a zone is no blank. */
function readLocation(location: string, at: Place | undefined): { name: string; since: number } {
  const match = /^store:\/\/([^?]+)(?:\?since=([^&]*))?$/is.exec(location);
  if (match === null) throw new UsageError(`${location} must be store://NAME or store://NAME?since=TIME`, at);
  const since = match[2] === undefined ? undefined : decoded(match[2]);
  return { name: decoded(match[1]), since: instantOf(since, 'since', at) ?? -Infinity };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Whether another part of this job adds to a stored stream. */
function isWritten(name: string, reader: StreamDescription, pipeline: Pipeline, { stores }: Surroundings): boolean {
  return (
    stores?.(name) === true ||
    pipeline.streams.some((stream) => stream !== reader && stream.name === name && isStored(stream.to)) ||
    pipeline.queries.some((query) => query.name === name && (query.to === undefined || isStored(query.to)))
  );
}
