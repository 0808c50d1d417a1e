/** What the partial stage of a divided query makes of one pane, and what the stage that merges takes in its place. */
import type { Changes } from '../../operators/exchange.ts';
import type { PaneStates } from '../../operators/pane-group.ts';
import type { Saved } from '../../terms/saved.ts';

export interface Summary {
  /** The name of the query that it is for. The stream's other readers pass it by. */
  readonly query: string;
  /** One for each GROUP BY at which the query divides. None for a pane with no element, which only tells the time. */
  readonly groups: readonly PaneStates[];
  /** What a side of a query that is split by a key gives in their place, when a window closes. */
  readonly routed?: SideSummary;
  /** What a worker that reads slices of time gives in their place: what each holder of the plan's slicing has of the pane. */
  readonly held?: readonly Saved[];
}

/** It is timed at the last instant of its window. */
export type SideSummary = readonly [
  /** The panes that enter with this window: the number of each one's last window, and its states for each GROUP BY. */
  panes: readonly (readonly [last: number, groups: readonly PaneStates[]])[],
  /** For each place where the sides meet as rows, the change since the side's last window. */
  changes: readonly Changes[],
];

/**
 * What all the queries of a finite stream make of some consecutive entries. It is merged in one go, so no snapshot falls
 * within it. One of no entries only tells the time.
 */
export interface Slice {
  readonly count: number;
  readonly oldest: number;
  readonly newest: number;
  /** With the time of each one's first entry. Those of one query are in order. */
  readonly panes: readonly { readonly time: number; readonly summary: Summary }[];
}
