/**
 * A job that serves: the pipeline's streams and queries, and those that are registered while it runs.
 *
 * Invariants: changes happen one at a time, and one that has resolved is in the store. A name means one stream or one
 * query, since a query's results are the stream of that name. A replacement that is refused leaves the old one there.
 */

import { rm } from 'node:fs/promises';
import { messageOf, QuadrillError } from '../../engine/errors.ts';
import type { Engine } from '../../engine/runtime/engine.ts';
import type { Declarations } from '../../engine/runtime/network/declarations.ts';
import { prepareWithin } from '../../engine/runtime/network/guard.ts';
import type { Failure, Serving, StaticData, StreamReject } from '../../engine/runtime/options.ts';
import { isStored, type Pipeline } from '../pipeline/description.ts';
import { allTargets, targetsOf } from '../pipeline/destinations.ts';
import { companionName } from '../pipeline/inconsistencies.ts';
import type { Host, HostedJob } from '../pipeline/job.ts';
import { withReasoning } from '../pipeline/reasoning.ts';
import { logFolder } from '../recovery/message-log.ts';
import type { Store } from '../store/store.ts';
import type { Access } from './access.ts';
import { Confinement } from './confinement.ts';
import { drain, PATIENCE } from './drain.ts';
import {
  blameRequest,
  Conflict,
  type Entry,
  type Fault,
  faultOf,
  NotFound,
  type QueryEntry,
  refuseGiven,
  registered,
} from './entry.ts';
import { Evidence } from './evidence.ts';
import { IsolatedSink } from './isolation.ts';
import { RecentRejects } from './recent-rejects.ts';
import { type Part, partOf } from './registration.ts';
import { destinationsIn, type Registration, readRegistry } from './registry.ts';
import { asksTheSame } from './sameness.ts';
import { asSaved, saveEntries } from './saving.ts';
import { tryOut, type Wired, wire } from './wiring.ts';

export interface HubSetup {
  readonly pipeline: Pipeline & { readonly store: string };
  readonly access: Access;
  readonly serving: Serving;
  readonly warn: (message: string) => void;
}

export type Outcome = 'created' | 'replaced' | 'unchanged';

export class Hub implements Host {
  readonly serving: Serving;
  /** Resolves once the sources and sinks are open. Nothing else here may be used before that. */
  readonly ready: Promise<void>;
  readonly rejects = new RecentRejects();
  readonly evidence = new Evidence();
  private readonly entries = new Map<string, Entry>();
  private readonly aborters = new WeakMap<Entry, AbortController>();
  private readonly confinement: Confinement;
  private job: HostedJob = undefined as never;
  private becomeReady: () => void = () => {};
  private changing: Promise<unknown> = Promise.resolve();

  constructor(private readonly setup: HubSetup) {
    const { serving, access, pipeline } = setup;
    this.serving = { ...serving, onFailure: (failure) => this.onFailure(failure) };
    this.confinement = new Confinement(access, pipeline.directory ?? '.');
    this.ready = new Promise((resolve) => {
      this.becomeReady = resolve;
    });
  }

  get pipeline(): HubSetup['pipeline'] {
    return this.setup.pipeline;
  }

  get engine(): Engine {
    return this.job.engine;
  }

  get store(): Store {
    return this.job.store;
  }

  get data(): StaticData {
    return this.job.data;
  }

  list(): Entry[] {
    return [...this.entries.values()];
  }

  find(name: string): Entry | undefined {
    return this.entries.get(name);
  }

  /** Does the work at a moment when every element and report so far is in the store, and before the next is made. */
  flushed<T>(work: () => T): Promise<T> {
    return this.engine.between(async () => {
      await this.engine.flush();
      return work();
    });
  }

  get<Kind extends Entry['kind']>(kind: Kind, name: string): Entry & { kind: Kind } {
    const entry = this.entries.get(name);
    if (entry === undefined) throw new NotFound(`there is no ${kind} "${name}"`);
    if (entry.kind !== kind)
      throw new NotFound(`"${name}" is a ${entry.kind}, at /${kind === 'stream' ? 'queries' : 'streams'}/${name}`);
    return entry as Entry & { kind: Kind };
  }

