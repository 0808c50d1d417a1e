/**
 * A pipeline wired to an engine. Every command and library call that runs or explains queries comes through here.
 *
 * Invariant: no file or store is created or changed until the engine has checked the queries and the sources' headers.
 */
import { UsageError } from '../../engine/errors.ts';
import { replaceModels } from '../../engine/functions/models/graph.ts';
import { isStop } from '../../engine/operators/service.ts';
import { type Attachment, Engine } from '../../engine/runtime/engine.ts';
import type { Clock, Counts, Serving, StaticData, StreamOptions, StreamReject } from '../../engine/runtime/options.ts';
import type { Report, Sink } from '../../engine/runtime/sink.ts';
import { RejectsFile } from '../output/rejects.ts';
import type { Recovery } from '../recovery/recovery.ts';
import { type CheckableClient, patientClient } from '../sparql/service.ts';
import type { Store } from '../store/store.ts';
import type { WorkerPool } from '../workers/pool.ts';
import type { Surroundings } from './adapter.ts';
import { attachmentOf } from './attachment.ts';
import { type Pipeline, STORE } from './description.ts';
import { allTargets } from './destinations.ts';
import { STANDARD } from './locations.ts';
import { refuseOverwrites } from './overwrites.ts';
import { streamsToExplain, streamsToRun } from './sources.ts';
import { completeStatic, loadStatic } from './static-data.ts';
import { StoreDestination } from './store-destination.ts';

/** A job's engine and what stands round it, for a host to add to. */
export interface HostedJob {
  readonly engine: Engine;
  readonly data: StaticData;
  readonly store: Store;
  readonly service: CheckableClient;
  /** More streams and queries, wired as the pipeline's own are. */
  attachmentOf(pipeline: Pipeline): Promise<Attachment>;
  checkpoint(): Promise<void>;
}

/** Makes a job serve: it then runs until it is stopped, and needs a store. */
export interface Host {
  readonly serving: Serving;
  /** Called when the pipeline's streams and queries have been added, before the run. */
  prepare(job: HostedJob): Promise<void>;
  /** Whether a query that has changed since the checkpoint may start with empty windows. */
  mayDiscard(query: string): boolean;
  /** Whether a stream or query of that name writes to the store. */
  stores(name: string): boolean;
  onReject(reject: StreamReject): void;
}

export interface JobOptions {
  readonly host?: Host;
  /** False keeps every query on the general path. */
  readonly tune?: boolean;
  readonly verify?: boolean;
  readonly onWarning: (message: string) => void;
  readonly onReject?: (reject: StreamReject) => void;
  /** Takes the reports of every query, beside their own destinations. */
  readonly onReport?: Sink<Report>['write'];
  /** Called before the run, to add sinks. */
  readonly observe?: (wired: Wired) => void;
  /** Called before each write to a terminal. */
  readonly beforePrint?: () => void;
}

type Wired = Pick<HostedJob, 'engine' | 'data' | 'service'>;

export const NO_COUNTS: Counts = { read: 0, rejected: 0, late: 0, reported: 0 };

export const WALL_CLOCK: Clock = {
  now: () => Date.now(),
  every(milliseconds, tick) {
    const timer = setInterval(tick, milliseconds);
    return () => clearInterval(timer);
  },
  breathe: () => new Promise((resolve) => setImmediate(resolve)),
};

