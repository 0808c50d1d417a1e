/**
 * The entries of many inputs by time, then partition, then line, whatever their order on disk.
 *
 * Files that are sorted, or nearly, are merged as they are read, while the buffers of those that overlap in time fit in
 * the budget. All else goes through one sorter, whose output joins the merge.
 */
import type { SourceContext } from '../../engine/runtime/source.ts';
import { CsvLayout } from '../formats/csv.ts';
import { NQuadsLayout } from '../formats/nquads.ts';
import type { Layout, Scanner } from '../formats/scanner.ts';
import { withDateOrder } from './date-order.ts';
import { type Feed, PIECE_SIZE } from './feed.ts';
import { FileInput } from './file-input.ts';
import { merge, type Part } from './merge.ts';
import { regroup } from './regroup.ts';
import { Reorder } from './reorder.ts';
import { Replay } from './replay.ts';
import { Rounds } from './rounds.ts';
import { type InputPartition, Scan } from './scan.ts';
import { drain, type Sequence } from './sequence.ts';
import { Sorter } from './sorter.ts';
import { feedOf, type Survey, SurveyedScan, surveyFile, warnOfGrowth } from './survey.ts';
import { TimeHeap } from './time-heap.ts';

export interface OrderedInput {
  readonly partition: InputPartition;
  readonly layout: Layout;
  /** That of a pipe, which can be read only once. */
  readonly feed: Feed | undefined;
  /** Whether its first lines are read as they lie on disk. */
  readonly isVerbatim?: boolean;
}

/** Gives some of a file's entries, as they are written. */
type ScanOf = (survey: Survey, pieceSize: number) => Sequence<Scanner>;

const SMALLEST_PIECE = 4096;
/** Roughly the bytes that an open file and its decompressor take, with the smallest pieces. */
const FILE_COST = 6 * 1024;
const GZIP_COST = 128 * 1024;
/** More files than this that overlap in time are merged in rounds, which take this much of the budget. */
const MOST_IN_HEAP = 128;
const ROUND_SHARE = 1 / 4;

export async function openOrdered(
  inputs: readonly OrderedInput[],
  context: SourceContext,
  budget: number,
): Promise<Sequence<Scanner>> {
  const files = inputs.filter(({ feed }) => feed === undefined);
  const surveys = new Map<InputPartition, Survey>();
  const onScanned = meter(context, 'scanning', sizeOf(files));
  for (const { partition, layout } of files) {
    const survey = (): Promise<Survey> => surveyFile(partition, layout, context.signal, onScanned);
    surveys.set(partition, await withDateOrder(survey, layout, files, context.signal));
  }
  return orderSurveyed(inputs, surveys, context, budget);
}

/** The second pass. */
export async function orderSurveyed(
  inputs: readonly OrderedInput[],
  surveys: ReadonlyMap<InputPartition, Survey>,
  context: SourceContext,
  budget: number,
  scanOf?: ScanOf,
): Promise<Sequence<Scanner>> {
  const { merged, overlap } = chooseMerged([...surveys.values()], budget);
  const pieceSize = Math.max(SMALLEST_PIECE, Math.min(PIECE_SIZE, Math.floor(budget / 2 / overlap)));
  const onRead = meter(context, 'reading', sizeOf(inputs.filter(({ feed }) => feed === undefined)));
  const scan = (survey: Survey): Sequence<Scanner> => {
    const size = survey.lag > 0 ? Math.max(SMALLEST_PIECE, pieceSize >> 2) : pieceSize;
    const input = new FileInput(survey.partition.location, onRead);
    return scanOf?.(survey, size) ?? new SurveyedScan(survey, input, size, context);
  };
  const files = [...merged.values()];
  // Rounds scan each entry once more, which only CSV makes cheap.
  const isCrowded = overlap > MOST_IN_HEAP && files.every(({ layout }) => layout instanceof CsvLayout);
  const parts = isCrowded ? [inRounds(files, scan, context, budget)] : files.map((file) => alone(file, scan, context));

  const rest = inputs.filter(({ partition }) => !merged.has(partition));
  if (rest.length > 0) {
    const size = sizeOf(rest);
    let given = 0;
    const sorted = await sortInputs(rest, surveys, context, budget, scanOf, (share) => {
      onRead(Math.round(share * size) - given);
      given = Math.round(share * size);
    });
    parts.unshift({ oldest: Number.NEGATIVE_INFINITY, open: () => sorted });
  }
  return merge(parts);
}

