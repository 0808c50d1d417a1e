/**
 * The worker threads of one job. They start when a query first needs them.
 *
 * Batches and the backlog are measured in time, by what calls have cost lately. So a cheap function is not swamped by
 * hand-overs, and a slow one does not hold up a checkpoint or a stop. The `workers` benchmark measures this.
 */
import { resolve } from 'node:path';
import type { Shelf } from '../../engine/functions/definition.ts';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { HostedStates, KeyedSite, Reply, Workers } from '../../engine/operators/workers.ts';
import { isDefinedInPlace, modulesOf } from '../pipeline/functions.ts';
import type { SiteBytes } from './messages.ts';
import type { ParsingThreads } from './parsing/parser.ts';
import { Thread, type ThreadListener } from './thread.ts';
import { type Lender, ThreadStates } from './thread-states.ts';

/** In milliseconds: the work in a full batch, and the longest that a call waits for its batch to fill. */
const BATCH_TIME = 4;
const MOST_CALLS_A_BATCH = 256;
/** Enough to keep a thread busy while the engine writes a report, or while the keys lean towards another thread. */
const BATCHES_A_THREAD = 32;

export class WorkerPool implements Workers, Lender, ThreadListener {
  failure: Error | undefined = undefined;
  onNews: () => void = () => {};
  private readonly modules: readonly string[];
  private readonly sites = new Map<number, ThreadStates>();
  /** For each wait that a failure must end. */
  private readonly refusals = new Set<(error: Error) => void>();
  private threads: readonly Thread[] = [];
  private siteCount = 0;
  private unanswered = 0;
  /** In milliseconds. */
  private callTime = BATCH_TIME / 4;
  private batchSize = 4;
  private timer: NodeJS.Timeout | undefined = undefined;
  private closed = false;

  constructor(
    readonly count: number,
    private readonly functions: FunctionRegistry,
  ) {
    this.modules = modulesOf(functions).map((path) => resolve(path));
  }

  get isFull(): boolean {
    return this.unanswered > this.count * BATCHES_A_THREAD * this.batchSize;
  }

  knows(name: string): boolean {
    return !isDefinedInPlace(this.functions, name);
  }

  host(site: KeyedSite): HostedStates {
    return new ThreadStates(this.siteCount++, site, this);
  }

  /** For one stream of messages. A thread that is lost stops the job, which must not wait for its answers first. */
  parsers(): ParsingThreads {
    const [stream, threads] = [this.siteCount++, this.started()];
    return {
      count: this.count,
      ask: (thread, request) =>
        this.unlessLost([threads[thread].parse(stream, request)]).then(
          ([reply]) => reply,
          () => undefined,
        ),
      close() {
        for (const thread of threads) thread.send({ kind: 'parse', stream, request: undefined });
      },
    };
  }

  async start(): Promise<void> {
    await this.unlessLost(this.started().map((thread) => thread.loaded()));
  }

  hurry(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const thread of this.threads) thread.sendCalls();
  }

  async gather(shelf: Shelf | undefined): Promise<void> {
    if (this.sites.size === 0) return;
    const saved = await this.unlessLost(this.threads.map((thread) => thread.save(shelf)));
    for (const states of this.sites.values()) states.saved = [];
    for (const [site, entries] of saved.flat()) this.sites.get(site)?.saved?.push(entries);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await Promise.all(this.threads.map((thread) => thread.close()));
  }

  enrol(states: ThreadStates): readonly Thread[] {
    this.sites.set(states.id, states);
    return this.started();
  }

  withdraw({ id }: ThreadStates): void {
    this.sites.delete(id);
  }

  ask(thread: Thread): Reply {
    const reply = thread.expect();
    this.unanswered++;
    if (thread.gathered >= this.batchSize) thread.sendCalls();
    else this.timer ??= setTimeout(() => this.hurry(), BATCH_TIME);
    return reply;
  }

  onResults(calls: number, milliseconds: number): void {
    this.unanswered -= calls;
    this.callTime += (milliseconds / calls - this.callTime) / 4;
    this.batchSize = Math.min(Math.ceil(BATCH_TIME / this.callTime), MOST_CALLS_A_BATCH);
    this.onNews();
  }

  onGrowth(growth: SiteBytes): void {
    for (const [site, bytes] of growth) {
      const states = this.sites.get(site);
      if (states !== undefined) states.bytes += bytes;
    }
  }

  onFailure(error: Error): void {
    if (this.closed || this.failure !== undefined) return;
    this.failure = error;
    for (const refuse of this.refusals) refuse(error);
    this.onNews();
  }

  private started(): readonly Thread[] {
    const { count, modules } = this;
    if (this.threads.length === 0)
      this.threads = Array.from({ length: count }, (_, i) => new Thread(`worker ${i + 1} of ${count}`, modules, this));
    return this.threads;
  }

  private unlessLost<T>(answers: readonly Promise<T>[]): Promise<T[]> {
    return new Promise((accept, refuse) => {
      if (this.failure !== undefined) throw this.failure;
      this.refusals.add(refuse);
      Promise.all(answers)
        .then(accept, refuse)
        .finally(() => this.refusals.delete(refuse));
    });
  }
}
