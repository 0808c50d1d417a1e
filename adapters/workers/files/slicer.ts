/** Feeds a thread's entries to its partial stage, and cuts what that makes into parts. It serves the `workers` benchmark. */
import { encode } from '../../../engine/analytics/summaries/encode.ts';
import type { PartialStage } from '../../../engine/runtime/partial-stage.ts';
import type { Sequence } from '../../file/sequence.ts';
import type { Scanner } from '../../formats/scanner.ts';
import type { Part, Share } from './messages.ts';

/** Where most records make a group of their own, a slice is cut into parts of about so many bytes. */
const PART_SIZE = 1 << 20;
const FIRST_COUNT = 1 << 15;

export class Slicer {
  private slice: number;
  private head: Scanner | undefined = undefined;
  private isOver = false;
  /** A part ends at the first new timestamp after so many entries. */
  private most = FIRST_COUNT;
  private time = -Infinity;

  constructor(
    private readonly entries: Sequence<Scanner>,
    private readonly share: Share,
    private readonly stage: PartialStage,
  ) {
    this.slice = share.thread;
  }

  async next(): Promise<Pick<Part, 'endsSlice' | 'count' | 'oldest' | 'newest' | 'panes'>> {
    const end = this.share.cuts[this.slice] ?? Infinity;
    while (!this.isOver && !this.pump(end)) this.isOver = !(await this.entries.fill());
    const endsSlice = this.head === undefined || this.head.time >= end;
    if (endsSlice) this.slice += this.share.threads;
    const { panes, ...slice } = this.stage.cut();
    const encoded = panes.map(({ time, summary }) => ({ time, query: summary.query, bytes: encode(summary.groups) }));
    const size = encoded.reduce((sum, { bytes }) => sum + bytes.length, 1);
    if (!endsSlice || size > PART_SIZE) this.most = Math.ceil(slice.count * Math.min(8, PART_SIZE / size));
    return { ...slice, endsSlice, panes: encoded };
  }

  /** Gives whether it has stopped at the first entry of the next part, and not for lack of entries. */
  private pump(end: number): boolean {
    const { entries, stage, most } = this;
    let entry = this.head ?? entries.next();
    for (; entry !== undefined; entry = entries.next()) {
      const { time } = entry;
      if (time !== this.time && (time >= end || stage.count >= most)) break;
      this.time = time;
      stage.push(entry);
    }
    this.head = entry;
    return entry !== undefined;
  }
}
