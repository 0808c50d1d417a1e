/**
 * The reading loop. It gives the finite, the live and the following sources their turns, does the work that waits for
 * a gap between two steps, and sleeps when there is nothing to read.
 *
 * Invariant: one loop drives the engine, so no entry arrives in the middle of a step.
 */
import { FiniteMerge } from './finite-merge.ts';
import { FollowingReading, type Leaders } from './following-reading.ts';
import type { Input } from './input.ts';
import { LiveReading } from './live-reading.ts';
import { type Driven, type Loop, SHORT_TURN, TICK, TURN } from './reading.ts';

/** A loop that never has to wait lets sockets and timers in this often. */
const BREATH = 10;

export class Driver implements Loop {
  private readonly finite: FiniteMerge;
  private live: LiveReading[] = [];
  private following: FollowingReading[] = [];
  private readonly leaders: Leaders = {
    liveInput: (stream) => this.live.find((reading) => reading.stream === stream)?.input,
    isPaced: (stream) => this.finite.isPaced(stream),
  };
  private failure: { readonly thrown: unknown } | undefined = undefined;
  private endPause: () => void = () => {};
  private flushedAt = -Infinity;
  private breathedAt = 0;

  constructor(private readonly engine: Driven) {
    this.finite = new FiniteMerge(engine, this);
    engine.tasks.onQueued = () => this.wake();
    if (engine.relay !== undefined) engine.relay.onNews = () => this.wake();
  }

  add(input: Input): void {
    if (input.follower !== undefined) this.following.push(new FollowingReading(input, this.engine, this, this.leaders));
    else if (input.sequencer !== undefined) this.live.push(new LiveReading(input, this.engine, this));
    else this.finite.add(input);
  }

  remove(input: Input): void {
    for (const reading of [...this.live, ...this.following]) if (reading.input === input) reading.ended = true;
    this.following = this.following.filter((reading) => reading.input !== input);
    this.finite.remove(input);
    this.live = this.live.filter((reading) => reading.input !== input);
  }

  async run(): Promise<void> {
    const { engine } = this;
    const ticks = engine.serves || this.live.length + this.following.length > 0;
    const stopTicking = ticks ? engine.clock?.every(TICK, () => this.wake()) : undefined;
    try {
      await engine.settle();
      while (!engine.stopped && (engine.serves || this.isAnyOpen)) {
        this.check();
        if (engine.tasks.isWaiting) {
          await engine.relay?.drain();
          await engine.tasks.run();
          await engine.settle();
        } else if (engine.relay?.hasNews === true) await engine.settle();
        const hasFinite = await this.finite.read(this.turn);
        for (const reading of this.live) await reading.read(this.turn);
        for (const reading of this.following) await reading.read();
        if (!hasFinite && this.isQuiet) await this.pause();
        else await this.breathe();
      }
    } finally {
      stopTicking?.();
    }
  }

  wake(): void {
    this.endPause();
  }

  fail(thrown: unknown): void {
    this.failure = { thrown };
  }

  check(): void {
    if (this.failure !== undefined) throw this.failure.thrown;
  }

  /** Under steady input, sinks are flushed no more than once a tick. */
  async flush(): Promise<void> {
    const { engine } = this;
    const now = engine.clock?.now();
    if (now === undefined || Math.abs(now - this.flushedAt) >= TICK) {
      this.flushedAt = now ?? 0;
      await engine.flush();
    }
  }

  private get isAnyOpen(): boolean {
    return this.finite.isOpen || [...this.live, ...this.following].some(({ ended }) => !ended);
  }

  private get turn(): number {
    return this.following.some(({ stream }) => stream.live) ? SHORT_TURN : TURN;
  }

  /** Whether there is something to wait for, and every open live source is waiting for input or for another. */
  private get isQuiet(): boolean {
    const open = [...this.live, ...this.following].filter(({ ended }) => !ended);
    return (open.length > 0 || this.engine.serves) && open.every(({ isWaiting }) => isWaiting);
  }

  private async breathe(): Promise<void> {
    const { clock } = this.engine;
    if (clock?.breathe === undefined || Math.abs(clock.now() - this.breathedAt) < BREATH) return;
    await clock.breathe();
    this.breathedAt = clock.now();
  }

  /** Waits for input or for a tick. */
  private async pause(): Promise<void> {
    const { engine } = this;
    await this.flush();
    if (!this.isQuiet || engine.stopped || engine.tasks.isWaiting || this.failure !== undefined) return;
    if (engine.relay?.hasNews === true) return;
    await new Promise<void>((resolve) => {
      this.endPause = resolve;
    });
    await this.breathe();
  }
}
