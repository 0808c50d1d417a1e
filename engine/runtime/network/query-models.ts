/** The models that one query trains, and its way to those of others. */
import type { ModelAccess } from '../../functions/models/access.ts';
import { nameOf } from '../../functions/models/arguments.ts';
import { type Demand, type LearnOptions, Model, type Version } from '../../functions/models/model.ts';
import type { Row } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import type { Term } from '../../terms/term.ts';

/** The models outside one query. */
export interface OtherModels {
  readonly demand: Demand;
  /** The name of another query that trains it. */
  trainerOf(name: string): string | undefined;
  /** Throws a `RangeError` if there is no such model, or if it is not known for that time. */
  before(name: string, time: number): Version | undefined;
}

export interface QueryModelsSetup {
  readonly others: OtherModels;
  /** The event time of the example at hand, and that of the solution which asks. */
  readonly trainingTime: () => number;
  readonly readingTime: () => number;
  readonly warn: (message: string) => void;
}

/** How many numbers one trainer keeps for readers that lag, over all its models. */
const MOST_KEPT = 1_000_000;
const NUMBERS_BESIDE_WEIGHTS = 8;
const LEAST_VERSIONS = 16;
const MOST_WARNINGS = 20;

export class QueryModels implements ModelAccess {
  readonly trained = new Map<string, Model>();
  /** Those that have learnt since they were last described. */
  readonly changed = new Set<Model>();
  private readonly warned = new Set<string>();

  constructor(private readonly setup: QueryModelsSetup) {}

  learn(term: Term, features: readonly number[], label: number, options: LearnOptions): number {
    const name = nameOf(term);
    const known = this.trained.get(name);
    const rival = known === undefined ? this.setup.others.trainerOf(name) : undefined;
    if (rival !== undefined) throw new RangeError(`the query "${rival}" trains it, and a model has one trainer`);
    const model = known ?? Model.startingWith(term, features, options);
    const prediction = model.learn(this.setup.trainingTime(), features, label, options);
    if (known === undefined) this.trained.set(name, model);
    this.changed.add(model);
    this.trim(model);
    return prediction;
  }

  earlier(name: string): Version | undefined {
    const time = this.setup.readingTime();
    const own = this.trained.get(name);
    return own === undefined ? this.setup.others.before(name, time) : own.before(time);
  }

  latest(name: string): Version | undefined {
    return this.trained.get(name)?.latest;
  }

  warn(topic: string, message: string): void {
    const { warned } = this;
    if (warned.has(topic) || warned.size === MOST_WARNINGS) return;
    warned.add(topic);
    this.setup.warn(warned.size < MOST_WARNINGS ? message : `${message} (no more warnings about its models follow)`);
  }

  *save(): Iterable<readonly [key: Row, value: Saved]> {
    for (const model of this.trained.values()) {
      this.trim(model);
      yield [[model.name], model.save()];
    }
  }

  load([name]: Row, saved: Saved): void {
    const model = Model.load(name as Term, saved);
    this.trained.set(model.name.value, model);
    // After a crash, the description may be of a later moment.
    this.changed.add(model);
  }

  private trim(model: Model): void {
    const share = MOST_KEPT / (this.trained.size * (model.size + NUMBERS_BESIDE_WEIGHTS));
    model.forget(this.setup.others.demand, Math.max(LEAST_VERSIONS, Math.floor(share)));
  }
}
