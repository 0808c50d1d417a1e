/**
 * The engine: streams and continuous queries are added to it, and then it runs them until their sources end. One that
 * serves runs until it is stopped, and takes and drops streams and queries meanwhile.
 */
import { UsageError } from '../errors.ts';
import type { Shelf } from '../functions/definition.ts';
import { FunctionRegistry } from '../functions/registry.ts';
import { Attention } from './attention.ts';
import { Run } from './loop/run.ts';
import { Tasks } from './loop/tasks.ts';
import {
  type Declarations,
  type DeclaredQuery,
  type DeclaredStream,
  declareQuery,
  declareStream,
  type QueryHandle,
  readBy,
  type StreamHandle,
} from './network/declarations.ts';
import { explain, warnOfUnusedWorkers } from './network/explanation.ts';
import { prepareWithin } from './network/guard.ts';
import { Network } from './network/network.ts';
import type { Counts, EngineOptions, QueryOptions, Restoring, StreamOptions, StreamReject } from './options.ts';
import { Restorer } from './snapshot/restoring.ts';
import { takeSnapshot } from './snapshot/saving.ts';
import type { Snapshot } from './snapshot/snapshot.ts';
import type { SourceDescription } from './source.ts';
import { Relay } from './split/relay.ts';
import { type QueryStatus, queryStatus, type StreamStatus, streamStatus } from './status.ts';

export type { QueryHandle, StreamHandle };

export interface Attachment {
  readonly streams?: readonly StreamOptions[];
  readonly queries?: readonly QueryOptions[];
  /** Gives them their sinks. */
  readonly connect?: (added: Declarations) => void | Promise<void>;
}

export class Engine implements Declarations {
  streams: readonly DeclaredStream[] = [];
  queries: readonly DeclaredQuery[] = [];
  private readonly options: EngineOptions;
  private readonly functions: FunctionRegistry;
  private readonly relay: Relay | undefined;
  private readonly onReject: (reject: StreamReject) => void;
  private readonly attention = new Attention();
  private readonly tasks = new Tasks();
  private readonly dropped = { rejected: 0, late: 0 };
  private restorer: Restorer | undefined = undefined;
  private startingOver: ReadonlySet<string> = new Set();
  private network: Network | undefined = undefined;
  private running: Run | undefined = undefined;

  constructor(options: EngineOptions = {}) {
    const relay = options.workers && new Relay(options.workers, this.attention);
    const onReject = (reject: StreamReject): void => this.countReject(reject);
    this.relay = relay;
    this.attention.inTurn = relay?.inTurn;
    this.options = relay?.orderedOptions(options) ?? options;
    this.onReject = relay?.ordered(onReject) ?? onReject;
    this.functions = options.functions ?? new FunctionRegistry();
  }

  get counts(): Counts {
    const { running } = this;
    const read = running?.inputs.reduce((sum, { read }) => sum + read, 0) ?? 0;
    const reported = (running?.reporter.reported ?? 0) + (this.network?.givenReports ?? 0);
    const counts = { read, ...this.dropped, reported };
    return running?.progress === undefined ? counts : { ...counts, progress: running.progress };
  }

  /** Stays the same for as long as a new snapshot would hold nothing new. */
  get stamp(): string {
    const { read, rejected } = this.counts;
    const names = [this.streams, this.queries].map((list) => list.map(({ name }) => name));
    return JSON.stringify([read, rejected, this.running?.reporter.steps, names]);
  }

  get ending(): Run['ending'] {
    return this.running?.ending;
  }

  /** Once the run has begun: whether a finite stream or query gives all that it has again, from its start. */
  startsOver(name: string): boolean {
    return this.startingOver.has(name);
  }

  streamStatus(name: string): StreamStatus | undefined {
    const input = this.running?.inputs.find(({ stream }) => stream.name === name);
    return input && streamStatus(input);
  }

  /** What a running stream's source has said of itself. */
  descriptionOf(name: string): SourceDescription | undefined {
    const lifting = this.running?.inputs.find(({ stream }) => stream.name === name)?.stream.lifting;
    return lifting && { content: lifting.content, timeField: lifting.timeField };
  }

