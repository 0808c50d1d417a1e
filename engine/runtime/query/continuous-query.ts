/** A running query: its plan, its windows and their schedule, and the snapshot of them all. */
import type { Shelf } from '../../functions/definition.ts';
import { metered } from '../../functions/meter.ts';
import type { Query } from '../../language/algebra.ts';
import type { Stepped } from '../../operators/stages.ts';
import { StepContext } from '../../operators/step-context.ts';
import { type Plan, planQuery } from '../../plan/plan.ts';
import type { PlanOptions, StreamFacts } from '../../plan/planning.ts';
import type { Saved } from '../../terms/saved.ts';
import { Schedule } from '../../time/schedule.ts';
import type { Instant } from '../../time/window.ts';
import type { Attention } from '../attention.ts';
import { digest } from '../identity.ts';
import { type Guard, prepareWithin } from '../network/guard.ts';
import { type OtherModels, QueryModels } from '../network/query-models.ts';
import type { SnapshotEntry } from '../snapshot/snapshot.ts';
import { Lane } from '../split/lane.ts';
import type { Relay } from '../split/relay.ts';
import type { Stream } from '../stream/stream.ts';
import { answerSteps } from './answer-steps.ts';
import { shapeOf } from './answers.ts';
import { createWindow } from './create-window.ts';
import { Evaluation } from './evaluation.ts';
import { ReportNames, type SavedNames } from './report-names.ts';
import type { Made, Steps } from './steps.ts';
import { sideSteps, siteSteps } from './summary-steps.ts';
import { WindowInput } from './window-input.ts';

export interface QuerySetup {
  readonly name: string;
  readonly query: Query;
  readonly wording: string;
  readonly origin: number;
  readonly reportEmpty: boolean;
  readonly summariseEvery: number | undefined;
  /** One for each of the query's windows. */
  readonly streams: readonly Stream[];
  readonly facts: readonly StreamFacts[];
  readonly guard: Guard | undefined;
  readonly planOptions: Omit<PlanOptions, 'windows'>;
  readonly attention: Attention;
  readonly relay: Relay | undefined;
  readonly otherModels: OtherModels;
  /** For what goes wrong while it runs. */
  readonly warn: (message: string) => void;
}

/** The owner of the snapshot entry that holds the windows. The others are operators, by their number. */
const OWN_STATE = -1;
/** The owner of the entries that each hold a named model. */
const MODELS = -2;

export class ContinuousQuery {
  readonly plan: Plan;
  /** Changes with anything that would make a snapshot mean something else. */
  readonly fingerprint: string;
  /** Defined where workers make its keyed calls. */
  readonly lane: Lane | undefined;
  readonly models: QueryModels;
  private readonly context: StepContext;
  private readonly inputs: readonly WindowInput[];
  private readonly stops: readonly (() => void)[];
  private readonly schedule: Schedule;
  private readonly evaluation: Evaluation;
  private readonly names: ReportNames;
  private readonly steps: Steps;
  private readonly owners: ReadonlyMap<SnapshotEntry[0], Stepped>;

  constructor(private readonly setup: QuerySetup) {
    const { name, query, wording, streams, origin, reportEmpty, summariseEvery: every, attention, relay } = setup;
    const { side } = setup.planOptions;
    const context = new StepContext(wording);
    const time = (): number => context.time;
    const { otherModels: others, warn } = setup;
    this.models = new QueryModels({ others, trainingTime: time, readingTime: time, warn });
    context.models = this.models;
    const windows = query.windows.map((window, i) => ({ ...window, facts: setup.facts[i] }));
    const splitting = relay && {
      workers: relay.workers,
      stages: new Lane(relay, context, setup.guard?.twin()),
      mostBytes: setup.guard?.limits.stateBytes,
    };
    const plan = prepareWithin(setup.guard?.limits, query.file, () =>
      planQuery(query, { ...setup.planOptions, windows }, context, splitting),
    );
    this.lane = plan.split && splitting?.stages;
    const seed = (text: string): void => this.inStage(plan.split?.randomStage, () => context.seed(text));
    this.inputs = windows.map((declared, i) => {
      const shape = every === undefined ? declared.shape : ({ kind: 'time', range: every, step: every } as const);
      const window = createWindow({ ...declared, shape }, origin, declared.facts, plan.patterns[i]);
      return new WindowInput({ name, window, shape, feed: plan.feeds[i], plan, context, seed, attention });
    });
    for (const { scans } of plan.feeds) for (const scan of scans) scan.start();
    this.stops = this.inputs.map((input, i) => streams[i].read(setup.guard?.around(input) ?? input));
    this.schedule = new Schedule(
      this.inputs.map(({ window }) => window),
      streams,
      reportEmpty,
      side !== undefined && plan.feeds[0].slides,
    );
    this.context = context;
    this.plan = plan;
    this.owners = new Map(plan.operators.map(({ owner, operator }) => [owner, operator]));
    this.evaluation = new Evaluation(plan, this.inputs, context);
    this.names = new ReportNames(name, wording);
    const stepsOf = every !== undefined ? siteSteps : side !== undefined ? sideSteps : answerSteps;
    this.steps = stepsOf({
      name,
      query,
      reportEmpty,
      shape: shapeOf(query),
      plan,
      inputs: this.inputs,
      schedule: this.schedule,
      evaluation: this.evaluation,
      names: this.names,
      sites: streams[0].sites,
      afterSteps: (work) => this.afterSteps(work),
    });
    this.fingerprint = digest(
      wording,
      plan.signature,
      String(origin),
      String(reportEmpty),
      ...(every ? [String(every)] : []),
      ...(side ? [`side ${side.index} of ${side.count}`] : []),
    );
  }

