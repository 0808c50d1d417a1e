/**
 * A running query: moves its windows from report to report, and evaluates its plan on what entered and left.
 *
 * Within a step, rows leave, static data catches up, and then rows enter. So no operator ever sees, even in passing,
 * two elements together that no window holds together.
 */

import { UsageError } from '../errors.ts';
import type { Shelf } from '../functions/definition.ts';
import { metered } from '../functions/meter.ts';
import type { Query } from '../language/algebra.ts';
import type { Stepped } from '../operators/stages.ts';
import { StepContext } from '../operators/step-context.ts';
import type { Division } from '../plan/divide.ts';
import { type Plan, planQuery } from '../plan/plan.ts';
import type { PlanOptions, StreamFacts } from '../plan/planning.ts';
import type { Row } from '../terms/row.ts';
import type { Saved } from '../terms/saved.ts';
import { Schedule, type Step } from '../time/schedule.ts';
import type { TimeWindow } from '../time/time-window.ts';
import type { Instant } from '../time/window.ts';
import { AnswerMaker, shapeOf } from './answers.ts';
import { createWindow } from './create-window.ts';
import { type Guard, prepareWithin } from './guard.ts';
import { digest, reportIri } from './identity.ts';
import { Lane } from './lane.ts';
import type { Attention } from './outlet.ts';
import { type OtherModels, QueryModels } from './query-models.ts';
import type { Relay } from './relay.ts';
import { Meeting } from './sides.ts';
import type { AnswerShape, Report } from './sink.ts';
import type { SnapshotEntry } from './snapshot.ts';
import type { Stream } from './stream.ts';
import type { SideSummary, Summary } from './summary.ts';
import { WindowInput } from './window-input.ts';

export interface QuerySetup {
  readonly name: string;
  readonly query: Query;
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

/** What a step has made. For a split query, it is known only in the query's last stage. */
export interface Made {
  /** Undefined if there is nothing to report. */
  report: Report | undefined;
}

/** The owner of the snapshot entry that holds the windows. The others are operators, by their number. */
const OWN_STATE = -1;
/** The owner of the entries that each hold a named model. */
const MODELS = -2;
const NO_LACKS: readonly string[] = [];

export class ContinuousQuery {
  readonly plan: Plan;
  /** Changes with anything that would make a snapshot mean something else. */
  readonly fingerprint: string;
  /** Defined if it is split. */
  readonly lane: Lane | undefined;
  readonly models: QueryModels;
  private readonly digest: string;
  private readonly shape: AnswerShape;
  private readonly context: StepContext;
  private readonly inputs: readonly WindowInput[];
  private readonly stops: readonly (() => void)[];
  private readonly schedule: Schedule;
  /** Defined if it can be split by a key. */
  private readonly meeting: Meeting | undefined;
  private readonly constant: readonly Stepped[];
  private readonly windowed: readonly Stepped[];
  /** For each window, the panes that have left and that the operators have yet to be told of. */
  private leaving: number[][];
  /** The last report's end, and the starts of the reports that had it, with how often each came. */
  private lastEnd = -Infinity;
  private starts = new Map<number, number>();

