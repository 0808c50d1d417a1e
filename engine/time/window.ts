/**
 * A window as bookkeeping: which pane each element belongs to, and at which instants panes enter and leave.
 *
 * A pane is a set of elements that enter together and leave together. Operators hold its rows or states under its
 * number; a window holds nothing but those numbers.
 */
import type { Triple } from '../terms/row.ts';
import type { Saved } from '../terms/saved.ts';

/** A point in the order of a query's input: by time, closes first, and then elements by stream and by arrival. */
export type Instant = {
  readonly time: number;
  /** The stream's place among the engine's streams, or `CLOSE`. */
  readonly rank: number;
  readonly order: number;
};

export const CLOSE = -1;

/**
 * Added to the rank of a stream that another's clock times, and of all results made from it. So its elements come after
 * every other of their time, and none waits for them.
 */
export const PROMPT = 2 ** 30;
/** The time of such an element while the clock has not started: 0001-01-01T00:00:00Z. */
export const BEFORE_CLOCK = -62_135_596_800_000;

export function closeAt(time: number): Instant {
  return { time, rank: CLOSE, order: 0 };
}

export function compareInstants(a: Instant, b: Instant): number {
  return a.time - b.time || a.rank - b.rank || a.order - b.order;
}

/** An element as a window sees it. Valid only during the call. */
export interface Arrival extends Instant {
  /** Its own time or, if it is late, the watermark that it came behind. It never goes back. */
  readonly arrival: number;
  readonly triples: readonly Triple[];
}

/** What `assign` gives for an element that is in no window. */
export const NO_PANE = -1;

export interface Move {
  readonly leaving: number[];
  readonly entering: number[];
}

/** The times of a report that a window triggers. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly time: number;
}

export interface Window {
  /** Gives the element's pane, or `NO_PANE`. */
  assign(element: Arrival): number;
  /** Whether a late element is left out of a window that its time belongs to. */
  misses(element: Arrival): boolean;
  /** The next instant at which the window reports data; with `evenEmpty`, at which it closes at all. */
  next(evenEmpty: boolean): Instant | undefined;
  /** Brings the content to what it is at that instant, and adds the change to `move`. */
  moveTo(instant: Instant, move: Move): void;
  /** No more elements will come. */
  end(): void;
  readonly holdsData: boolean;
  /** Whether the elements so far make another report of this window hold something. */
  readonly hasMore: boolean;
  /** Undefined where a window with no fixed edges is empty. */
  readonly span: Span | undefined;
  /** No later report of this window is timed before this, even if it is behind the watermark. */
  readonly earliestReport: number;
  /** No element from before this time can enter any more. */
  readonly horizon: number;
  save(): Saved;
  load(saved: Saved): void;
}
