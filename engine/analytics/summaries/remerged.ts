/**
 * The total of a sketch that nothing can be taken out of. Panes are leaves of a merge tree. Terms that come one by one
 * are gathered in runs, which are leaves too; a term leaves the oldest run that has it, so a window that slides changes
 * only the runs at its two ends.
 *
 * Invariant: the shares of one term all have the same sign, and none is zero.
 */
import { SAVED_BAG } from '../../functions/aggregate/term-bag.ts';
import { spend } from '../../functions/meter.ts';
import { RowMap } from '../../terms/row-map.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, isCount, isText, listOf, tupleOf } from '../../terms/shape.ts';
import type { Term } from '../../terms/term.ts';
import { MergeTree } from './merge-tree.ts';
import type { Sketch, Total } from './sketch.ts';

const TERMS_A_RUN = 256;
const STATE = tupleOf(isText, isCount, listOf(tupleOf(isCount, SAVED_BAG)));

interface Run {
  readonly serial: number;
  readonly place: number;
  readonly shares: Set<Share>;
}

/** The copies of one term in one run. */
interface Share {
  readonly term: Term;
  readonly run: Run;
  count: number;
}

export class Remerged implements Total {
  private readonly tree: MergeTree;
  /** Not saved: the operator that holds the panes merges them again. */
  private readonly panes = new Map<Sketch, number>();
  private readonly runs = new Map<number, Run>();
  /** Oldest first. */
  private readonly shares = new RowMap<Share[]>();
  /** The run that takes new terms. */
  private serial = 0;
  private seedText = '';

  /** The model is empty, and stays so. */
  constructor(private readonly model: Sketch) {
    this.tree = new MergeTree(model);
  }

  seed(text: string): void {
    this.seedText = text;
  }

  add(term: Term, weight: number): void {
    const entry = this.shares.ensure([term], () => []);
    const shares = entry.value;
    let rest = weight;
    while (rest !== 0 && shares.length > 0 && shares[0].count < 0 !== rest < 0) {
      const change = Math.sign(rest) * Math.min(Math.abs(rest), Math.abs(shares[0].count));
      rest -= change;
      if (this.change(shares[0], change) === 0) shares.shift();
    }
    if (rest !== 0) this.append(shares, term, rest);
    if (shares.length === 0) this.shares.remove(entry);
    if ((this.runs.get(this.serial)?.shares.size ?? 0) >= TERMS_A_RUN) this.serial++;
  }

  merge(pane: Sketch): void {
    const place = this.tree.add(() => pane);
    this.panes.set(pane, place);
  }

  subtract(pane: Sketch): void {
    this.tree.remove(this.panes.get(pane) as number);
    this.panes.delete(pane);
  }

  sketch(): Sketch {
    return this.tree.sketch();
  }

  save(): Saved {
    const runs = Array.from(this.runs.values(), ({ serial, shares }) => [
      serial,
      Array.from(shares, ({ term, count }) => [term, count]),
    ]);
    return [this.seedText, this.serial, runs];
  }

  load(saved: Saved): void {
    const [seedText, newest, runs] = checked(saved, STATE, 'a sliding summary');
    for (const [serial, shares] of runs) {
      this.serial = serial;
      for (const [term, count] of shares) this.append(this.shares.ensure([term], () => []).value, term, count);
    }
    this.seedText = seedText;
    this.serial = newest;
  }

  private append(shares: Share[], term: Term, count: number): void {
    const run = this.runs.get(this.serial) ?? this.startRun(this.serial);
    if (shares.at(-1)?.run !== run) shares.push({ term, run, count: 0 });
    const share = shares[shares.length - 1];
    run.shares.add(share);
    this.change(share, count);
  }

  private startRun(serial: number): Run {
    const shares = new Set<Share>();
    const place = this.tree.add(() => {
      const sketch = this.model.blank();
      sketch.seed?.(`${this.seedText} ${serial}`);
      spend(shares.size);
      for (const { term, count } of shares) sketch.add(term, count);
      return sketch;
    });
    const run = { serial, place, shares };
    this.runs.set(serial, run);
    return run;
  }

  private change(share: Share, change: number): number {
    const { run } = share;
    share.count += change;
    if (share.count === 0) run.shares.delete(share);
    if (run.shares.size > 0) this.tree.touch(run.place);
    else {
      this.tree.remove(run.place);
      this.runs.delete(run.serial);
      // What comes next must not draw the same lots.
      if (run.serial === this.serial) this.serial++;
    }
    return share.count;
  }
}