  queryStatus(name: string): QueryStatus | undefined {
    const member = this.network?.member(name);
    return member && queryStatus(member);
  }

  /** Between two steps: no later report of that query is timed before this. */
  reportedUntil(name: string): number {
    return this.network?.member(name)?.running?.watermark ?? -Infinity;
  }

  /** Before the run. */
  addStream(options: StreamOptions): DeclaredStream {
    const stream = declareStream(options, this, this.attention);
    this.streams = [...this.streams, stream];
    return stream;
  }

  /** Before the run. */
  addQuery(options: QueryOptions): DeclaredQuery {
    const query = prepareWithin(this.options.serving?.limits, options.file, () =>
      declareQuery(options, this, this.attention, this.functions),
    );
    this.queries = [...this.queries, query];
    return query;
  }

  /** Before the run. */
  async add({ streams = [], queries = [], connect }: Attachment): Promise<Declarations> {
    const added = { streams: [] as DeclaredStream[], queries: [] as DeclaredQuery[] };
    await this.orRemove(added, async () => {
      for (const stream of streams) added.streams.push(this.addStream(stream));
      for (const query of queries) added.queries.push(this.addQuery(query));
      await connect?.(added);
    });
    return added;
  }

  /** As `add`, but what the run would refuse is refused now, and left out. */
  async addChecked(attachment: Attachment): Promise<Declarations> {
    const added = await this.add(attachment);
    await this.orRemove(added, async () => {
      for (const { options } of added.streams) await options.source.describe();
      this.build(readBy(added, this), undefined, undefined);
    });
    return added;
  }

  /** Each query's plan. No source is opened. */
  async explain(): Promise<string> {
    return explain(await this.plan(), this.options);
  }

  /** Before the run, which then goes on from the snapshot. Finite sources must give what they gave before. */
  restore(restoring: Restoring): void {
    this.restorer = new Restorer(restoring);
  }

  /** Once for an engine. An abort stops it between two steps, with no unfinished window reported. */
  async run(signal?: AbortSignal): Promise<Counts> {
    if (this.network !== undefined) throw new Error('this engine has been run already');
    const { functions, relay } = this;
    const { onFailure } = functions;
    if (relay !== undefined) functions.onFailure = onFailure && relay.ordered(onFailure);
    try {
      // A live source may stay silent for ever before it can describe itself.
      const network = await unlessAborted(this.plan(), signal);
      if (network === undefined) return this.counts;
      this.checkGraphs(network, this.queries);
      warnOfUnusedWorkers(network, this.options);
      const { attention, tasks, options, restorer, onReject } = this;
      restorer?.load(network);
      const { streams } = network;
      this.startingOver = new Set(streams.flatMap(({ name, live }) => (live || restorer?.holds(name) ? [] : name)));
      this.restorer = undefined;
      this.network = network;
      this.running = new Run({ network, restorer, attention, tasks, relay, options, onReject });
      await this.running.complete(signal);
      return this.counts;
    } finally {
      this.tasks.close();
      if (relay !== undefined) functions.onFailure = onFailure;
    }
  }

  /** After the run, for an engine whose data outlives it: its queries stop following that data. */
  release(): void {
    this.network?.remove(this);
  }

  /** Does the work between two steps, once the run has begun. Nothing is read until it is done. */
  between<T>(work: () => T | Promise<T>): Promise<T> {
    return this.tasks.add(work);
  }

  /** Adds to a run, all or nothing. A new query sees the elements that come from now on. */
  async attach(attachment: Attachment): Promise<Declarations> {
    const descriptions = await Promise.all(attachment.streams?.map(({ source }) => source.describe()) ?? []);
    return this.between(async () => {
      const network = this.network as Network;
      const added = await this.add(attachment);
      await this.orRemove(added, async () => {
        network.add(added, descriptions);
        this.checkGraphs(network, added.queries);
        await this.running?.open(added);
      });
      return added;
    });
  }