  /** Why it has stopped, or could not start. */
  failureOf({ kind, name, refusal, histories }: Entry): Fault | undefined {
    if (refusal !== undefined) return { reason: refusal };
    const own = kind === 'stream' ? this.engine.streamStatus(name) : this.engine.queryStatus(name);
    let failure = own?.failure;
    for (const history of histories?.keys() ?? []) failure ??= this.engine.streamStatus(history)?.failure;
    return failure && faultOf(failure.thrown);
  }

  /** The streams and queries that a query reads, live or from the store. */
  readBy({ name, histories }: Entry): string[] {
    return this.engine.queryStatus(name)?.reads.map((read) => histories?.get(read) ?? read) ?? [];
  }

  readersOf(name: string): string[] {
    return this.list().flatMap((entry) => (this.readBy(entry).includes(name) ? entry.name : []));
  }

  async prepare(job: HostedJob): Promise<void> {
    this.job = job;
    const { pipeline, engine } = this;
    for (const [i, description] of pipeline.streams.entries()) {
      const [{ name }, stored] = [description, isStored(description.to)];
      this.enter({ kind: 'stream', name, registration: undefined, stored, description, handle: engine.streams[i] });
    }
    for (const [i, description] of pipeline.queries.entries()) {
      const [handle, stored] = [engine.queries[i], isStored(targetsOf(description, pipeline))];
      const { accompanies } = description;
      this.enter({
        kind: 'query',
        name: handle.name,
        registration: undefined,
        stored,
        description,
        handle,
        accompanies,
      });
    }
    for (const registration of readRegistry(job.store, pipeline.store)) {
      if (!this.entries.has(registration.name)) await this.revive(registration, (it) => engine.addChecked(it));
      else this.setup.warn(`"${registration.name}" of the pipeline file takes the place of the registered one`);
    }
    for (const entry of this.list()) if (entry.registration === undefined) this.keepEvidence(entry);
    const begin = (): void => {
      for (const entry of this.list()) this.evidence.resume(entry, engine);
      this.becomeReady();
    };
    engine.between(begin).catch(() => {});
  }

  stores(name: string): boolean {
    return this.entries.get(name)?.stored ?? false;
  }

  mayDiscard(query: string): boolean {
    const entry = this.entries.get(query);
    const owner = entry?.kind === 'query' ? entry.accompanies : undefined;
    return this.entries.get(owner ?? query)?.registration !== undefined;
  }

  onReject(reject: StreamReject): void {
    const reader = this.list().find(({ histories }) => histories?.has(reject.stream));
    const stream = reader?.histories?.get(reject.stream);
    this.rejects.add(stream ? { ...reject, stream, reason: `for "${reader?.name}", ${reject.reason}` } : reject);
  }

  /** A query that starts in the past reads at its own pace, so what is late for it is not counted for its streams. */
  lateFor({ histories }: Entry): number | undefined {
    if (!histories?.size) return undefined;
    return [...histories.keys()].reduce((sum, history) => sum + (this.engine.streamStatus(history)?.late ?? 0), 0);
  }

  /** The same again changes nothing, unless the first has failed. A different one starts with empty windows. */
  put(registration: Registration): Promise<Outcome> {
    return this.change(() => this.register(registration));
  }

  /** What it has stored stays. */
  async drop(kind: Entry['kind'], name: string): Promise<void> {
    // A destination that does not answer holds up the engine, and so every change before this one too.
    const timer = setTimeout(() => {
      const entry = this.find(name);
      if (entry?.kind !== kind || entry.registration === undefined) return;
      const group = this.withCompanion(entry);
      if (group.some((one) => this.readersOf(one.name).length > 0)) return;
      for (const { handle } of group) {
        for (const sink of handle?.outlet.sinks ?? []) if (sink instanceof IsolatedSink) sink.abandon();
      }
    }, PATIENCE);
    await this.change(async () => {
      const entry = this.get(kind, name);
      const registration = registered(entry);
      await this.remove(entry);
      this.save(registration);
      await this.forget(entry);
    }).finally(() => clearTimeout(timer));
  }

