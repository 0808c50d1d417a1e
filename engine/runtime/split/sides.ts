/**
 * What passes between the sides of a query that is split by a key, and its merge.
 *
 * A side keeps the query's own windows, and at each close tells which panes entered and how its rows changed. So the
 * merge has the panes of a single run, and reports at the same instants.
 */
import type { Changes } from '../../operators/exchange.ts';
import type { PaneChoice } from '../../operators/feed.ts';
import type { Routing } from '../../plan/split/route.ts';
import { insist } from '../../terms/shape.ts';
import type { TimeWindow } from '../../time/time-window.ts';
import type { Arrival, Instant } from '../../time/window.ts';
import type { SideSummary } from './summary.ts';

export class Meeting {
  constructor(
    private readonly routing: Routing,
    private readonly window: TimeWindow,
  ) {}

  /** On a side, before its window moves: gives away the states of the panes that are about to enter. */
  takePanes(close: Instant): SideSummary[0] {
    const { groups } = this.routing;
    const entering = this.window.waitingFor(this.closingAt(close));
    return Array.from(entering, ([last, pane]) => [last, groups.map((group) => group.take(pane))]);
  }

  /** On a side, after its step. */
  takeChanges(close: Instant): Changes[] {
    return this.routing.exchanges.map((exchange) => exchange.take(this.closingAt(close)));
  }

  /** In the merge, before its operators are flushed. */
  giveChanges(close: Instant): void {
    for (const exchange of this.routing.exchanges) exchange.give(this.closingAt(close));
  }

  private closingAt({ time }: Instant): number {
    return this.window.firstWindow(time - 1);
  }
}

/** Gives false if the summary's window has closed. What it holds for later windows still counts. */
export function mergeSide(
  [panes, changes]: SideSummary,
  { time, arrival }: Arrival,
  { groups, exchanges }: Routing,
  choice: PaneChoice,
): boolean {
  insist(changes.length === exchanges.length && panes.every(([, { length }]) => length === groups.length), 'a side');
  const first = choice.firstWindow(arrival);
  for (const [last, states] of panes) {
    if (last < first) continue;
    choice.choose(first, last);
    for (const [i, group] of groups.entries()) group.absorb(states[i]);
  }
  for (const [i, exchange] of exchanges.entries()) exchange.absorb(first, changes[i]);
  return choice.firstWindow(time) === first;
}