  /** Takes these out of a run, and closes their sources and sinks. Refused while another query reads one. */
  detach(names: { readonly streams?: readonly string[]; readonly queries?: readonly string[] }): Promise<void> {
    return this.between(async () => {
      const streams = this.streams.filter(({ name }) => names.streams?.includes(name));
      const queries = this.queries.filter(({ name }) => names.queries?.includes(name));
      this.network?.checkRemoval({ streams, queries });
      await this.running?.describeModels();
      return this.remove({ streams, queries });
    });
  }

  /** In work given to `between`: resolves once every result so far has gone out. */
  async flush(): Promise<void> {
    await this.attention.drain();
    await this.running?.flush();
  }

  /** Where there are workers, this must come just before `snapshot`. It fetches their states. */
  async gather(shelf?: Shelf): Promise<void> {
    const { relay, network } = this;
    if (relay === undefined) return;
    for (const member of network?.members ?? []) member.sync();
    await relay.drain();
    await relay.workers.gather(shelf);
  }

  /** In work given to `between`, or after a run has ended cleanly. With no shelf, it holds everything itself. */
  snapshot(shelf?: Shelf): Snapshot {
    if (!this.tasks.isRunning && (this.ending ?? 'broken') === 'broken')
      throw new Error('a snapshot is taken between two steps');
    return takeSnapshot(this.network as Network, (this.running as Run).inputs, shelf);
  }

  /** The last snapshot is durable, so the sources may forget what lies before it. */
  commit(): void {
    for (const { cursor } of this.running?.inputs ?? []) cursor.commit?.();
  }

  private async orRemove(added: Declarations, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.remove(added);
      throw error;
    }
  }

  private async remove(removed: Declarations): Promise<void> {
    this.streams = this.streams.filter((stream) => !removed.streams.includes(stream));
    this.queries = this.queries.filter((query) => !removed.queries.includes(query));
    this.network?.remove(removed);
    await this.running?.close(removed);
  }

  private countReject(reject: StreamReject): void {
    this.dropped[reject.kind]++;
    const stream = this.streams.find(({ name }) => name === reject.stream);
    if (stream !== undefined) stream.dropped[reject.kind]++;
    this.options.onReject?.(reject);
  }

  private async plan(): Promise<Network> {
    const { streams, options, restorer } = this;
    // A wrong query is refused first, since a live source may be slow to say what it holds.
    if (streams.some(({ live }) => live)) this.build(this, undefined, undefined);
    const descriptions = await Promise.all(streams.map(({ options: { source } }) => source.describe()));
    const warn = (message: string): void => options.onWarning?.(message);
    while (restorer?.dropMisfits(this.build(this, descriptions, undefined), warn));
    return this.build(this, descriptions, warn);
  }

  /** With no descriptions, they are guessed. */
  private build(
    declarations: Declarations,
    descriptions: readonly SourceDescription[] | undefined,
    onWarning: EngineOptions['onWarning'],
  ): Network {
    const { options, functions, attention, relay, onReject, restorer } = this;
    const guessed = declarations.streams.map(
      ({ options: { mapping } }) => ({ content: mapping === undefined ? 'rdf' : 'records' }) as const,
    );
    const isGuess = descriptions === undefined;
    const network = new Network({ options: { ...options, onWarning }, functions, attention, relay, onReject, isGuess });
    network.add(declarations, descriptions ?? guessed, restorer);
    return network;
  }

  private checkGraphs({ members }: Network, queries: readonly DeclaredQuery[]): void {
    for (const { declared, missing } of members.filter(({ declared }) => queries.includes(declared))) {
      for (const name of missing) {
        const { given, stored } = this.options.data ?? {};
        const problem = `the graph <${name}> is empty or was not given`;
        if (stored === undefined && given?.mutable !== true)
          throw new UsageError(`${problem}; name its file with --graph`, { file: declared.query.file });
        this.options.onWarning?.(`${problem}; the query "${declared.name}" will see it once it is stored`);
      }
    }
  }
}

function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve(undefined);
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', stop));
  });
}
