/** A window's elements on their way to a reasoner, by pane. It keeps them while they are in the window. */
import type { Fact } from '../reasoning/facts.ts';
import type { Row, Triple } from '../terms/row.ts';
import type { Saved } from '../terms/saved.ts';
import { integer, type Term } from '../terms/term.ts';
import { type Holder, type Incoming, type PaneChoice, Scan } from './feed.ts';
import type { State, StateEntry } from './operator.ts';

export interface Pane {
  /** The triples of each. */
  readonly elements: (readonly Triple[])[];
  /** The number of its last window; infinite where triples are deleted instead. */
  readonly until: number;
  hasEntered: boolean;
  /** What the reasoner has made of it: the statements, and the triples that it has passed on without one. */
  stated: Fact[];
  passed: Triple[];
}

/** The reasoner's side. */
export interface PaneReader {
  /** Before any pane moves. */
  wake(): void;
  enter(pane: Pane): void;
  leave(pane: Pane): void;
  send(): void;
}

type SavedPane = [elements: Triple[][], until: number, hasEntered: boolean];

class Panes extends Map<number, Pane> implements State {
  *save(): Iterable<StateEntry> {
    for (const [id, { elements, until, hasEntered }] of this) {
      yield [[integer(id)], [elements, until, hasEntered]];
    }
  }

  load([id]: Row, saved: Saved): void {
    const [elements, until, hasEntered] = saved as SavedPane;
    this.set((id as Term).number, { elements, until, hasEntered, stated: [], passed: [] });
  }
}

export class ReasonInlet extends Scan implements Holder {
  private readonly panes = this.keepLasting(new Panes());
  private filling = -1;

  constructor(
    private readonly reader: PaneReader,
    /** Only for a time window. */
    private readonly expires: boolean,
  ) {
    super();
  }

  *entered(): Iterable<Pane> {
    for (const pane of this.panes.values()) if (pane.hasEntered) yield pane;
  }

  fill(pane: number): void {
    this.filling = pane;
  }

  scan({ time, triples }: Incoming, choice: PaneChoice): void {
    if (triples.length === 0) return;
    let pane = this.panes.get(this.filling);
    if (pane === undefined) {
      const until = this.expires ? choice.lastWindow(time) : Infinity;
      pane = { elements: [], until, hasEntered: false, stated: [], passed: [] };
      this.panes.set(this.filling, pane);
    }
    pane.elements.push(triples);
  }

  enter(id: number): void {
    const pane = this.panes.get(id);
    if (pane === undefined) return;
    this.reader.wake();
    pane.hasEntered = true;
    this.reader.enter(pane);
    this.reader.send();
  }

  leave(id: number): void {
    const pane = this.panes.get(id);
    if (pane === undefined) return;
    this.reader.wake();
    this.panes.delete(id);
    this.reader.leave(pane);
    this.reader.send();
  }

  override reset(): void {
    for (const [id, { hasEntered }] of this.panes) if (hasEntered) this.panes.delete(id);
  }
}
