/**
 * Takes a plan's operators through the move of its windows.
 *
 * Within a step, rows leave, static data catches up, and then rows enter. So no operator ever sees, even in passing,
 * two elements together that no window holds together.
 */
import type { Stepped } from '../../operators/stages.ts';
import type { StepContext } from '../../operators/step-context.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Step } from '../../time/schedule.ts';
import type { WindowInput } from './window-input.ts';

export class Evaluation {
  /** For each window, the panes that have left and that the operators have yet to be told of. */
  leaving: number[][];
  private readonly constant: readonly Stepped[];
  private readonly windowed: readonly Stepped[];

  constructor(
    private readonly plan: Plan,
    private readonly inputs: readonly WindowInput[],
    private readonly context: StepContext,
  ) {
    this.constant = plan.operators.filter(({ windowed }) => !windowed).map(({ operator }) => operator);
    this.windowed = plan.operators.filter(({ windowed }) => windowed).map(({ operator }) => operator);
    this.leaving = inputs.map(() => []);
  }

  /** For every step, also one that is not evaluated. */
  note({ moves }: Step): void {
    for (const [i, input] of this.inputs.entries()) {
      for (const pane of moves[i].leaving) this.leaving[i].push(pane);
      input.forget();
    }
  }

  /** Tells the operators what has left and entered. `flush` must follow. */
  *move(step: Step): Generator<Promise<void>, void> {
    const { inputs, plan, context } = this;
    context.setNow(step.end);
    for (const [i, input] of inputs.entries()) for (const pane of this.leaving[i].splice(0)) input.leave(pane);
    this.setTime(step);
    for (const { operator } of plan.operators) {
      operator.refresh();
      operator.send();
    }
    if (this.constant.length > 0) yield* flush(this.constant);
    for (const [i, input] of inputs.entries()) for (const pane of step.moves[i].entering) input.enter(pane);
    this.setTime(step);
  }

  flush(): Generator<Promise<void>, void> {
    return flush(this.windowed);
  }

  /** Once the step's result has been asked for. */
  finish(): void {
    if (!this.plan.incremental) for (const { operator } of this.plan.operators) operator.reset();
  }

  private setTime({ time }: Step): void {
    this.context.time = time;
    this.context.late = false;
    this.context.reporting = true;
  }
}

/** Gives the promises that operators give, each to be awaited before it goes on. */
function* flush(operators: readonly Stepped[]): Generator<Promise<void>, void> {
  for (let i = 0; i < operators.length; ) {
    const flushed = operators[i].flush();
    if (flushed instanceof Promise) yield flushed;
    operators[i].send();
    if (flushed !== 'more') i++;
  }
}