function alone(survey: Survey, scan: (survey: Survey) => Sequence<Scanner>, context: SourceContext): Part<Scanner> {
  const { oldest, lag } = survey;
  return {
    oldest,
    open: () => (lag > 0 ? new Replay(new Reorder(scan(survey), lag), context.predicates) : scan(survey)),
  };
}

function inRounds(
  surveys: Survey[],
  scan: (survey: Survey) => Sequence<Scanner>,
  context: SourceContext,
  budget: number,
): Part<Scanner> {
  const parts = surveys
    .sort((a, b) => a.partition.rank - b.partition.rank)
    .map((survey) => ({
      oldest: survey.oldest,
      open: () => (survey.lag > 0 ? new Reorder(scan(survey), survey.lag) : scan(survey)),
    }));
  const open = (): Replay => new Replay(new Rounds(parts, Math.ceil(budget * ROUND_SHARE)), context.predicates);
  return { oldest: Number.NEGATIVE_INFINITY, open };
}

function sizeOf(inputs: readonly OrderedInput[]): number {
  return inputs.reduce((sum, { partition }) => sum + partition.location.size, 0);
}

function meter(
  context: SourceContext,
  step: 'scanning' | 'sorting' | 'reading',
  total: number,
): (count: number) => void {
  let done = 0;
  return (count) => {
    done += count;
    context.progress(step, done, total);
  };
}

/** Sweeps over time, and takes each file for which there is room when it starts. */
function chooseMerged(surveys: Survey[], budget: number): { merged: Map<InputPartition, Survey>; overlap: number } {
  const merged = new Map<InputPartition, Survey>();
  const open = new TimeHeap<number>();
  let [used, overlap] = [0, 1];
  for (const survey of surveys.sort((a, b) => a.oldest - b.oldest || 0)) {
    for (; open.topTime < survey.oldest; open.pop()) used -= open.top;
    // Reordering holds up to twice its backlog, in two batches, with a frame around each entry.
    const cost = FILE_COST + (survey.compressed ? GZIP_COST : 0) + 6 * survey.backlog;
    if (survey.scattered || used + cost > budget) continue;
    merged.set(survey.partition, survey);
    if (survey.count === 0) continue;
    open.push(cost, survey.newest, 0);
    used += cost;
    overlap = Math.max(overlap, open.size);
  }
  return { merged, overlap };
}

async function sortInputs(
  inputs: readonly OrderedInput[],
  surveys: ReadonlyMap<InputPartition, Survey>,
  context: SourceContext,
  budget: number,
  scanOf: ScanOf | undefined,
  onProgress: (share: number) => void,
): Promise<Sequence<Scanner>> {
  const onRead = meter(context, 'sorting', sizeOf(inputs));
  const sorter = new Sorter(budget);
  try {
    for (const { partition, layout, feed: pipe } of inputs) {
      const file = new FileInput(partition.location, onRead);
      const feed = pipe ?? feedOf(file, partition);
      const scattered = layout instanceof NQuadsLayout && (surveys.get(partition)?.scattered ?? true);
      const entries = scattered
        ? await regroup(feed, layout, partition, context, budget)
        : (scanOf?.(surveys.get(partition) as Survey, PIECE_SIZE) ?? new Scan(feed, layout, partition, context));
      await drain(entries, context.signal, (entry) => sorter.add(entry, entry.time));
      warnOfGrowth(file, partition, context);
    }
    return new Replay(sorter.sorted(onProgress), context.predicates);
  } catch (error) {
    sorter.close();
    throw error;
  }
}
