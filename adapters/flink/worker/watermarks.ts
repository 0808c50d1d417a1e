/**
 * The watermarks of the partitions that one reader has, by the rules of docs/time.md. The reader's is the least of
 * those that it waits for. Flink then takes the least of all readers.
 */
import { FAR_BEHIND } from '../../kafka/merge.ts';

export interface PartitionClock {
  readonly id: string;
  watermark: number;
  /** Since when it has had no backlog, by the wall clock, and its watermark then. */
  silence: { readonly since: number; readonly watermark: number } | undefined;
  isAwaited: boolean;
}

export interface SavedWatermarks {
  readonly watermarks: readonly (readonly [partition: string, watermark: number])[];
  /** The reader's own, which is null before it has one. Absent if it was idle. */
  readonly reached?: number | null;
}

export class Watermarks {
  /** The newest event time that this reader has seen. */
  newest = -Infinity;
  /** Entries before this may be behind the other readers' watermark, since this one has been left out of it. */
  doubtfulBefore = -Infinity;
  private readonly clocks: PartitionClock[] = [];
  /** Those of every reader at the last snapshot. */
  private readonly restored = new Map<string, number>();
  /** The least watermark of the readers that were not idle then, which is how far the stages had come. */
  private resumesAt: number | undefined = undefined;
  private reached = -Infinity;
  /** The newest event time that any reader is known to have seen. */
  private front = -Infinity;

  constructor(private readonly limits: { readonly lateness: number; readonly idle: number }) {}

  /** Undefined while there is no partition to wait for. A stream that has never had an entry is waited for. */
  get watermark(): number | undefined {
    let least = Infinity;
    for (const { isAwaited, watermark } of this.clocks) if (isAwaited) least = Math.min(least, watermark);
    if (least === Infinity) return this.front === -Infinity ? this.reached : undefined;
    this.reached = Math.max(this.reached, least);
    return this.reached;
  }

  add(id: string): PartitionClock {
    const watermark = Math.max(this.restored.get(id) ?? -Infinity, this.reached);
    const clock = { id, watermark, silence: undefined, isAwaited: true };
    if (watermark > -Infinity) this.newest = Math.max(this.newest, watermark);
    this.clocks.push(clock);
    return clock;
  }

  /** Gives the entry's arrival: its time or, if it is late, the watermark that it came behind. */
  accept(clock: PartitionClock, time: number): number {
    if (!clock.isAwaited) {
      clock.watermark = Math.max(clock.watermark, this.reached);
      clock.isAwaited = true;
    }
    const arrival = Math.max(time, clock.watermark);
    clock.watermark = Math.max(clock.watermark, time - this.limits.lateness);
    clock.silence = undefined;
    if (time > this.newest) this.newest = time;
    return arrival;
  }

  /** `drained` are the partitions of which the broker has no more. */
  tick(now: number, othersNewest: number, drained: ReadonlySet<PartitionClock>): void {
    const { lateness, idle } = this.limits;
    this.front = Math.max(this.front, othersNewest, this.newest);
    for (const clock of this.clocks) {
      // Silence counts from the stream's first entry, or else that entry alone would set the watermark.
      if (!drained.has(clock) || this.front === -Infinity) {
        clock.silence = undefined;
        continue;
      }
      clock.silence ??= { since: now, watermark: clock.watermark };
      const overdue = Math.floor(now - clock.silence.since - idle);
      if (overdue <= 0 || !clock.isAwaited) continue;
      clock.watermark = Math.max(clock.watermark, clock.silence.watermark + overdue);
      clock.isAwaited = this.front - clock.watermark <= FAR_BEHIND + idle + 2 * lateness;
    }
    if (!this.clocks.some(({ isAwaited }) => isAwaited)) this.doubtfulBefore = this.front;
  }

  /** Until its partitions are known, a reader keeps what it was given. */
  save(): SavedWatermarks {
    const known = this.clocks.length === 0 ? [...this.restored] : [];
    const own = this.clocks.map(({ id, watermark }) => [id, watermark] as const);
    const watermarks = [...known, ...own].filter(([, watermark]) => watermark > -Infinity);
    const reached = this.watermark;
    return { watermarks, reached: reached === -Infinity ? null : reached };
  }

  /** Flink saves no watermark. So a partition that was left out, or is new, must not start behind closed windows. */
  load({ watermarks, reached }: SavedWatermarks): void {
    for (const [id, watermark] of watermarks)
      this.restored.set(id, Math.max(watermark, this.restored.get(id) ?? -Infinity));
    if (reached === undefined) return;
    this.resumesAt = Math.min(this.resumesAt ?? Infinity, reached ?? -Infinity);
    this.reached = this.resumesAt;
  }
}
