/**
 * Tells whether a finite stream would give what it gave before, so that a run may skip what a checkpoint covers.
 *
 * Invariant: it holds only what the user has written, so it stays the same from one release to the next.
 */
import { createHash, randomUUID } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { wordingOf } from '../../engine/language/wording.ts';
import { digest } from '../../engine/runtime/identity.ts';
import { presentLocations } from '../file/locations.ts';
import type { Pipeline, StreamDescription } from '../pipeline/description.ts';
import { allTargets } from '../pipeline/destinations.ts';
import { pathsIn } from '../pipeline/locations.ts';
import { STREAM_SETTINGS } from '../settings/stream.ts';

/** A job that is deployed again has new dates on the same files. Up to this many bytes of them are read instead. */
const MOST_READ = 16 << 20;

/**
 * It follows from the stream's settings and the files that the job reads. In a job on files alone it covers the whole
 * job too, which then goes on whole or starts over whole. That costs only time, so sizes and dates are enough there.
 */
export function fingerprintOf(stream: StreamDescription, pipeline: Pipeline, isLiveJob: boolean): string {
  const streams = isLiveJob ? [stream] : pipeline.streams;
  if (!streams.every(isPlainFiles)) return randomUUID();
  let unread = isLiveJob ? MOST_READ : 0;
  const stampOf = (path: string): unknown => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > unread) return [stats?.size, stats?.mtimeMs];
    unread -= stats.size;
    return contentOf(path);
  };
  // The names of a file's elements and blank nodes follow from its path.
  const files = (patterns: readonly string[], directory?: string): unknown[] =>
    patterns.flatMap((text) => presentLocations(text, directory)).map(({ path }) => [path, stampOf(path)]);
  const named = [...streams.flatMap(({ mapping }) => mapping ?? []), ...(isLiveJob ? [] : pipeline.readFrom)];
  const queries = pipeline.queries.map(({ name, query, origin, reportEmpty, keyExpiry, reasoning }) => [
    name,
    wordingOf(query.text),
    origin,
    reportEmpty,
    keyExpiry,
    reasoning?.fingerprint,
  ]);
  return digest(
    JSON.stringify([
      named.map(stampOf),
      files([...pipeline.data, ...pipeline.graphs.map(([, path]) => path)]),
      streams.map((one) => [one.name, settingsOf(one), one.mappingText, files(pathsIn(one.from), pipeline.directory)]),
      isLiveJob ? [] : [queries, allTargets(pipeline).map(({ location }) => location)],
    ]),
  );
}

/** Those that are given, by their keys' order. A mapping counts by its file. */
function settingsOf(stream: StreamDescription): unknown[] {
  const keys = STREAM_SETTINGS.map(([key]) => key).filter((key) => key !== 'mapping' && stream[key] !== undefined);
  return keys.sort().map((key) => [key, stream[key]]);
}

/** Whoever reads the file next says why it cannot be read. */
function contentOf(path: string): string | undefined {
  try {
    return createHash('sha256').update(readFileSync(path)).digest('hex');
  } catch {
    return undefined;
  }
}

function isPlainFiles({ from, speed, loop, time }: StreamDescription): boolean {
  const isReplayed = speed !== undefined || loop !== undefined || time === 'arrival';
  return from.length > 0 && pathsIn(from).length === from.length && !isReplayed;
}
