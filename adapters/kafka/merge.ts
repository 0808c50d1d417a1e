/**
 * Chooses the partition that gives the next entry: the one whose event time is furthest behind. The engine holds
 * whatever is ahead of that one, so this keeps a partition that is far ahead in the broker and out of memory.
 *
 * Others pass it only while it has no backlog, and only by `MOST_PASSED` entries. If it is idle and still in their
 * way, the watermark stops waiting for it until its next entry.
 */
import { MOST_AHEAD } from '../../engine/runtime/loop/live-reading.ts';
import type { Entry, Partition } from '../../engine/runtime/source.ts';
import type { Lane } from './lane.ts';

const MOST_PASSED = 2 ** 16;
/** The time of every so many-th entry that passes is noted. */
const MARK = 1024;
/** An idle partition's watermark follows the clock, so it would stay this far behind for ever. */
export const FAR_BEHIND = 60_000;

export class Merge {
  /** Those that the watermark waits for. Undefined until the first assignment. */
  partitions: readonly Partition[] | undefined = undefined;
  private lanes: readonly Lane[] = [];
  private awaited: readonly Lane[] = [];
  private marks: number[] = [];
  private passed = 0;
  private now = 0;
  private latestTime = 0;

  constructor(private readonly limits: { readonly idle: number; readonly lateness: number }) {}

  assign(lanes: readonly Lane[]): void {
    const awaited = lanes.filter((lane) => this.awaited.includes(lane) || !this.lanes.includes(lane));
    this.lanes = lanes;
    this.await(awaited);
  }

  /** Undefined if the engine has to wait. */
  choose(): Lane | undefined {
    let last: Lane | undefined;
    for (const lane of this.awaited) if (last === undefined || lane.newest < last.newest) last = lane;
    if (last?.isAtHand) return last;
    let ready: Lane | undefined;
    let floor = Infinity;
    for (const lane of this.lanes)
      if (lane.isAtHand && (ready === undefined || lane.newest < ready.newest)) ready = lane;
    if (ready === undefined) return undefined;
    for (const lane of this.awaited) {
      if (lane.isAtHand || lane.newest >= ready.newest) continue;
      if (lane.isFinished || lane.hasBacklog(this.now)) return undefined;
      floor = Math.min(floor, this.reach(lane));
    }
    if (floor >= ready.newest) return ready;
    if (this.isFull(floor)) return undefined;
    if (++this.passed % MARK === 0) this.marks.push(ready.newest);
    return ready;
  }

  gave(lane: Lane, { time }: Entry): void {
    if (time > this.latestTime) this.latestTime = Date.now() + MOST_AHEAD;
    // The engine rejects what is later, and moves no watermark for it.
    if (time > lane.newest && time <= this.latestTime) lane.newest = time;
    if (this.awaited.length < this.lanes.length && !this.awaited.includes(lane)) this.await([...this.awaited, lane]);
  }

  /** Stops waiting for the partitions that have ended, or are idle and in the way. */
  review(now: number): void {
    const { idle, lateness } = this.limits;
    this.now = now;
    let front = -Infinity;
    for (const lane of this.awaited) {
      lane.quietSince = lane.hasBacklog(now) ? undefined : (lane.quietSince ?? now);
      front = Math.max(front, lane.newest);
    }
    const isInTheWay = (lane: Lane): boolean => {
      if (now - (lane.quietSince ?? now) <= idle || lane.newest >= front) return false;
      const reach = this.reach(lane);
      return (
        front - reach > FAR_BEHIND + idle + lateness ||
        this.marks.filter((mark) => mark > reach).length * MARK >= MOST_PASSED
      );
    };
    const awaited = this.awaited.filter((lane) => !lane.isFinished && !isInTheWay(lane));
    if (awaited.length < this.awaited.length) this.await(awaited);
  }

  private isFull(floor: number): boolean {
    if (this.marks.length * MARK < MOST_PASSED) return false;
    this.marks = this.marks.filter((mark) => mark > floor);
    return this.marks.length * MARK >= MOST_PASSED;
  }

  /** The event time up to which its entries, or the clock in its silence, have brought it. */
  private reach({ newest, quietSince = this.now }: Lane): number {
    return newest + Math.max(0, this.now - quietSince - this.limits.idle);
  }

  private await(lanes: readonly Lane[]): void {
    this.awaited = lanes;
    this.partitions = lanes.map(({ partition }) => partition);
  }
}
