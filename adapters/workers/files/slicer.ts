/** Feeds a thread's entries to its partial stage, and cuts what that makes into parts. It serves the `workers` benchmark. */
import { encode } from '../../../engine/analytics/summaries/encode.ts';
import type { PartialStage } from '../../../engine/runtime/split/partial-stage.ts';
import { type Seams, seamAfter } from '../../../engine/runtime/split/seams.ts';
import type { Sequence } from '../../file/sequence.ts';
import type { Scanner } from '../../formats/scanner.ts';
import type { Part, Run, Share } from './messages.ts';

/** Where most records make a group or a row of their own, a slice is cut into parts of about so many bytes. */
const PART_SIZE = 1 << 20;
/** What a pane takes beside its bytes. */
const PANE_COST = 16;
const FIRST_COUNT = 1 << 15;
/** After so many entries a run ends at the next seam, so that its panes die young, here and on the main thread. */
const LEAST_COUNT = 1 << 12;

export class Slicer {
  private slice: number;
  private head: Scanner | undefined = undefined;
  private isOver = false;
  /** Unless seams are binding, a run ends at the first new timestamp after so many entries. */
  private most: number;
  private time = -Infinity;
  private seam: number;

  constructor(
    private readonly entries: Sequence<Scanner>,
    private readonly share: Share,
    private readonly stage: PartialStage,
  ) {
    this.slice = share.thread;
    this.most = share.seams?.areBinding ? Infinity : FIRST_COUNT;
    this.seam = share.seams === undefined ? Infinity : -Infinity;
  }

  async next(): Promise<Pick<Part, 'endsSlice' | 'runs'>> {
    const end = this.share.cuts[this.slice] ?? Infinity;
    const runs: Run[] = [];
    let endsSlice = false;
    for (let size = 0; !endsSlice && 2 * size < PART_SIZE; ) {
      while (!this.isOver && !this.pump(end)) this.isOver = !(await this.entries.fill());
      endsSlice = this.head === undefined || this.head.time >= end;
      if (this.stage.count > 0) size += this.cutInto(runs);
    }
    if (endsSlice) this.slice += this.share.threads;
    return { endsSlice, runs };
  }

  /** Gives the run's size. */
  private cutInto(runs: Run[]): number {
    const { panes, ...slice } = this.stage.cut();
    const encoded = panes.map(({ time, summary }) => ({ time, query: summary.query, bytes: encode(summary.held) }));
    const size = encoded.reduce((sum, { bytes }) => sum + PANE_COST + bytes.length, 0);
    if (this.most < Infinity && (slice.count >= this.most || size > PART_SIZE))
      this.most = Math.ceil(slice.count * Math.min(8, PART_SIZE / size));
    runs.push({ ...slice, panes: encoded });
    return size;
  }

  /** Gives whether it has stopped at the first entry of the next run, and not for lack of entries. */
  private pump(end: number): boolean {
    const { entries, stage, most } = this;
    let entry = this.head ?? entries.next();
    for (; entry !== undefined; entry = entries.next()) {
      const { time } = entry;
      if (time !== this.time) {
        if (time >= end || stage.count >= (time >= this.seam ? Math.min(most, LEAST_COUNT) : most)) break;
        if (time >= this.seam) this.seam = seamAfter(this.share.seams as Seams, time);
        this.time = time;
      }
      stage.push(entry);
    }
    this.head = entry;
    return entry !== undefined;
  }
}
