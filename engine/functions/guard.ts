/**
 * A function that throws does not stop the run: its result is an evaluation error, and the failure is reported.
 *
 * An aggregate that threw while it changed has an unknown state, so it stays an error, as does any that merges it.
 * A state that cannot be saved does stop the run, because going on would lose it in silence.
 */

import { messageOf, QuadrillError } from '../errors.ts';
import type { Saved } from '../terms/saved.ts';
import { checked, isAnything, isCount, tupleOf } from '../terms/shape.ts';
import type { Term } from '../terms/term.ts';
import type { Accumulator, CallSite, FunctionDefinition, KeyedState, Shelf, Value } from './definition.ts';

interface Report {
  /** The function, as a query writes it. */
  readonly subject: string;
  failed(thrown: unknown): void;
}

export function guard(definition: FunctionDefinition, report: Report): FunctionDefinition {
  switch (definition.kind) {
    case 'scalar':
      return {
        ...definition,
        prepare(site, environment) {
          const apply = definition.prepare(site, environment);
          return (...args) => attempt(() => apply(...args), report);
        },
      };
    case 'aggregate':
      return {
        ...definition,
        prepare(site: CallSite) {
          const create = definition.prepare(site);
          return (removable: boolean) =>
            new GuardedAccumulator(
              attempt(() => create(removable), report),
              report,
            );
        },
      };
    case 'keyed':
      return {
        ...definition,
        prepare(site: CallSite) {
          const create = definition.prepare(site);
          return (key: Term) =>
            guardKeyed(
              attempt(() => create(key), report),
              report,
            );
        },
      };
  }
}

function attempt<Result>(work: () => Result, report: Report): Result | undefined {
  try {
    return work();
  } catch (thrown) {
    report.failed(thrown);
    return undefined;
  }
}

function saveOrStop(state: Accumulator | KeyedState, { subject }: Report, shelf?: Shelf): Saved {
  try {
    return state.save(shelf);
  } catch (thrown) {
    throw new QuadrillError(`${subject} cannot be saved: ${messageOf(thrown)}`, {}, { cause: thrown });
  }
}

function guardKeyed(state: KeyedState | undefined, report: Report): KeyedState {
  return {
    next: (args, time) => attempt(() => state?.next(args, time), report),
    get bytes() {
      return state?.bytes;
    },
    release: () => attempt(() => state?.release?.(), report),
    save: (shelf) => (state === undefined ? [] : [saveOrStop(state, report, shelf)]),
    load(saved, shelf) {
      for (const inner of saved as readonly Saved[]) state?.load(inner, shelf);
    },
  };
}

class GuardedAccumulator implements Accumulator {
  /** How many failed states are merged into this one. Subtracting them makes it good again. */
  private failedParts = 0;

  constructor(
    /** Undefined once it has thrown. */
    private state: Accumulator | undefined,
    private readonly report: Report,
  ) {}

  add(args: readonly Value[], weight: number): void {
    this.change((state) => state.add(args, weight));
  }

  merge({ state: other, failedParts }: GuardedAccumulator): void {
    if (other === undefined || failedParts > 0) this.failedParts++;
    else this.change((state) => state.merge(other));
  }

  subtract({ state: other, failedParts }: GuardedAccumulator): void {
    if (other === undefined || failedParts > 0) this.failedParts--;
    else this.change((state) => state.subtract?.(other));
  }

  result(): Value {
    return this.failedParts > 0 ? undefined : attempt(() => this.state?.result(), this.report);
  }

  save(): Saved {
    return this.state === undefined ? null : [this.failedParts, saveOrStop(this.state, this.report)];
  }

  load(saved: Saved): void {
    if (saved === null) this.state = undefined;
    else {
      const [failedParts, inner] = checked(saved, tupleOf(isCount, isAnything), this.report.subject);
      this.failedParts = failedParts;
      this.state?.load(inner as Saved);
    }
  }

  private change(work: (state: Accumulator) => void): void {
    try {
      if (this.state !== undefined) work(this.state);
    } catch (thrown) {
      this.state = undefined;
      this.report.failed(thrown);
    }
  }
}
