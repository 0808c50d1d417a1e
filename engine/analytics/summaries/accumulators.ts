/** Sketches as the states of aggregates. Like COUNT, they pass over an argument that is unbound. */
import type { Accumulator, Value } from '../../functions/definition.ts';
import type { Saved } from '../../terms/saved.ts';
import { loadSketch, readSummary, saveSketch, summaryTerm } from './literals.ts';
import { Remerged } from './remerged.ts';
import { type Sketch, SummaryError, type Total } from './sketch.ts';

/** One call of an aggregate. */
export interface Summarising {
  /** Empty, and never changed. */
  readonly model: Sketch;
  readonly seed?: number;
  read(sketch: Sketch): Value;
}

export class SketchState implements Accumulator {
  private readonly held: Sketch | Total;
  /** Kept until the next change, since a state that was merged is taken back by its sketch. */
  private current: Sketch | undefined = undefined;

  constructor(
    private readonly call: Summarising,
    removable: boolean,
  ) {
    const { model } = call;
    this.held = removable ? (model.total?.() ?? new Remerged(model)) : model.blank();
    this.seed('');
  }

  seed(place: string): void {
    if (this.call.seed !== undefined) this.held.seed?.(`${this.call.seed} ${place}`);
  }

  add(args: readonly Value[], weight: number): void {
    if (args[0] !== undefined && weight !== 0) this.held.add(args[0], weight);
    this.current = undefined;
  }

  merge(other: SketchState): void {
    this.held.merge(other.sketch());
    this.current = undefined;
  }

  subtract(other: SketchState): void {
    (this.held as Total).subtract(other.sketch());
    this.current = undefined;
  }

  result(): Value {
    return this.call.read(this.sketch());
  }

  save(): Saved {
    return this.held.save();
  }

  load(saved: Saved): void {
    this.held.load(saved);
  }

  private sketch(): Sketch {
    this.current ??= 'sketch' in this.held ? this.held.sketch() : this.held;
    return this.current;
  }
}

/** `qf:mergeSummaries`, whose form is that of the first literal that it is given. */
export class MergedSummaries implements Accumulator {
  private sketch: Sketch | undefined = undefined;

  add([summary]: readonly Value[], weight: number): void {
    if (summary !== undefined) for (let i = 0; i < weight; i++) this.take(readSummary(summary));
  }

  merge({ sketch }: MergedSummaries): void {
    if (sketch !== undefined) this.take(sketch);
  }

  result(): Value {
    return this.sketch && summaryTerm(this.sketch);
  }

  save(): Saved {
    return this.sketch && saveSketch(this.sketch);
  }

  load(saved: Saved): void {
    if (saved !== undefined) this.sketch = loadSketch(saved);
  }

  private take(other: Sketch): void {
    this.sketch ??= other.blank();
    const [own, given] = [this.sketch, other].map(({ form }) => form.join(' '));
    if (own !== given) throw new SummaryError(`"${own}" and "${given}" differ in kind or options, and do not merge`);
    this.sketch.merge(other);
  }
}
