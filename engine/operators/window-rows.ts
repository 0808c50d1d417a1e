/** A window's rows, by pane. They are given with +1 when their pane enters, and with −1 when it leaves. */
import type { Row } from '../terms/row.ts';
import type { Saved } from '../terms/saved.ts';
import { integer, type Term } from '../terms/term.ts';
import type { Holder } from './feed.ts';
import { type Batch, Operator, type State, type StateEntry } from './operator.ts';

class PaneRows extends Map<number, Row[]> implements State {
  *save(): Iterable<StateEntry> {
    for (const [pane, rows] of this) yield [[integer(pane)], rows];
  }

  load([pane]: Row, rows: Saved): void {
    this.set((pane as Term).number, rows as Row[]);
  }
}

export class WindowRows extends Operator implements Holder {
  private readonly panes = this.keepLasting(new PaneRows());
  private filling = -1;

  constructor(
    /** False where no row is ever taken back, so that a pane can go as soon as it has entered. */
    private readonly retracts: boolean,
  ) {
    super();
  }

  fill(pane: number): void {
    this.filling = pane;
  }

  protected override push({ rows, weights, size }: Batch): void {
    const held = this.filled();
    for (let i = 0; i < size; i++) for (let left = weights[i]; left > 0; left--) held.push(rows[i]);
  }

  /** Gives a pane away, in place of letting it enter. */
  take(pane: number): readonly Row[] {
    const rows = this.panes.get(pane) ?? [];
    this.panes.delete(pane);
    return rows;
  }

  absorb(taken: readonly Row[]): void {
    const held = this.filled();
    for (let i = 0; i < taken.length; i++) held.push(taken[i]);
  }

  enter(pane: number): void {
    this.give(pane, 1);
    if (!this.retracts) this.panes.delete(pane);
  }

  leave(pane: number): void {
    this.give(pane, -1);
    this.panes.delete(pane);
  }

  private filled(): Row[] {
    let held = this.panes.get(this.filling);
    if (held === undefined) {
      held = [];
      this.panes.set(this.filling, held);
    }
    return held;
  }

  private give(pane: number, weight: number): void {
    const rows = this.panes.get(pane);
    if (rows !== undefined) for (let i = 0; i < rows.length; i++) this.emit(rows[i], weight);
  }
}
