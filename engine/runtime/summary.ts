/** What the partial stage of a divided query makes of one pane, and what the stage that merges takes in its place. */
import type { PaneStates } from '../operators/pane-group.ts';

export interface Summary {
  /** The name of the query that it is for. The stream's other readers pass it by. */
  readonly query: string;
  /** One for each GROUP BY at which the query divides. None for a pane with no element, which only tells the time. */
  readonly groups: readonly PaneStates[];
}
