/** Where in the stored past a trial starts, so that it has some answers to show at once. */
import type { WindowShape } from '../../engine/language/algebra.ts';
import type { StoredStreams } from '../store/streams.ts';
import type { Draft } from './draft.ts';

const REPORTS = 30;
/** Of each stream, since a window may be far longer than anyone would wait for. */
const MOST_ELEMENTS = 20_000;
/** For a window that is not measured in time. */
const SOME_ELEMENTS = 200;

/** Undefined, for the present, unless all its streams are stored. */
export function recentPast({ reads, windows, options }: Draft, streams: StoredStreams): number | undefined {
  if (!reads.every(({ stored }) => stored)) return undefined;
  const timesBefore = (count: number): number[] =>
    reads.flatMap(({ name }) => {
      const [listing] = streams.listings(name, { after: Math.max(0, streams.lastSequence(name) - count) });
      return listing?.time ?? [];
    });
  const newest = Math.max(...timesBefore(1));
  if (newest === -Infinity) return -Infinity;
  const startOf = (shape: WindowShape): number => {
    if (shape.kind !== 'time')
      return Math.min(...timesBefore(SOME_ELEMENTS + (shape.kind === 'count' ? shape.size : 0)));
    const { origin = 0 } = options;
    return origin + Math.floor((newest - shape.range - origin) / shape.step - REPORTS) * shape.step;
  };
  const long = reads.filter(({ name }) => streams.lastSequence(name) > MOST_ELEMENTS);
  const bounds = long.map(({ name }) => {
    const [listing] = streams.listings(name, { after: streams.lastSequence(name) - MOST_ELEMENTS });
    return listing?.time ?? -Infinity;
  });
  return Math.max(Math.min(...windows.map(({ shape }) => startOf(shape))), ...bounds);
}