  /** The next report's instant, and whether the watermarks allow it. */
  due(): { readonly instant: Instant; readonly ready: boolean } | undefined {
    for (const [i, { window }] of this.inputs.entries()) if (this.setup.streams[i].watermark === Infinity) window.end();
    const instant = this.schedule.next();
    return instant && { instant, ready: this.schedule.allows(instant) };
  }

  /** No later report is timed before this. */
  get watermark(): number {
    return this.schedule.watermark;
  }

  get inputWatermark(): number {
    return Math.min(...this.setup.streams.map(({ watermark }) => watermark));
  }

  /** No later call of a model is timed before this. `onEntry` includes those for elements that have yet to enter. */
  calledUntil(onEntry: boolean): number {
    const { watermark } = this;
    if (!onEntry || watermark === Infinity) return watermark;
    return Math.min(watermark, ...this.inputs.map(({ waitingSince }) => waitingSince));
  }

  get trainedUntil(): number {
    return this.calledUntil(this.plan.trainsOnEntry);
  }

  /** What shows that its training is getting on. Where time closes its windows, it is enough that time passes. */
  get pace(): number {
    return this.plan.models.isTimed ? this.inputWatermark : this.trainedUntil;
  }

  /** Takes the step that `due` gave. */
  async report(instant: Instant): Promise<Made> {
    const check = this.setup.guard?.check;
    metered(check, () => this.sync());
    const step = this.steps(instant);
    for (;;) {
      const { done, value } = metered(check, () => step.next());
      if (done) return value;
      await value;
    }
  }

  /** It takes no more elements, and its streams keep nothing for it. */
  stop(): void {
    for (const stop of this.stops) stop();
    for (const { scans } of this.plan.feeds) for (const scan of scans) scan.forget(Infinity);
    for (const { lifting } of this.setup.streams) lifting.histories.sweep();
    const { split } = this.plan;
    if (split !== undefined) this.setup.relay?.inTurn(() => split.close());
  }

  /** Puts every row so far in its pane. */
  sync(): void {
    for (const input of this.inputs) input.sync();
  }

  /** Does the work once the steps so far have made their reports, unless one of them fails. */
  afterSteps(work: () => void): void {
    this.inStage(this.plan.split?.depth, work);
  }

  private inStage(stage: number | undefined, work: () => void): void {
    if (stage === undefined) work();
    else this.lane?.at(stage, work);
  }

  /** What its keyed functions take outside the heap. */
  get modelBytes(): number {
    return this.context.modelBytes;
  }

  *snapshot(shelf?: Shelf): Iterable<SnapshotEntry> {
    this.context.shelf = shelf;
    this.sync();
    const { schedule, context, inputs, evaluation, names } = this;
    yield [
      OWN_STATE,
      [],
      [schedule.save(), context.save(), inputs.map((input) => input.save()), evaluation.leaving, ...names.save()],
    ];
    for (const entry of this.models.save()) yield [MODELS, ...entry];
    for (const { owner, operator } of this.plan.operators) {
      for (const entry of operator.snapshot()) yield [owner, ...entry];
    }
  }

  restore([owner, key, saved]: SnapshotEntry, shelf?: Shelf): void {
    this.context.shelf = shelf;
    if (owner === MODELS) {
      this.models.load(key, saved);
      return;
    }
    if (owner !== OWN_STATE) {
      (this.owners.get(owner) as Stepped).restore(key, saved);
      return;
    }
    const [schedule, context, inputs, leaving, ...names] = saved as [Saved, Saved, Saved[], number[][], ...SavedNames];
    this.schedule.load(schedule);
    this.context.load(context);
    for (const [i, input] of this.inputs.entries()) input.load(inputs[i]);
    this.evaluation.leaving = leaving;
    this.names.load(names);
  }
}