  constructor(private readonly setup: QuerySetup) {
    const { name, query, streams, origin, reportEmpty, summariseEvery: every, attention, relay } = setup;
    const { side } = setup.planOptions;
    this.digest = digest(query.text);
    this.shape = shapeOf(query);
    const context = new StepContext(query.text);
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
    if (every !== undefined && typeof plan.division === 'string')
      throw new UsageError(`the query cannot be split at a GROUP BY: ${plan.division}`, { file: query.file });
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
    this.meeting =
      typeof plan.routing === 'string' ? undefined : new Meeting(plan.routing, this.inputs[0].window as TimeWindow);
    this.context = context;
    this.plan = plan;
    this.constant = plan.operators.filter(({ windowed }) => !windowed).map(({ operator }) => operator);
    this.windowed = plan.operators.filter(({ windowed }) => windowed).map(({ operator }) => operator);
    this.leaving = windows.map(() => []);
    this.fingerprint = digest(
      query.text,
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
    const step = this.step(instant);
    for (;;) {
      const { done, value } = metered(this.setup.guard?.check, () => step.next());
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

  private *step(instant: Instant): Generator<Promise<void>, Made> {
    const made: Made = { report: undefined };
    const { inputs, plan, context, setup } = this;
    this.sync();
    const panes = setup.planOptions.side && this.meeting?.takePanes(instant);
    const step = this.schedule.step(instant);
    if (setup.summariseEvery !== undefined) return { report: this.summarise(step) };
    for (const [i, input] of inputs.entries()) {
      for (const pane of step.moves[i].leaving) this.leaving[i].push(pane);
      input.forget();
    }
    if (step.empty && setup.query.operator === 'RSTREAM' && !setup.reportEmpty && panes === undefined) return made;

    context.setNow(step.end);
    for (const [i, input] of inputs.entries()) for (const pane of this.leaving[i].splice(0)) input.leave(pane);
    this.setTime(step);
    for (const { operator } of plan.operators) {
      operator.refresh();
      operator.send();
    }
    yield* flush(this.constant);
    for (const [i, input] of inputs.entries()) for (const pane of step.moves[i].entering) input.enter(pane);
    this.setTime(step);
    if (panes === undefined) this.meeting?.giveChanges(instant);
    yield* flush(this.windowed);
    const lacks = this.lacking(step);
    this.afterSteps(() => {
      made.report =
        panes === undefined ? this.reportOf(step, plan.answer.read(), lacks) : this.sideReport(step, instant, panes);
    });
    if (!plan.incremental) for (const { operator } of plan.operators) operator.reset();
    return made;
  }

  /** What its keyed functions take outside the heap. */
  get modelBytes(): number {
    return this.context.modelBytes;
  }

  *snapshot(shelf?: Shelf): Iterable<SnapshotEntry> {
    this.context.shelf = shelf;
    this.sync();
    const { schedule, context, inputs, leaving, lastEnd, starts } = this;
    yield [
      OWN_STATE,
      [],
      [schedule.save(), context.save(), inputs.map((input) => input.save()), leaving, lastEnd, [...starts]],
    ];
    for (const entry of this.models.save()) yield [MODELS, ...entry];
    for (const [owner, { operator }] of this.plan.operators.entries()) {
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
      this.plan.operators[owner as number].operator.restore(key, saved);
      return;
    }
    const [schedule, context, inputs, leaving, lastEnd, starts] = saved as [
      Saved,
      Saved,
      Saved[],
      number[][],
      number,
      [number, number][],
    ];
    this.schedule.load(schedule);
    this.context.load(context);
    for (const [i, input] of this.inputs.entries()) input.load(inputs[i]);
    this.leaving = leaving;
    this.lastEnd = lastEnd;
    this.starts = new Map(starts);
  }

  /** A tumbling window is one pane. */
  private summarise(step: Step): Report | undefined {
    const { empty, moves } = step;
    const { name: query, reportEmpty } = this.setup;
    this.inputs[0].forget();
    if (empty && !reportEmpty) return undefined;
    const groups = (empty ? [] : (this.plan.division as Division).groups).map((group) =>
      moves[0].entering.flatMap((pane) => group.take(pane)),
    );
    return this.summaryReport(step, { query, groups });
  }

  private sideReport(step: Step, instant: Instant, panes: SideSummary[0]): Report | undefined {
    const { name: query, reportEmpty } = this.setup;
    const changes = (this.meeting as Meeting).takeChanges(instant);
    if (panes.length === 0 && changes.every(({ length }) => length === 0) && !reportEmpty) return undefined;
    return this.summaryReport(step, { query, groups: [], routed: [panes, changes] });
  }

  private summaryReport({ start, end, time }: Step, summary: Summary): Report {
    const iri = reportIri(this.digest, start, end, 0);
    return { ...this.shape, rows: [], triples: [], query: summary.query, iri, start, end, time, summary };
  }

  /** A landmark would reach further back if the missing data were older than its first. */
  private lacking({ start, end }: Step): readonly string[] {
    const { name, query, streams } = this.setup;
    return (
      streams[0].sites?.lacking(name, query.windows[0].shape.kind === 'landmark' ? -Infinity : start, end) ?? NO_LACKS
    );
  }

  private setTime({ time }: Step): void {
    this.context.time = time;
    this.context.late = false;
    this.context.reporting = true;
  }

  private reportOf({ start, end, time }: Step, rows: readonly Row[], lacks: readonly string[]): Report | undefined {
    if (end !== this.lastEnd) this.starts = new Map();
    this.lastEnd = end;
    const repeat = this.starts.get(start) ?? 0;
    this.starts.set(start, repeat + 1);
    // An answer may be empty only for what it lacks.
    const evenEmpty = this.setup.reportEmpty || lacks.length > 0;
    // Most steps of a selective query end here, before the cost of naming a report.
    if (rows.length === 0 && !evenEmpty) return undefined;
    const iri = reportIri(this.digest, start, end, repeat);
    const answer = new AnswerMaker(this.shape, this.plan.template, () => `c${digest(iri)}`).part(rows);
    if (answer.rows.length + answer.triples.length === 0 && !evenEmpty) return undefined;
    const report = { ...answer, query: this.setup.name, iri, start, end, time };
    return lacks.length === 0 ? report : { ...report, lacks };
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
