/**
 * The named models of a network: which query trains which, and which must wait for which.
 *
 * A model is state of its trainer. A reader's report waits until the trainer has made every call with an earlier time,
 * and the trainer keeps what its models were for as long as a reader may ask.
 */
import { UNTRAINED } from '../../analytics/regression/gate.ts';
import { UsageError } from '../../errors.ts';
import { UnknownModel } from '../../functions/models/access.ts';
import { describeModel, type ModelDescription, StoredModels } from '../../functions/models/graph.ts';
import type { Demand, Version } from '../../functions/models/model.ts';
import type { ModelNames } from '../../plan/model-use.ts';
import type { StaticData } from '../options.ts';
import type { ContinuousQuery } from '../query/continuous-query.ts';
import type { Member } from './member.ts';
import { type OtherModels, QueryModels } from './query-models.ts';

export type Running = Member & { readonly running: ContinuousQuery };

const NO_SUCH_MODEL = 'no query trains a model of that name, and the store holds none';

export class Models {
  /** Whether any query uses a model. */
  areUsed = false;
  private trainers: readonly Member[] = [];
  private readers: readonly Member[] = [];
  private readonly demand = { from: -Infinity, reached: -Infinity };

  /** After any change of the queries. Throws if two of them name the same model to train. */
  connect(members: readonly Member[]): void {
    const using = (role: 'trains' | 'reads'): Running[] =>
      members.filter(isRunning).filter(({ running }) => running.plan.models[role] !== undefined);
    const trainers = using('trains');
    for (const [i, { running, declared }] of trainers.entries()) {
      const { triedFor } = declared.options;
      for (const [name, at] of running.plan.models.trains?.constants ?? []) {
        const rival = trainers.slice(0, i).find((earlier) => earlier.declared.name !== triedFor && owns(earlier, name));
        if (rival === undefined) continue;
        throw new UsageError(
          `the query "${triedFor ?? declared.name}" cannot train the model ${JSON.stringify(name)}: "${rival.declared.name}" does, and a model has one trainer`,
          at,
        );
      }
    }
    this.trainers = trainers.filter(({ declared }) => declared.options.triedFor === undefined);
    this.readers = using('reads');
    this.areUsed = this.trainers.length + this.readers.length > 0;
    Object.assign(this.demand, { from: -Infinity, reached: -Infinity });
  }

  /** For the query of that name. */
  around(query: string, data: () => StaticData): OtherModels {
    const stored = new StoredModels(() => [data().given, data().stored]);
    return {
      demand: this.demand satisfies Demand,
      trainerOf: (name) =>
        this.trainers.find((other) => other.declared.name !== query && owns(other, name))?.declared.name,
      before: (name, time) => this.before(name, time, stored),
    };
  }

  /** The other queries that may train a model which it reads. */
  trainersOf(reader: Member): Running[] {
    const reads = reader.running?.plan.models.reads;
    if (reads === undefined) return [];
    const trainers = this.trainers.filter(isRunning);
    const mayTrain = (trainer: Running, name: string): boolean =>
      owns(trainer, name) || (isOpen(trainer) && !trainers.some((other) => owns(other, name)));
    return trainers.filter(
      (trainer) =>
        trainer !== reader && (reads.variable || [...reads.constants.keys()].some((name) => mayTrain(trainer, name))),
    );
  }

  /** Between two steps: lets the trainers know what the readers may still ask for. */
  noteDemand(): void {
    let [from, reached] = [Infinity, Infinity];
    for (const { running } of this.readers) {
      if (running === undefined) continue;
      from = Math.min(from, running.calledUntil(true));
      reached = Math.min(reached, running.inputWatermark);
    }
    this.demand.from = from;
    this.demand.reached = reached;
  }

  /** The models that have learnt since the last call. */
  *describeChanged(): Iterable<ModelDescription> {
    for (const { running, declared } of this.trainers.filter(isRunning)) {
      for (const { name, latest } of running.models.changed)
        yield { name: name.value, quads: describeModel(name, declared.name, latest) };
      running.models.changed.clear();
    }
  }

  private before(name: string, time: number, stored: StoredModels): Version | undefined {
    for (const { running } of this.trainers) {
      const model = running?.models.trained.get(name);
      if (model !== undefined) return model.before(time);
    }
    if (this.trainers.some((trainer) => owns(trainer, name))) return undefined;
    // The store's would be replaced at a moment that depends on how far ahead that trainer is.
    if (this.trainers.some(isOpen)) throw new UnknownModel(UNTRAINED);
    const version = stored.get(name);
    if (version === undefined) throw new UnknownModel(NO_SUCH_MODEL);
    if (version.time < time) return version;
    throw new RangeError("the stored model has learnt from later events than this solution's");
  }
}

/** A one-shot query has no event time. It reads the latest weights, and keeps what it learns to itself. */
export function oneShotModels({ given, stored }: StaticData, warn: (message: string) => void): QueryModels {
  const described = new StoredModels(() => [given, stored]);
  const others: OtherModels = {
    demand: { from: Infinity, reached: Infinity },
    trainerOf: () => undefined,
    before(name) {
      const version = described.get(name);
      if (version === undefined) throw new UnknownModel(NO_SUCH_MODEL);
      return version;
    },
  };
  let examples = 0;
  return new QueryModels({ others, trainingTime: () => examples++, readingTime: () => Infinity, warn });
}

function isRunning(member: Member): member is Running {
  return member.running !== undefined;
}

function namesOf({ running }: Member): ModelNames | undefined {
  return running?.plan.models.trains;
}

function owns(trainer: Member, name: string): boolean {
  return namesOf(trainer)?.constants.has(name) === true || trainer.running?.models.trained.has(name) === true;
}

/** Whether its data may yet name any model. */
function isOpen(trainer: Member): boolean {
  return namesOf(trainer)?.variable === true;
}
