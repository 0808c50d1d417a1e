/**
 * The reading loop. It merges the finite sources by time, takes from the live ones what is at hand, and stops to
 * attend to reports and sinks. It is the outer loop of every benchmark, so it awaits nothing for an entry.
 *
 * Invariant: one loop drives the engine, so no entry arrives in the middle of a step.
 */
import type { Follower } from './follower.ts';
import type { Input } from './input.ts';
import type { Clock } from './options.ts';
import type { Attention } from './outlet.ts';
import type { Relay } from './relay.ts';
import type { Sequencer } from './sequencer.ts';
import type { Cursor, Entry } from './source.ts';
import type { Stream } from './stream.ts';
import type { Tasks } from './tasks.ts';

export interface Driven {
  readonly attention: Attention;
  readonly clock: Clock | undefined;
  readonly tasks: Tasks;
  readonly relay: Relay | undefined;
  readonly stopped: boolean;
  /** Whether it goes on when every source has ended. */
  readonly serves: boolean;
  /** Makes the reports that are due, and waits for the sinks. */
  settle(): Promise<void>;
  /** Input has paused. */
  flush(): Promise<void>;
  /** Sends out at once what has been made from streams that another times. */
  answer(): Promise<void>;
  /** A source has failed. Tells whether the others go on. */
  isolate(input: Input, thrown: unknown): boolean;
}

interface Reading {
  readonly input: Input;
  readonly stream: Stream;
  readonly cursor: Pick<Cursor, 'next' | 'fill'>;
  /** A finite source's next entry. */
  head: Entry | undefined;
  /** After a restore, how many of its entries had been taken already. */
  skip: number;
  /** Of a live source: whether it may have entries at hand, is waiting for more, or has given its last. */
  state: 'ready' | 'filling' | 'drained';
  ended: boolean;
  /** Of a live source: when it last had its turn. */
  turnAt?: number;
}

/** A live entry dated further ahead of the clock than this would make everything after it late. */
export const MOST_AHEAD = 3_600_000;
export const TOO_FAR_AHEAD =
  "its time is more than an hour ahead of this machine's clock; check the sender's clock and zone";
const TICK = 50;
/** A longer gap between two turns means that the thread was held up, and a server heard no sender meanwhile. */
const STALL = 4 * TICK;
/** A loop that never has to wait lets sockets and timers in this often. */
const BREATH = 10;
/** How many entries one source gives before the others have their turn. */
const TURN = 4096;
/** As that, where the entries of some stream are to be answered at once. */
const SHORT_TURN = 256;

export class Driver {
  private finite: Reading[] = [];
  private live: Reading[] = [];
  /** Those that another stream's clock times, be they finite or live. */
  private following: Reading[] = [];
  private failure: { readonly thrown: unknown } | undefined = undefined;
  private wake: () => void = () => {};
  private flushedAt = -Infinity;
  private breathedAt = 0;

  constructor(private readonly engine: Driven) {
    engine.tasks.onQueued = () => this.wake();
    if (engine.relay !== undefined) engine.relay.onNews = () => this.wake();
  }

  add(input: Input): void {
    const { stream, sequencer, follower } = input;
    const cursor = this.engine.serves ? failingInFill(input.cursor) : input.cursor;
    const reading: Reading = {
      input,
      stream,
      cursor,
      head: undefined,
      skip: stream.sequence,
      state: 'ready',
      ended: false,
    };
    if (follower !== undefined) this.following.push(reading);
    else (sequencer === undefined ? this.finite : this.live).push(reading);
  }

  remove(input: Input): void {
    for (const reading of [...this.live, ...this.following]) if (reading.input === input) reading.ended = true;
    this.following = this.following.filter((reading) => reading.input !== input);
    this.finite = this.finite.filter((reading) => reading.input !== input);
    this.live = this.live.filter((reading) => reading.input !== input);
  }

  /** Ends a wait for input, after the engine has been told to stop. */
  interrupt(): void {
    this.wake();
  }

  async run(): Promise<void> {
    const { engine } = this;
    const ticks = engine.serves || this.live.length + this.following.length > 0;
    const stopTicking = ticks ? engine.clock?.every(TICK, () => this.wake()) : undefined;
    try {
      await engine.settle();
      while (!engine.stopped && (engine.serves || this.isAnyOpen)) {
        if (this.failure !== undefined) throw this.failure.thrown;
        if (engine.tasks.isWaiting) {
          await engine.relay?.drain();
          await engine.tasks.run();
          await engine.settle();
        } else if (engine.relay?.hasNews === true) await engine.settle();
        const hasFinite = await this.readFinite();
        for (const reading of this.live) await this.readLive(reading);
        for (const reading of this.following) await this.readFollowing(reading);
        if (!hasFinite && this.isQuiet) await this.pause();
        else await this.breathe();
      }
    } finally {
      stopTicking?.();
    }
  }

