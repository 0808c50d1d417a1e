/**
 * When a query reports: at each close of any of its windows, in order, once the watermarks allow.
 *
 * Stretches in which every window is empty are jumped over, unless empty reports are wanted.
 */
import type { Saved } from '../terms/saved.ts';
import {
  BEFORE_CLOCK,
  CLOSE,
  compareInstants,
  type Instant,
  type Move,
  PROMPT,
  type Span,
  type Window,
} from './window.ts';

export interface Watermarked {
  readonly rank: number;
  /** No element will arrive before this time. Infinite once the stream has ended. */
  readonly watermark: number;
  readonly live: boolean;
}

export interface Step extends Span {
  /** One for each window. */
  readonly moves: readonly Move[];
  readonly empty: boolean;
}

export class Schedule {
  private started = false;

  constructor(
    private readonly windows: readonly Window[],
    /** One for each window. */
    private readonly streams: readonly Watermarked[],
    private readonly reportEmpty: boolean,
    /** Whether finite input has one more step, in which its last panes leave. */
    private readonly drains = false,
  ) {}

  /**
   * The next report, whether or not the watermarks allow it yet. Time passes on a live stream with or without data.
   * Finite input has no report after its last data, so one waits until some later data is known.
   */
  next(): Instant | undefined {
    const running = this.streams.some(({ live, watermark }) => live && watermark < Infinity);
    const goesOn = this.windows.some((window) => window.hasMore || (this.drains && window.holdsData));
    return running || goesOn ? this.earliest() : undefined;
  }

  /** Whether all that comes before the instant has arrived. */
  allows({ time, rank }: Instant): boolean {
    const hasArrived = this.streams.every(
      (stream) => stream.watermark > time || (stream.watermark === time && stream.rank >= rank) || stream.rank === rank,
    );
    if (hasArrived || !this.hasPromptElement) return hasArrived;
    // Such an element waits for no other of its own time, and neither do the reports that come before it.
    return time === BEFORE_CLOCK || this.streams.every(({ watermark }) => watermark >= time);
  }

  /** Moves every window to the instant that `next` gave. */
  step(instant: Instant): Step {
    const moves = this.windows.map((window) => {
      const move: Move = { leaving: [], entering: [] };
      window.moveTo(instant, move);
      return move;
    });
    this.started = instant.time !== BEFORE_CLOCK;
    // Alone, a session ends with its newest element. Other windows may hold later ones by the time that it closes.
    const { end, time } =
      this.windows.length === 1 ? (this.windows[0].span as Span) : { end: instant.time, time: timeOf(instant) };
    const start = Math.min(...this.windows.map((window) => window.span?.start ?? end));
    return { start, end, time, moves, empty: !this.windows.some((window) => window.holdsData) };
  }

  /** No later report is timed before this. */
  get watermark(): number {
    const input = Math.min(...this.streams.map((stream) => stream.watermark));
    if (input === Infinity && this.next() === undefined) return Infinity;
    const due = this.earliest();
    const pending = due === undefined ? Infinity : timeOf(due);
    return Math.min(input, pending, ...this.windows.map((window) => window.earliestReport));
  }

  save(): Saved {
    return [this.started, this.windows.map((window) => window.save())];
  }

  load(saved: Saved): void {
    const [started, windows] = saved as [boolean, Saved[]];
    this.started = started;
    for (const [i, window] of this.windows.entries()) window.load(windows[i]);
  }

  private get hasPromptElement(): boolean {
    const { streams, windows } = this;
    return streams.some(({ rank }, i) => rank >= PROMPT && windows[i].next(false)?.rank === rank);
  }

  private get evenEmpty(): boolean {
    return this.started && (this.reportEmpty || this.windows.some((window) => window.holdsData));
  }

  private earliest(): Instant | undefined {
    const evenEmpty = this.evenEmpty;
    let earliest: Instant | undefined;
    for (const window of this.windows) {
      const due = window.next(evenEmpty);
      if (due !== undefined && (earliest === undefined || compareInstants(due, earliest) < 0)) earliest = due;
    }
    return earliest;
  }
}

/** A close is the first instant after its window. */
export function timeOf({ time, rank }: Instant): number {
  return rank === CLOSE ? time - 1 : time;
}
