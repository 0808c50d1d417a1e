/**
 * The work that an engine with workers has put off, in the order in which one thread would have done it.
 *
 * Stage 0 is the reading loop, and each later stage has a queue. Work for a later stage passes through every queue on
 * the way, so what a stage adds falls into its place. Reports, warnings and rejects leave from the last stage.
 * Invariant: outside `advance`, the stage is 0.
 */
import type { Reply, Workers } from '../../operators/workers.ts';
import { Queue } from '../../time/queue.ts';
import type { Attention } from '../attention.ts';
import type { EngineOptions } from '../options.ts';

export interface Errand {
  readonly stage: number;
  /** It waits for this. */
  readonly reply?: Reply;
  /** Its query has failed in that stage, so what had not got past there is dropped. */
  readonly lane?: { readonly brokenAt: number };
  run(): Promise<void> | undefined;
}

/** A window may be long, so the reading loop comes back after this many errands even with no report due. */
const ERRANDS_BETWEEN_VISITS = 256;
/** Bounds memory where much work waits behind few calls. */
const MOST_ERRANDS = 1 << 17;

export class Relay {
  /** The one that is running. */
  stage = 0;
  /** Whether there are replies, or errands that need none, which `advance` has not seen. */
  hasNews = false;
  /** Changes whenever the thread may have done something else since the last errand. */
  turn = 0;
  onNews: () => void = () => {};
  /** That of stage s is at s − 1. */
  private queues: Queue<Errand>[] = [];
  private size = 0;
  private added = 0;
  private wake: () => void = () => {};

  constructor(
    readonly workers: Workers,
    private readonly attention: Attention,
  ) {
    workers.onNews = () => {
      this.hasNews = true;
      this.wake();
      this.onNews();
    };
  }

  /** Only while no work is put off. */
  setDepth(depth: number): void {
    this.queues = Array.from({ length: depth }, () => new Queue());
  }

  /** For a later stage than the running one. */
  add(errand: Errand): void {
    this.queues[this.stage].push(errand);
    // No reply will come to set this one going.
    if (this.size++ === 0 && this.stage === 0 && errand.reply === undefined) this.hasNews = true;
    if (++this.added >= ERRANDS_BETWEEN_VISITS) this.attention.time = -Infinity;
  }

  /** Does what can be seen from outside, after all that came before it. */
  readonly inTurn = (effect: () => void): void => {
    const stage = this.queues.length;
    if (this.stage === stage || (this.stage === 0 && this.size === 0)) effect();
    else this.add({ stage, run: () => void effect() });
  };

  /** The listener, told of each thing in its turn. */
  ordered<T>(listener: (item: T) => void): (item: T) => void {
    return (item) => this.inTurn(() => listener(item));
  }

  orderedOptions(options: EngineOptions): EngineOptions {
    const { onWarning, serving } = options;
    return {
      ...options,
      onWarning: onWarning && this.ordered(onWarning),
      serving: serving && { ...serving, onFailure: this.ordered((failure) => serving.onFailure(failure)) },
    };
  }

  /** Does what the replies allow, and waits while the workers are too far behind. */
  async keepUp(): Promise<void> {
    await this.advance();
    while (this.size > MOST_ERRANDS || (this.size > 0 && this.workers.isFull)) await this.advanceAfterNews();
  }

  /** Resolves once no work is put off. */
  async drain(): Promise<void> {
    await this.advance();
    while (this.size > 0) {
      this.workers.hurry();
      await this.advanceAfterNews();
    }
  }

  private async advanceAfterNews(): Promise<void> {
    if (!this.hasNews) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    await this.advance();
  }

  private async advance(): Promise<void> {
    const { queues, attention } = this;
    this.hasNews = false;
    this.turn++;
    try {
      for (let stage = 1; stage <= queues.length; stage++) {
        this.stage = stage;
        for (let errand = this.take(); errand !== undefined; errand = this.take()) {
          const waiting = errand.run();
          if (waiting === undefined && !attention.isWaiting) continue;
          await waiting;
          await attention.drain();
          this.turn++;
        }
      }
    } catch (thrown) {
      // One thread would have stopped here, having done only what the later stages still hold.
      for (let i = 0; i < this.stage; i++) {
        this.size -= queues[i].size;
        queues[i] = new Queue();
      }
      throw thrown;
    } finally {
      this.stage = this.added = 0;
    }
    if (this.workers.failure !== undefined) throw this.workers.failure;
  }

  /** The running stage's next errand, if it need not wait. */
  private take(): Errand | undefined {
    const { stage, queues } = this;
    const queue = queues[stage - 1];
    for (let errand = queue.first; errand !== undefined; errand = queue.first) {
      const isDropped = errand.lane !== undefined && errand.lane.brokenAt >= stage;
      if (!isDropped && errand.stage === stage && errand.reply?.done === false) return undefined;
      queue.shift();
      if (!isDropped && errand.stage > stage) queues[stage].push(errand);
      else {
        this.size--;
        if (!isDropped) return errand;
      }
    }
    return undefined;
  }
}