  private get isAnyOpen(): boolean {
    return [...this.finite, ...this.live, ...this.following].some(({ ended }) => !ended);
  }

  private get turn(): number {
    return this.following.some(({ stream }) => stream.live) ? SHORT_TURN : TURN;
  }

  /** Whether there is something to wait for, and every open live source is waiting for input or for another. */
  private get isQuiet(): boolean {
    const open = [...this.live, ...this.following].filter(({ ended }) => !ended);
    return (open.length > 0 || this.engine.serves) && open.every((reading) => this.isWaiting(reading));
  }

  private isWaiting(reading: Reading): boolean {
    const { follower } = reading.input;
    if (follower === undefined) return reading.state === 'filling' || isHeld(reading.stream);
    return !this.mayFollow(reading) || (!follower.isDue && (reading.state === 'filling' || !follower.wantsEntries));
  }

  /** Only live entries fall among their leader's, and only where that has a pace. Others come after its end. */
  private mayFollow({ stream }: Reading): boolean {
    const leader = stream.leader as Stream;
    if (leader.watermark === Infinity || (stream.live && leader.live)) return true;
    return stream.live && this.finite.some((other) => other.stream === leader && isPaced(other));
  }

  /** Each entry has its reports before the next is given, so that none depends on which came together. */
  private async readFollowing(reading: Reading): Promise<void> {
    const { engine } = this;
    const follower = reading.input.follower as Follower;
    if (reading.ended || engine.stopped || !this.mayFollow(reading)) return;
    // A source gives nothing until it has been asked for these.
    void reading.input.cursor.partitions;
    for (let left = SHORT_TURN; left > 0 && reading.state === 'ready' && follower.wantsEntries; left--) {
      const entry = reading.cursor.next();
      if (entry === undefined) this.fill(reading);
      else if (!reading.stream.live && reading.skip > 0) reading.skip--;
      else follower.accept(entry);
    }
    if (engine.clock !== undefined) follower.tick(engine.clock.now());
    if (reading.state === 'drained' && follower.wantsEntries) follower.giveUp();
    if (follower.isDue) {
      await engine.settle();
      await engine.relay?.drain();
      // The last reports of a leader that has ended move the clock once more.
      await engine.settle();
      follower.stamp();
      while (!engine.stopped && follower.give()) await engine.settle();
      follower.holdLeader();
      await engine.answer();
    }
    const leader = this.live.find(({ stream }) => stream === follower.leader);
    if (leader !== undefined && !engine.stopped) {
      leader.input.sequencer?.resume();
      if (leader.stream.watermark >= engine.attention.time) await engine.settle();
    }
    if (reading.state !== 'drained' || !follower.isEmpty || engine.stopped) return;
    reading.ended = true;
    reading.stream.watermark = Infinity;
    await engine.settle();
  }

  /** Gives whether any finite source has more. */
  private async readFinite(): Promise<boolean> {
    const { engine } = this;
    for (const reading of this.finite)
      if (reading.head === undefined && !reading.ended) await this.refill(reading, true);
    for (let left = this.turn; left > 0 && !engine.stopped; ) {
      let next: Reading | undefined;
      // A paced source with nothing due may yet give an entry at its watermark.
      let horizon = Infinity;
      for (const { head, ended, stream } of this.finite)
        if (head === undefined && !ended) horizon = Math.min(horizon, stream.watermark - 1);
      let until = horizon;
      for (const reading of this.finite) {
        if (reading.head === undefined || reading.head.time > horizon) continue;
        if (next === undefined || reading.head.time < (next.head as Entry).time) {
          // An earlier stream wins a tie, so a later one must stop before its time.
          until = Math.min(until, (next?.head?.time ?? Infinity) - 1);
          next = reading;
        } else until = Math.min(until, reading.head.time);
      }
      if (next === undefined) {
        if (horizon === Infinity) return false;
        await engine.settle();
        await this.flush();
        break;
      }
      left -= this.pump(next, until, left);
      if (next.head === undefined) await this.refill(next, false);
      if (next.stream.watermark >= engine.attention.time) await engine.settle();
    }
    return true;
  }

  /**
   * Pushes one source's entries up to a time, until something else needs doing. Gives how many. A report comes before
   * the entry that makes it due, wherever else the loop pauses, or the pauses would change the order of random draws.
   */
  private pump(reading: Reading, until: number, most: number): number {
    const { stream, cursor } = reading;
    const { engine } = this;
    const { attention } = engine;
    let entry = reading.head;
    let count = 0;
    do {
      stream.push(entry as Entry, (entry as Entry).time);
      entry = cursor.next();
    } while (
      ++count < most &&
      entry !== undefined &&
      entry.time <= until &&
      entry.time < attention.time &&
      !engine.stopped
    );
    reading.head = entry;
    if (entry !== undefined) stream.watermark = entry.time;
    return count;
  }