export class Job {
  /** Whether a source has no end of its own, so that being stopped is how this job is done. */
  live = false;
  /** What was verified, once a run with `verify` has ended. */
  verdict: string | undefined = undefined;
  private engine: Engine | undefined = undefined;
  private surroundings: Surroundings;
  private workers: WorkerPool | undefined = undefined;
  private recovery: Recovery | undefined = undefined;
  private writesStore = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly options: JobOptions,
  ) {
    const { onWarning: warn, beforePrint, host } = options;
    const store =
      pipeline.store === undefined ? undefined : new StoreDestination(pipeline.store, () => !this.writesStore, warn);
    const recoveryFolder = async (): Promise<string | undefined> =>
      this.recovery && (await store?.open()) && store?.directory;
    const claimFile: Surroundings['claimFile'] = (path, writers) => this.recovery?.claimFile(path, writers) ?? false;
    const stores = host?.stores.bind(host);
    this.surroundings = {
      store,
      stores,
      serves: host !== undefined,
      recoveryFolder,
      claimFile,
      workers: () => this.workers,
      warn,
      beforePrint,
    };
  }

  get counts(): Counts {
    return this.engine?.counts ?? NO_COUNTS;
  }

  async explain(): Promise<string> {
    const streams = await streamsToExplain(this.pipeline, { ...this.surroundings, serves: true });
    return this.withEngine(streams, this.options.onReject, undefined, ({ engine }) => engine.explain());
  }

  /** Resolves when the sources have ended or the signal has stopped them, and all output is written. */
  async run(signal: AbortSignal): Promise<void> {
    this.surroundings = { ...this.surroundings, signal };
    const { pipeline, options, surroundings } = this;
    const { host } = options;
    const streams = await streamsToRun(pipeline, surroundings);
    this.live = streams.some(({ source }) => source.live) || pipeline.streams.some(({ loop }) => loop === Infinity);
    refuseOverwrites(pipeline);
    if (options.verify && (pipeline.streams.some(({ sites }) => sites) || pipeline.queries.some(({ site }) => site)))
      throw new UsageError('a layer of edge mode cannot be verified, since it lacks the records or the answers');
    const locations = allTargets(pipeline).map(({ location }) => location);
    const isLive = host !== undefined || streams.some(({ source }) => source.live);
    const recovers = this.recovers(isLive, locations);
    this.writesStore = recovers || locations.includes(STORE) || pipeline.queries.some(({ site }) => site);
    let rejects: RejectsFile | undefined;
    const onReject = (reject: StreamReject): void => {
      rejects?.add(reject);
      host?.onReject(reject);
      options.onReject?.(reject);
    };
    let refused = false;
    try {
      if (host !== undefined) await surroundings.store?.open();
      const marked = recovers ? await this.fingerprinted(streams, pipeline, isLive) : streams;
      await this.withEngine(marked, onReject, signal, async (wired) => {
        const { engine, data } = wired;
        if (recovers) await this.beginRecovery(isLive);
        if (pipeline.rejects !== undefined) rejects = new RejectsFile(pipeline.rejects, this.recovery?.continuesLive);
        if (host !== undefined) rejects?.open();
        else if (rejects !== undefined)
          (engine.queries[0] ?? engine.streams[0]).to({ open: () => rejects?.open(), write: () => {} });
        const verifier = options.verify
          ? (await import('../verify/verifier.ts')).verify(engine, { data, functions: pipeline.functions })
          : undefined;
        options.observe?.(wired);
        await host?.prepare(await this.hosted(wired));
        await (this.recovery?.run(engine, signal, host?.mayDiscard.bind(host)) ?? engine.run(signal));
        this.verdict = verifier?.summary();
      });
    } catch (error) {
      refused = error instanceof UsageError;
      if (!signal.aborted || (error !== signal.reason && !isStop(error))) throw error;
    } finally {
      rejects?.close(!refused);
    }
  }

  /**
   * A job on files whose results are printed or handed to a program starts over instead, since whoever takes them
   * expects them all. So does one that is verified, since the verifier's windows are in no checkpoint.
   */
  private recovers(isLive: boolean, locations: readonly string[]): boolean {
    const { store, checkpoint } = this.pipeline;
    const { host, verify, onReport } = this.options;
    if (host !== undefined && checkpoint === 'off')
      throw new UsageError('a server cannot do without checkpoints; give a longer interval in place of "off"');
    if (store === undefined || checkpoint === 'off' || verify === true) return false;
    return isLive || (locations.includes(STORE) && !locations.includes(STANDARD) && onReport === undefined);
  }

  private async beginRecovery(live: boolean): Promise<void> {
    const { Recovery } = await import('../recovery/recovery.ts');
    const { checkpoint, reset } = this.pipeline;
    const { store, warn } = this.surroundings;
    this.recovery = await Recovery.begin({ destination: store as StoreDestination, live, checkpoint, reset, warn });
  }

  private async fingerprinted(
    streams: readonly StreamOptions[],
    pipeline: Pipeline,
    isLiveJob: boolean,
  ): Promise<StreamOptions[]> {
    const { fingerprintOf } = await import('../recovery/fingerprint.ts');
    return streams.map((stream, i) =>
      stream.source.live ? stream : { ...stream, fingerprint: fingerprintOf(pipeline.streams[i], pipeline, isLiveJob) },
    );
  }

  private async hosted(wired: Wired): Promise<HostedJob> {
    const { surroundings, options } = this;
    return {
      ...wired,
      store: await (surroundings.store as StoreDestination).open(),
      attachmentOf: async (more) => {
        const streams = await this.fingerprinted(await streamsToRun(more, surroundings), more, true);
        return attachmentOf(more, streams, surroundings, options.onReport);
      },
      checkpoint: () => (this.recovery as Recovery).take(),
    };
  }

  /** With no signal the engine will not run, and nothing is fetched. */
  private async withEngine<T>(
    streams: readonly StreamOptions[],
    onReject: JobOptions['onReject'],
    signal: AbortSignal | undefined,
    work: (wired: Wired) => Promise<T>,
  ): Promise<T> {
    const { pipeline, surroundings } = this;
    const { store } = surroundings;
    const { tune, onWarning, onReport, host } = this.options;
    const { workers: count = 1, functions } = pipeline;
    const workers = count > 1 ? new (await import('../workers/pool.ts')).WorkerPool(count, functions) : undefined;
    this.workers = workers;
    try {
      const contexts = pipeline.streams.flatMap((stream) => stream.contexts ?? []);
      const data = {
        given: await loadStatic({ ...pipeline, contexts, onWarning: this.surroundings.warn }),
        stored: await store?.existing(),
      };
      const service = patientClient({ signal, onWarning });
      const engine = new Engine({
        functions,
        workers,
        data,
        service,
        clock: WALL_CLOCK,
        tune,
        onReject,
        onWarning,
        serving: host?.serving,
        onAdvances: (advances) => this.recovery?.writeAdvances(advances),
        onModels: store && this.writesStore ? async (models) => replaceModels(await store.open(), models) : undefined,
      });
      await engine.add(attachmentOf(pipeline, streams, surroundings, onReport));
      if (pipeline.queries.some(({ site }) => site))
        await (await import('../edge/site.ts')).connectSites(engine, pipeline, surroundings);
      // The engine has parsed the queries by now, and does not look at `data` until it plans them.
      if (signal !== undefined) Object.assign(data, await completeStatic(engine, data, store, signal, onWarning));
      this.engine = engine;
      return await work({ engine, data, service });
    } finally {
      await workers?.close();
      await store?.close();
    }
  }
}
