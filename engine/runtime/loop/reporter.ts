/** Makes the reports that are due, each query after those that it reads, and waits for the sinks in between. */
import { timeOf } from '../../time/schedule.ts';
import type { Instant } from '../../time/window.ts';
import type { Attention } from '../attention.ts';
import type { Member } from '../network/member.ts';
import { ModelWaits } from '../network/model-waits.ts';
import type { Network } from '../network/network.ts';
import type { Clock } from '../options.ts';
import type { ContinuousQuery } from '../query/continuous-query.ts';
import type { Made } from '../query/steps.ts';
import type { Relay } from '../split/relay.ts';

interface Running {
  readonly attention: Attention;
  readonly clock: Clock | undefined;
  readonly relay: Relay | undefined;
  readonly stopped: boolean;
  readonly serves: boolean;
}

/** A long run of reports lets signals, timers and sockets in this often. */
const STEPS_BETWEEN_BREATHS = 256;

export class Reporter {
  steps = 0;
  reported = 0;
  private readonly waits: ModelWaits;

  constructor(
    private readonly network: Network,
    private readonly run: Running,
    private readonly beforeStep: () => void,
  ) {
    this.waits = new ModelWaits(network, run.clock, run.serves);
  }

  async settle(): Promise<void> {
    const { run, waits, network } = this;
    const { attention, relay } = run;
    let next = Infinity;
    network.passClocks();
    // A reader of a model may come before its trainer, and then needs another pass.
    for (let again = true; again; ) {
      const { steps } = this;
      next = Infinity;
      if (waits.held.size > 0) waits.held.clear();
      if (network.models.areUsed) network.models.noteDemand();
      for (const member of network.members) {
        if (member.stage > 0) {
          relay?.add({ stage: member.stage, run: () => this.settleLater(member) });
          // When it is next due is not known yet.
          next = -Infinity;
          continue;
        }
        member.guard?.begin();
        let due = member.running?.due();
        for (; due?.ready === true && !run.stopped; due = member.running?.due()) {
          if (network.models.areUsed && !waits.allows(member, timeOf(due.instant))) break;
          await this.step(member, due.instant);
        }
        next = Math.min(next, due?.instant.time ?? Infinity);
        member.passWatermark();
      }
      // Any entry, or the clock, may end a wait.
      if (waits.held.size > 0) next = -Infinity;
      again = waits.held.size > 0 && !run.stopped && (this.steps > steps || waits.mayEnd());
    }
    if (relay !== undefined) await relay.keepUp();
    if (attention.isWaiting) await attention.drain();
    attention.time = next;
  }

  /** The turn of a query of a later stage. No such query uses a model. */
  private async settleLater(member: Member): Promise<void> {
    member.guard?.begin();
    for (let due = member.running?.due(); due?.ready === true && !this.run.stopped; due = member.running?.due())
      await this.step(member, due.instant);
    member.passWatermark();
  }

  private async step(member: Member, instant: Instant): Promise<void> {
    const { attention, clock, relay } = this.run;
    const { guard, stage, depth } = member;
    this.beforeStep();
    let made: Made | undefined;
    try {
      made = await member.step(member.running as ContinuousQuery, instant);
    } catch (thrown) {
      if (guard === undefined || this.run.stopped) throw thrown;
      guard.fail(thrown);
    }
    if (depth === 0) this.publish(member, made);
    else if (!member.isAwaited) relay?.add({ stage: stage + depth, run: () => void this.publish(member, made) });
    const breathes = ++this.steps % STEPS_BETWEEN_BREATHS === 0;
    if (!attention.isWaiting && !breathes && !member.isAwaited) return;
    const before = clock?.now() ?? 0;
    if (member.isAwaited) {
      await relay?.drain();
      this.publish(member, made);
    }
    await attention.drain();
    if (breathes) await clock?.breathe?.();
    if (breathes && stage === 0) await relay?.keepUp();
    guard?.excuse((clock?.now() ?? 0) - before);
  }

  private publish(member: Member, made: Made | undefined): void {
    if (made?.report === undefined) return;
    if (member.declared.options.findsInconsistencies !== true) this.reported++;
    member.publish(made.report);
  }
}