  /** A paced source is waited for once at most, and may be left with no head. */
  private async refill(reading: Reading, waits: boolean): Promise<void> {
    const { stream, cursor, input } = reading;
    for (let mayWait = waits; !this.engine.stopped; mayWait = false) {
      reading.head = cursor.next();
      if (reading.head === undefined) {
        if (!mayWait && input.cursor.reached !== undefined) {
          stream.watermark = Math.max(stream.watermark, input.cursor.reached);
          return;
        }
        if (await cursor.fill().catch((thrown) => this.fail(reading, thrown))) continue;
        if (this.failure !== undefined) throw this.failure.thrown;
        // A source that was stopped has not ended, and its windows are not complete.
        if (this.engine.stopped || reading.ended) return;
        reading.ended = true;
        stream.watermark = Infinity;
        await this.engine.settle();
        return;
      }
      if (reading.skip === 0) {
        stream.watermark = reading.head.time;
        return;
      }
      reading.skip--;
    }
  }

  private async readLive(reading: Reading): Promise<void> {
    const { engine } = this;
    const { stream, cursor, input } = reading;
    const sequencer = input.sequencer as Sequencer;
    if (reading.ended || engine.stopped || isHeld(stream)) return;
    const now = engine.clock?.now();
    if (reading.state === 'drained') {
      reading.ended = true;
      sequencer.end();
      await engine.settle();
      return;
    }
    sequencer.expect(input.cursor.partitions);
    // Only a clock that breathes shares its thread with sockets.
    if (engine.serves && engine.clock?.breathe !== undefined && now !== undefined) {
      const gap = now - (reading.turnAt ?? now);
      if (gap > STALL) sequencer.excuse(gap, now);
      reading.turnAt = now;
    }
    if (reading.state === 'filling' && now !== undefined) sequencer.tick(now, input.cursor);
    for (let left = this.turn; left > 0 && !engine.stopped; left--) {
      if (stream.watermark >= engine.attention.time) await engine.settle();
      if (reading.state !== 'ready' || engine.stopped || isHeld(stream)) return;
      const entry = cursor.next();
      if (entry === undefined) this.fill(reading);
      else if (now !== undefined && entry.time > now + MOST_AHEAD) {
        input.rejectEntry(entry, TOO_FAR_AHEAD);
      } else sequencer.accept(entry);
    }
  }

  private fill(reading: Reading): void {
    reading.state = 'filling';
    for (const partition of reading.input.cursor.retired?.() ?? []) reading.input.sequencer?.retire(partition);
    // The time that reports and sinks took is not the source's silence.
    if (this.engine.clock !== undefined) reading.input.sequencer?.listen(this.engine.clock.now());
    reading.cursor
      .fill()
      .then(
        (more) => {
          reading.state = more ? 'ready' : 'drained';
        },
        (thrown) => this.fail(reading, thrown),
      )
      .finally(() => this.wake());
  }

  /** A stream that fails has not ended: its watermark stays, so none of its unfinished windows is reported. */
  private fail(reading: Reading, thrown: unknown): void {
    if (reading.ended) return;
    reading.input.follower?.giveUp();
    if (this.engine.isolate(reading.input, thrown)) reading.ended = true;
    else this.failure = { thrown };
  }

  private async breathe(): Promise<void> {
    const { clock } = this.engine;
    if (clock?.breathe === undefined || Math.abs(clock.now() - this.breathedAt) < BREATH) return;
    await clock.breathe();
    this.breathedAt = clock.now();
  }

  /** Under steady input, sinks are flushed no more than once a tick. */
  private async flush(): Promise<void> {
    const { engine } = this;
    const now = engine.clock?.now();
    if (now === undefined || Math.abs(now - this.flushedAt) >= TICK) {
      this.flushedAt = now ?? 0;
      await engine.flush();
    }
  }

  /** Waits for input or for a tick. */
  private async pause(): Promise<void> {
    const { engine } = this;
    await this.flush();
    if (!this.isQuiet || engine.stopped || engine.tasks.isWaiting || this.failure !== undefined) return;
    if (engine.relay?.hasNews === true) return;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
    await this.breathe();
  }
}

function isHeld(stream: Stream): boolean {
  return stream.limit !== undefined && stream.hasReached(stream.limit);
}

function isPaced({ input }: Reading): boolean {
  return input.cursor.reached !== undefined;
}

/** Puts off what `next` throws until `fill`, where it is known to be the source's fault and not a sink's. */
function failingInFill(cursor: Cursor): Reading['cursor'] {
  let failure: { readonly thrown: unknown } | undefined;
  return {
    next() {
      try {
        return cursor.next();
      } catch (thrown) {
        failure = { thrown };
        return undefined;
      }
    },
    fill: async () => (failure === undefined ? cursor.fill() : Promise.reject(failure.thrown)),
  };
}
