/** `qf:newTransitions` and `qf:latest`, which carry a key's state from one window to the next. */
import { OpenRun, type SavedRun } from '../../analytics/series/open-run.ts';
import { SeriesError } from '../../analytics/series/series.ts';
import type { Saved } from '../../terms/saved.ts';
import { QF } from '../../terms/vocabulary.ts';
import type { KeyedFunction, KeyedState, Value } from '../definition.ts';
import { spend } from '../meter.ts';
import type { Axis } from './axis.ts';
import { requireSeries, transitionsTerm } from './literals.ts';

/** A call with a bad argument changes nothing. */
class NewTransitions implements KeyedState {
  private axis: Axis | undefined = undefined;

  constructor(private readonly run: OpenRun) {}

  next(args: readonly Value[]): Value {
    const pieces = args.map((arg) => arg && requireSeries(arg));
    const axis = this.axis ?? pieces.find((piece) => piece !== undefined)?.axis;
    if (axis === undefined) return undefined;
    if (pieces.some((piece) => piece !== undefined && piece.axis !== axis))
      throw new SeriesError('the series of one key must all have numbers as times, or all date-times');
    this.axis = axis;
    for (const piece of pieces) spend(piece?.series.times.length ?? 0);
    const [goal, ...others] = pieces.map((piece) => piece?.series);
    return transitionsTerm(axis, this.run.next(goal, others));
  }

  save(): Saved {
    return [this.axis, this.run.save()];
  }

  load(saved: Saved): void {
    const [axis, run] = saved as [Axis | undefined, SavedRun];
    this.axis = axis;
    this.run.load(run);
  }
}

export const NEW_TRANSITIONS: KeyedFunction = {
  kind: 'keyed',
  name: `${QF}newTransitions`,
  arity: [2, Infinity],
  prepare({ constants }) {
    for (const constant of constants.slice(1)) if (constant !== undefined) requireSeries(constant);
    return () => new NewTransitions(new OpenRun(constants.length - 2));
  },
};

class Latest implements KeyedState {
  private value: Value = undefined;

  next([value]: readonly Value[]): Value {
    this.value = value ?? this.value;
    return this.value;
  }

  save(): Saved {
    return this.value;
  }

  load(saved: Saved): void {
    this.value = saved as Value;
  }
}

export const LATEST: KeyedFunction = {
  kind: 'keyed',
  name: `${QF}latest`,
  arity: [2, 2],
  prepare: () => () => new Latest(),
};
