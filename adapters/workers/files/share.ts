/** The entries of one thread's slices, in order. Those of other slices are dropped before anything is sorted. */
import type { SourceContext } from '../../../engine/runtime/source.ts';
import { scanFrom } from '../../file/blocks.ts';
import { changedFile, FileInput } from '../../file/file-input.ts';
import { orderSurveyed } from '../../file/ordered.ts';
import { InputPartition, type Scan } from '../../file/scan.ts';
import type { Sequence } from '../../file/sequence.ts';
import type { Survey } from '../../file/survey.ts';
import type { Layout, ScanContext, Scanner } from '../../formats/scanner.ts';
import type { FilesSetup, Range, Share } from './messages.ts';
import { sliceOf } from './slices.ts';

export function openShare(
  share: Share,
  setup: FilesSetup,
  layouts: readonly Layout[],
  scanning: ScanContext,
): Promise<Sequence<Scanner>> {
  const surveys = new Map<InputPartition, Survey>();
  const ranges = new Map<InputPartition, readonly Range[]>();
  const inputs = share.files.map((one) => {
    const { location, rank } = setup.files[one.file];
    const partition = Object.assign(new InputPartition(location, rank), { id: one.id });
    const input = { partition, layout: layouts[one.file] };
    surveys.set(partition, { ...one.survey, ...input });
    ranges.set(partition, one.ranges);
    return { ...input, feed: undefined };
  });
  const context: SourceContext = { ...scanning, fields: [], progress: () => {}, signal: new AbortController().signal };
  const scanOf = (survey: Survey, pieceSize: number): Sequence<Scanner> =>
    new ShareScan(survey, [...(ranges.get(survey.partition) ?? [])].reverse(), pieceSize, share, scanning);
  return orderSurveyed(inputs, surveys, context, share.budget, scanOf);
}

class ShareScan implements Sequence<Scanner> {
  private scan: Scan | undefined = undefined;
  /** How many entries the range in hand has yet to give. */
  private left = 0;
  /** The slice of the last entry. */
  private start = Infinity;
  private end = -Infinity;
  private isOwn = false;

  constructor(
    private readonly survey: Survey,
    /** The next one last. */
    private readonly ranges: Range[],
    private readonly pieceSize: number,
    private readonly share: Share,
    private readonly context: ScanContext,
  ) {}

  next(): Scanner | undefined {
    const scanner = this.scan?.scanner;
    while (scanner?.advance()) {
      this.left--;
      const { time } = scanner;
      if (time < this.start || time >= this.end) this.findSlice(time);
      if (this.isOwn && time >= this.share.since) return scanner;
    }
    return undefined;
  }

  async fill(): Promise<boolean> {
    if (await this.scan?.fill()) return true;
    const { survey, pieceSize } = this;
    if (this.left !== 0) throw changedFile(survey.partition.label);
    const range = this.ranges.pop();
    if (range === undefined) return false;
    const input = new FileInput(survey.partition.location);
    input.limit = range.end;
    this.scan = scanFrom(range.from, input, survey, pieceSize, this.context).scan;
    this.left = range.count;
    return true;
  }

  async close(): Promise<void> {
    await this.scan?.close();
  }

  private findSlice(time: number): void {
    const { cuts, thread, threads } = this.share;
    const slice = sliceOf(cuts, time);
    this.start = cuts[slice - 1] ?? -Infinity;
    this.end = cuts[slice] ?? Infinity;
    this.isOwn = slice % threads === thread;
  }
}
