/** One run of a network: opens its sources and sinks, drives it, and closes them again however it ends. */
import { QuadrillError } from '../../errors.ts';
import type { Saved } from '../../terms/saved.ts';
import { PROMPT } from '../../time/window.ts';
import type { Attention } from '../attention.ts';
import type { Declarations, DeclaredStream } from '../network/declarations.ts';
import type { Network } from '../network/network.ts';
import type { Clock, Counts, EngineOptions, StreamReject } from '../options.ts';
import type { Restorer } from '../snapshot/restoring.ts';
import { savedText } from '../snapshot/saved-text.ts';
import type { Relay } from '../split/relay.ts';
import { divisionOf } from '../split/stream-division.ts';
import type { Stream } from '../stream/stream.ts';
import { Driver } from './driver.ts';
import { Input } from './input.ts';
import { OpenSinks } from './open-sinks.ts';
import type { Driven } from './reading.ts';
import { Reporter } from './reporter.ts';
import type { Tasks } from './tasks.ts';

export interface RunSetup {
  readonly network: Network;
  readonly restorer: Restorer | undefined;
  readonly attention: Attention;
  readonly tasks: Tasks;
  readonly relay: Relay | undefined;
  readonly options: EngineOptions;
  readonly onReject: (reject: StreamReject) => void;
}

export class Run implements Driven {
  readonly attention: Attention;
  readonly clock: Clock | undefined;
  readonly tasks: Tasks;
  readonly relay: Relay | undefined;
  readonly serves: boolean;
  readonly reporter: Reporter;
  readonly sinks = new OpenSinks();
  inputs: readonly Input[] = [];
  stopped = false;
  /** `broken` if a step was left half done, or a result may not have gone out. */
  ending: 'complete' | 'stopped' | 'broken' | undefined = undefined;
  progress: Counts['progress'] = undefined;
  private readonly driver: Driver;

  constructor(private readonly setup: RunSetup) {
    this.attention = setup.attention;
    this.clock = setup.options.clock;
    this.tasks = setup.tasks;
    this.relay = setup.relay;
    this.serves = setup.options.serving !== undefined;
    this.reporter = new Reporter(setup.network, this, () => this.noteAdvances());
    this.driver = new Driver(this);
  }

  async complete(signal: AbortSignal | undefined): Promise<void> {
    const stop = (): void => {
      this.stopped = true;
      for (const input of this.inputs) input.abort();
      this.driver.wake();
    };
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    const failures: unknown[] = [];
    let isWhole = true;
    const attempt = async (work: () => unknown): Promise<void> => {
      try {
        await work();
      } catch (thrown) {
        isWhole = false;
        // A source may answer the stop by throwing its reason.
        if (!(this.stopped && thrown instanceof Error && thrown.name === 'AbortError')) failures.push(thrown);
      }
    };
    await attempt(async () => {
      const { network, restorer } = this.setup;
      // A server's later queries must get the users' modules as they were when it started.
      if (this.serves || network.members.some(({ depth }) => depth > 0)) await this.relay?.workers.start();
      await this.open(network.declarations, restorer);
      isWhole = !this.stopped;
      try {
        await this.driver.run();
        if (this.stopped) for (const input of this.inputs) input.handOver();
      } finally {
        // What came before a failure still goes out, and a failure in that is the earlier one.
        await this.relay?.drain();
      }
      await this.describeModels();
      if (!this.stopped) this.checkSomethingWasRead();
    });
    signal?.removeEventListener('abort', stop);
    await attempt(() => this.attention.drain());
    const complete = !this.stopped && failures.length === 0;
    if (!complete) for (const input of this.inputs) input.abort();
    for (const { cursor } of this.inputs) await attempt(() => cursor.close());
    for (const sink of this.sinks.all) await attempt(() => sink.close?.(complete));
    this.ending = !isWhole ? 'broken' : complete ? 'complete' : 'stopped';
    if (failures.length > 0) throw failures[0];
  }

  /** For what has just been added to the network. */
  async open(added: Declarations, restorer?: Restorer): Promise<void> {
    const inputs = added.streams.map((declared) => this.inputOf(declared, restorer));
    this.inputs = [...this.inputs, ...inputs];
    for (const input of inputs) {
      if (this.stopped) input.abort();
      await input.open();
    }
    for (const { follower, isResumable } of inputs) {
      const leader = this.inputs.find(({ stream }) => stream === follower?.leader);
      if (follower === undefined || leader === undefined) continue;
      follower.notes = isResumable && leader.isResumable && this.setup.options.onAdvances !== undefined;
      if (!follower.notes) follower.giveUp();
    }
    // Opening a sink may empty its file, for a run that will write nothing.
    if (this.stopped) return;
    await this.sinks.open(added);
    for (const input of inputs) this.driver.add(input);
    this.attention.time = -Infinity;
  }

  /** For what has just been removed from the network. */
  async close(removed: Declarations): Promise<void> {
    const going = this.inputs.filter(({ declared }) => removed.streams.includes(declared));
    this.inputs = this.inputs.filter((input) => !going.includes(input));
    for (const input of going) {
      input.follower?.giveUp();
      this.driver.remove(input);
      input.abort();
    }
    for (const { cursor } of going) await cursor.close();
    await this.sinks.close(removed);
  }

  settle(): Promise<void> {
    return this.reporter.settle();
  }

  async flush(): Promise<void> {
    if (this.setup.network.models.areUsed) await this.describeModels();
    await this.sinks.flush();
  }

  async describeModels(): Promise<void> {
    const { network, options } = this.setup;
    if (options.onModels === undefined) return;
    const changed = [...network.models.describeChanged()];
    if (changed.length > 0) await options.onModels(changed);
  }

  async answer(): Promise<void> {
    await this.relay?.drain();
    await this.attention.drain();
    for (const { declared, results } of this.setup.network.members)
      if (results.rank >= PROMPT) await this.sinks.flushOf(declared);
  }

  isolate(input: Input, thrown: unknown): boolean {
    const { serving } = this.setup.options;
    if (serving === undefined || this.stopped) return false;
    input.failure = { thrown };
    serving.onFailure({ kind: 'stream', name: input.stream.name, thrown });
    return true;
  }

  private inputOf(declared: DeclaredStream, restorer: Restorer | undefined): Input {
    const { network, options, onReject } = this.setup;
    return new Input({
      declared,
      stream: network.inputs.get(declared) as Stream,
      options,
      division: divisionOf(declared, network, options),
      restored: restorer?.source(declared.name),
      onReject,
      onProgress: (progress) => {
        this.progress = progress;
      },
      noteAdvances: () => this.noteAdvances(),
    });
  }

  private noteAdvances(): void {
    const { inputs } = this;
    if (!inputs.some(({ orderer }) => orderer?.hasAdvanced)) return;
    const advances = inputs
      .filter(({ orderer }) => orderer?.hasAdvanced)
      .map(({ stream, orderer }): Saved => [stream.name, orderer?.advances()]);
    this.setup.options.onAdvances?.(savedText(advances));
  }

  private checkSomethingWasRead(): void {
    const unread = this.inputs.find(({ stream, declared }) => stream.sequence === 0 && declared.dropped.rejected > 0);
    if (unread !== undefined)
      throw new QuadrillError(
        `nothing could be read from the stream <${unread.stream.name}>: every record was rejected`,
      );
  }
}
