/**
 * Tumbling, sliding and landmark windows. Window k is [origin + k × step, origin + k × step + range).
 *
 * A pane is the elements that are in the same windows, from `first` to `last`. A late element's first window is the
 * first that its watermark had not closed. Invariant: while no pane is held, the first key of `waiting` is its least.
 */
import type { Saved } from '../terms/saved.ts';
import {
  type Arrival,
  BEFORE_CLOCK,
  closeAt,
  type Instant,
  type Move,
  NO_PANE,
  type Span,
  type Window,
} from './window.ts';

export interface TimeWindowOptions {
  readonly origin: number;
  readonly step: number;
  /** Infinite for a landmark. */
  readonly range: number;
}

export class TimeWindow implements Window {
  readonly earliestReport = Infinity;
  private readonly landmark: boolean;
  /** From a window's open to its close. A landmark closes like a tumbling window. */
  private readonly length: number;
  private paneCount = 0;
  /** The panes that have yet to enter, by their first and their last window. */
  private waiting = new Map<number, Map<number, number>>();
  /** The panes that have entered, by their last window. */
  private held = new Map<number, number[]>();
  /** The latest window that has closed. */
  private current: number | undefined = undefined;
  /** Where a landmark's first element lies. */
  private since: number | undefined = undefined;
  /** Elements that are on time and before `until` belong to the pane `filling`. */
  private filling = NO_PANE;
  private until = -Infinity;

  constructor(private readonly options: TimeWindowOptions) {
    this.landmark = options.range === Infinity;
    this.length = this.landmark ? options.step : options.range;
  }

  assign({ time, arrival }: Arrival): number {
    if (time < this.until && time === arrival) return this.filling;
    if (time === BEFORE_CLOCK) return NO_PANE;
    const [first, last] = [this.firstWindow(arrival), this.lastWindow(time)];
    const pane = first > last ? NO_PANE : this.paneOf(first, last);
    if (time === arrival) {
      this.filling = pane;
      this.until = Math.min(this.open(first) + this.length, this.open(this.openedBy(time) + 1));
    }
    return pane;
  }

  firstWindow(arrival: number): number {
    return this.closedBy(arrival) + 1;
  }

  lastWindow(time: number): number {
    return this.landmark && time > -Infinity ? Infinity : this.openedBy(time);
  }

  paneOf(first: number, last: number): number {
    const byLast = this.waiting.get(first) ?? new Map<number, number>();
    if (byLast.size === 0) this.waiting.set(first, byLast);
    if (!byLast.has(last)) byLast.set(last, this.paneCount++);
    return byLast.get(last) as number;
  }

  /** The panes that will enter with a window, by their last one. */
  waitingFor(first: number): ReadonlyMap<number, number> {
    return this.waiting.get(first) ?? new Map();
  }

  misses({ time, arrival }: Arrival): boolean {
    return this.firstWindow(time) < this.firstWindow(arrival) && this.firstWindow(time) <= this.lastWindow(time);
  }

  next(evenEmpty: boolean): Instant | undefined {
    const index = evenEmpty && this.current !== undefined ? this.current + 1 : this.waiting.keys().next().value;
    return index === undefined ? undefined : closeAt(this.open(index) + this.length);
  }

  moveTo({ time }: Instant, move: Move): void {
    const index = this.closedBy(time);
    // While a pane is held every close is visited, so only the last window's panes can be due to leave.
    if (this.current !== undefined && index > this.current) {
      for (const id of this.held.get(this.current) ?? []) move.leaving.push(id);
      this.held.delete(this.current);
    }
    this.current = index;
    for (const [last, pane] of this.waiting.get(index) ?? []) {
      move.entering.push(pane);
      if (this.landmark) this.since ??= this.open(index);
      else if (this.held.get(last)?.push(pane) === undefined) this.held.set(last, [pane]);
    }
    this.waiting.delete(index);
  }

  end(): void {}

  get holdsData(): boolean {
    return this.held.size > 0 || this.since !== undefined;
  }

  get hasMore(): boolean {
    return this.waiting.size > 0 || this.held.size > (this.held.has(this.current ?? 0) ? 1 : 0);
  }

  get span(): Span | undefined {
    if (this.current === undefined) return undefined;
    const open = this.open(this.current);
    return { start: this.since ?? open, end: open + this.length, time: open + this.length - 1 };
  }

  get horizon(): number {
    return this.landmark || this.current === undefined ? -Infinity : this.open(this.current + 1);
  }

  save(): Saved {
    return [
      this.paneCount,
      Array.from(this.waiting, ([first, byLast]) => [first, [...byLast]]),
      [...this.held],
      this.current,
      this.since,
    ];
  }

  load(saved: Saved): void {
    const [paneCount, waiting, held, current, since] = saved as [
      number,
      [number, [number, number][]][],
      [number, number[]][],
      number?,
      number?,
    ];
    this.paneCount = paneCount;
    this.waiting = new Map(waiting.map(([first, byLast]) => [first, new Map(byLast)]));
    this.held = new Map(held);
    this.current = current;
    this.since = since;
  }

  private open(index: number): number {
    return this.options.origin + index * this.options.step;
  }

  private openedBy(time: number): number {
    return Math.floor((time - this.options.origin) / this.options.step);
  }

  private closedBy(time: number): number {
    return this.openedBy(time - this.length);
  }
}