  /** A query of the pipeline file stays paused until the next start. To resume a failed one starts it afresh. */
  setPaused(name: string, paused: boolean): Promise<void> {
    return this.change(async () => {
      const entry = this.get('query', name);
      refuseGiven(entry, 'this server cannot pause or resume it');
      if (entry.handle === undefined || this.failureOf(entry) !== undefined) {
        if (paused) throw new Conflict(`the query "${name}" has failed; resume it to start it afresh`);
        await this.register({ kind: 'query', name, written: registered(entry).written });
        return;
      }
      for (const { handle } of this.withCompanion(entry) as QueryEntry[]) if (handle) handle.paused = paused;
      // So that no window from before the change is made again under the new state, after a crash.
      await this.job.checkpoint();
      this.save();
    });
  }

  private change<T>(work: () => Promise<T>): Promise<T> {
    const done = this.changing.then(work);
    this.changing = done.catch(() => {});
    return done;
  }

  private async register(registration: Registration): Promise<Outcome> {
    const { kind, name, written } = registration;
    const old = this.entries.get(name);
    if (old !== undefined && old.kind !== kind) throw new Conflict(`"${name}" is the name of a ${old.kind}`);
    const before = old && asSaved(this.engine, old, registered(old));
    const runs = old !== undefined && this.withCompanion(old).every((one) => this.failureOf(one) === undefined);
    if (runs && asksTheSame(registered(old), registration) && !(await this.hasNewRules(old, registration))) {
      if (written.text !== registered(old).written.text) this.reword(old, registration);
      return 'unchanged';
    }
    const wired = await this.wired(registration, true).catch(blameRequest);
    this.confinement.refuseExisting(allTargets(wired.pipeline), before === undefined ? [] : destinationsIn(before));
    if (old !== undefined) {
      await tryOut(wired, this.engine).catch(blameRequest);
      await this.remove(old);
    }
    // The log of a stream that could not start holds pushes that were acknowledged, and never read.
    if (old?.refusal === undefined) await this.forget(old ?? registration);
    try {
      this.hold(wired, await this.engine.attach(wired.attachment), registration);
    } catch (error) {
      if (before !== undefined) await this.revive(before, (it) => this.engine.attach(it));
      blameRequest(error);
    }
    this.save(before, registration);
    // After a crash, it must not see what came before it.
    await this.job.checkpoint();
    return old === undefined ? 'created' : 'replaced';
  }

  /** It runs on, and has the new comments and layout. */
  private reword(entry: Entry, registration: Registration): void {
    const before = entry.registration;
    entry.registration = registration;
    try {
      this.save();
    } catch (error) {
      entry.registration = before;
      throw error;
    }
  }

  /** One that has failed or no longer fits stays listed, and keeps no other from starting. */
  private async revive(registration: Registration, add: Engine['attach']): Promise<void> {
    const { kind, name, failure } = registration;
    try {
      if (failure !== undefined) throw new QuadrillError(failure);
      const wired = await this.wired(registration, false);
      this.hold(wired, await add(wired.attachment), registration);
    } catch (error) {
      this.setup.warn(`the registered ${kind} "${name}" is not started: ${messageOf(error)}`);
      this.enter({ kind, name, registration, stored: false, refusal: messageOf(error) });
    }
  }

  /** The same request again is a change, if a file of its own rules or ontologies has changed. */
  private async hasNewRules(old: Entry, registration: Registration): Promise<boolean> {
    const before = old.kind === 'query' ? old.description?.reasoning : undefined;
    if (before === undefined || before === this.pipeline.reasoning) return false;
    const { queries } = await withReasoning(this.partOf(registration).pipeline, () => {}).catch(blameRequest);
    return queries[0].reasoning?.fingerprint !== before.fingerprint;
  }

