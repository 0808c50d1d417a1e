/** Cuts a stream's time into slices of about equal size, and finds the blocks that each thread must read for its own. */
import { type Seams, seamAfter } from '../../../engine/runtime/split/seams.ts';
import type { SurveyedFile } from './first-pass.ts';
import type { Range, Share } from './messages.ts';

/** In bytes of text. A pane that two slices share is merged twice, so they should not be small. */
const LARGEST_SLICE = 16 * 2 ** 20;
const FEWEST_SLICES_A_THREAD = 4;

/** Ascending. Each lies on the nearest seam, if it must or if that is near. */
export function cutsOf(
  files: readonly SurveyedFile[],
  threads: number,
  since: number,
  seams: Seams | undefined,
): number[] {
  const pieces = files.flatMap(({ blocks }) => blocks.flatMap((block) => block.pieces));
  const times = Float64Array.from(pieces.flatMap(({ samples }) => samples.filter((time) => time > since))).sort();
  const size = pieces.reduce((sum, piece) => sum + (piece.newest < since ? 0 : piece.size), 0);
  const count = threads * Math.max(FEWEST_SLICES_A_THREAD, Math.ceil(size / threads / LARGEST_SLICE));
  if (times.length === 0) return [];
  const even = Array.from({ length: count - 1 }, (_, i) => times[Math.floor(((i + 1) * times.length) / count)]);
  const cuts = even.map((cut, i) => {
    const isMoved = seams !== undefined && (seams.areBinding || seams.step <= cut - (even[i - 1] ?? times[0]));
    return isMoved ? seamAfter(seams, cut - seams.step / 2) : cut;
  });
  return [...new Set(cuts)].sort((a, b) => a - b);
}

export function sliceOf(cuts: readonly number[], time: number): number {
  let [low, high] = [0, cuts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cuts[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function rangesToRead(
  files: readonly SurveyedFile[],
  { cuts, thread, threads, since }: Pick<Share, 'cuts' | 'thread' | 'threads' | 'since'>,
): Share['files'] {
  const isWanted = (oldest: number, newest: number): boolean => {
    const first = sliceOf(cuts, oldest);
    return newest >= since && first + ((thread + threads - (first % threads)) % threads) <= sliceOf(cuts, newest);
  };
  return files.flatMap(({ survey: { partition, layout, ...survey }, blocks }, file) => {
    const ranges: Range[] = [];
    for (const { from, to, pieces } of blocks) {
      if (!pieces.some(({ oldest, newest }) => isWanted(oldest, newest))) continue;
      const count = pieces.reduce((sum, piece) => sum + piece.count, 0);
      const joined = ranges.at(-1)?.end === from.byte ? ranges.pop() : undefined;
      ranges.push({ from: joined?.from ?? from, end: to.byte, count: count + (joined?.count ?? 0) });
    }
    return ranges.length > 0 ? { file, id: partition.id, survey, ranges } : [];
  });
}
