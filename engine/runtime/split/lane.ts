/**
 * One split query's way through the relay. Its work runs later, but with the step's context as it was, and under a guard
 * where the query has one.
 */
import { metered } from '../../functions/meter.ts';
import type { Stages, Work } from '../../operators/stages.ts';
import type { StepContext } from '../../operators/step-context.ts';
import type { Reply } from '../../operators/workers.ts';
import type { Guard } from '../network/guard.ts';
import type { Errand, Relay } from './relay.ts';

/** What operators read of the context, and the first stage changes. */
type Moment = Readonly<Pick<StepContext, 'time' | 'late' | 'reporting' | 'end'>>;

class LaneErrand implements Errand {
  constructor(
    readonly lane: Lane,
    readonly stage: number,
    readonly reply: Reply | undefined,
    private readonly moment: Moment,
    private readonly work: Work,
  ) {}

  run(): Promise<void> | undefined {
    return this.lane.run(this.moment, this.work);
  }
}

export class Lane implements Stages {
  /** The relay's stage in which the query takes its elements. */
  base = 0;
  brokenAt = 0;
  private latest: Moment = { time: Number.NaN, late: false, reporting: false, end: Number.NaN };
  private guarded: { readonly moment: Moment; readonly turn: number } | undefined = undefined;

  constructor(
    private readonly relay: Relay,
    private readonly context: StepContext,
    /** Its own, since the first stage's may be timing a later step. */
    private readonly guard: Guard | undefined,
  ) {}

  at(stage: number, work: Work, reply?: Reply): void {
    const { relay, latest } = this;
    if (this.base + stage === relay.stage) {
      work();
      return;
    }
    const { time, late, reporting, end } = this.context;
    if (time !== latest.time || late !== latest.late || reporting !== latest.reporting || end !== latest.end)
      this.latest = { time, late, reporting, end };
    relay.add(new LaneErrand(this, this.base + stage, reply, this.latest, work));
  }

  run(moment: Moment, work: Work): Promise<void> | undefined {
    const { context, guard, relay } = this;
    context.time = moment.time;
    context.late = moment.late;
    context.reporting = moment.reporting;
    if (context.end !== moment.end) context.setNow(moment.end);
    if (guard === undefined) return work()?.then((rest) => this.run(moment, rest)) ?? undefined;
    if (this.guarded?.moment !== moment || this.guarded.turn !== relay.turn) {
      this.guarded = { moment, turn: relay.turn };
      guard.begin();
    }
    const fail = (thrown: unknown): undefined => {
      this.brokenAt = relay.stage;
      guard.fail(thrown);
    };
    try {
      return metered(guard.check, work)?.then((rest) => this.run(moment, rest), fail) ?? undefined;
    } catch (thrown) {
      return fail(thrown);
    }
  }
}