  /** Reads it, and changes nothing. */
  partOf(registration: Registration): Part {
    const { pipeline, confinement } = this;
    const read = (): Part => partOf(registration, { pipeline, confinement, find: (name) => this.find(name) });
    return registration.kind === 'query' ? prepareWithin(this.serving.limits, undefined, read) : read();
  }

  private withCompanion(entry: Entry): Entry[] {
    const companion = this.entries.get(companionName(entry.name));
    return companion?.kind === 'query' && companion.accompanies === entry.name ? [entry, companion] : [entry];
  }

  private async wired(registration: Registration, isRequested: boolean): Promise<Wired> {
    const { job } = this;
    const part = this.partOf(registration);
    const reasoned = await withReasoning(part.pipeline, this.setup.warn);
    const taken = reasoned.queries.length > 1 ? this.entries.get(companionName(registration.name)) : undefined;
    if (taken !== undefined && (taken.kind === 'stream' || taken.accompanies === undefined)) {
      throw new Conflict(`its inconsistencies need the name of the ${taken.kind} "${taken.name}"; rename one of them`);
    }
    return wire(registration, { ...part, pipeline: reasoned }, { ...this.setup, job, isRequested });
  }

  private async remove(entry: Entry): Promise<void> {
    const { kind, name, histories } = entry;
    const group = this.withCompanion(entry);
    for (const { name: read } of group) {
      const readers = this.readersOf(read).filter((reader) => this.get('query', reader).accompanies === undefined);
      if (readers.length > 0)
        throw new Conflict(`<${read}> is read by "${readers.join('", "')}"; drop those queries first`);
    }
    if (entry.kind === 'stream') await drain(entry, this.engine, this.setup.warn);
    const streams = [...(histories?.keys() ?? [])];
    await this.engine.detach(
      kind === 'stream' ? { streams: [name] } : { streams, queries: group.map((one) => one.name) },
    );
    for (const one of group) {
      this.entries.delete(one.name);
      this.aborters.get(one)?.abort();
    }
  }

  /** A new one of that name must not go on from this one's state. */
  private async forget({ kind, name }: Pick<Entry, 'kind' | 'name'>): Promise<void> {
    await this.job.checkpoint();
    this.rejects.forget(name);
    if (kind === 'stream') await rm(logFolder(this.pipeline.store, name), { recursive: true, force: true });
  }

  private hold({ pipeline, histories, warnings }: Wired, added: Declarations, registration: Registration): void {
    const { kind, name } = registration;
    const held = { name, registration, stored: isStored(allTargets(pipeline)), histories, warnings };
    if (kind === 'stream') this.enter({ ...held, kind, description: pipeline.streams[0], handle: added.streams[0] });
    else this.enter({ ...held, kind, description: pipeline.queries[0], handle: added.queries[0] });
    this.keepEvidence(this.get(kind, name));
    if (added.queries.length < 2) return;
    const [description, handle] = [pipeline.queries[1], added.queries[1]];
    const companion = { name: handle.name, registration: undefined, accompanies: name, stored: true, histories };
    this.enter({ ...companion, kind: 'query', description, handle });
  }

  private keepEvidence(entry: Entry): void {
    if (entry.kind === 'query') this.evidence.keep(entry, this.engine, (name) => this.stores(name));
  }

  private enter(held: WithoutGone<Entry>): void {
    if (this.entries.has(held.name)) throw new Conflict(`a stream and a query are both named "${held.name}"`);
    const aborter = new AbortController();
    const entry = { ...held, gone: aborter.signal };
    this.aborters.set(entry, aborter);
    this.entries.set(entry.name, entry);
  }

  private onFailure(failure: Failure): void {
    this.setup.serving.onFailure(failure);
    if (failure.kind !== 'query') return;
    // In turn with the changes, one of which may have taken an entry out for the moment.
    this.change(async () => this.save()).catch((error) =>
      this.setup.warn(`the failure of "${failure.name}" cannot be kept for the next start: ${messageOf(error)}`),
    );
  }

  private save(gone?: Registration, successor?: Registration): void {
    saveEntries(this, this.list(), gone, successor);
  }
}

type WithoutGone<T> = T extends unknown ? Omit<T, 'gone'> : never;
