/** Reads a source, finite or live, that another stream's clock times, and gives its entries through its follower. */

import type { Stream } from '../stream/stream.ts';
import type { Follower } from './follower.ts';
import type { Input } from './input.ts';
import { type Driven, type Loop, Reading, SHORT_TURN } from './reading.ts';

/** How the streams that may time it are read. */
export interface Leaders {
  liveInput(stream: Stream): Input | undefined;
  isPaced(stream: Stream): boolean;
}

export class FollowingReading extends Reading {
  constructor(
    input: Input,
    engine: Driven,
    loop: Loop,
    private readonly leaders: Leaders,
  ) {
    super(input, engine, loop);
  }

  /** For input, or for its leader. */
  get isWaiting(): boolean {
    const follower = this.input.follower as Follower;
    return !this.mayFollow || (!follower.isDue && (this.state === 'filling' || !follower.wantsEntries));
  }

  /** Only live entries fall among their leader's, and only where that has a pace. Others come after its end. */
  private get mayFollow(): boolean {
    const { stream } = this;
    const leader = stream.leader as Stream;
    if (leader.watermark === Infinity || (stream.live && leader.live)) return true;
    return stream.live && this.leaders.isPaced(leader);
  }

  /** Each entry has its reports before the next is given, so that none depends on which came together. */
  async read(): Promise<void> {
    const { engine } = this;
    const follower = this.input.follower as Follower;
    if (this.ended || engine.stopped || !this.mayFollow) return;
    // A source gives nothing until it has been asked for these.
    void this.input.cursor.partitions;
    for (let left = SHORT_TURN; left > 0 && this.state === 'ready' && follower.wantsEntries; left--) {
      const entry = this.cursor.next();
      if (entry === undefined) this.fillInBackground();
      else if (!this.stream.live && this.skip > 0) this.skip--;
      else follower.accept(entry);
    }
    if (engine.clock !== undefined) follower.tick(engine.clock.now());
    if (this.state === 'drained' && follower.wantsEntries) follower.giveUp();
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
    const leader = this.leaders.liveInput(follower.leader);
    if (leader !== undefined && !engine.stopped) {
      leader.sequencer?.resume();
      if (leader.stream.watermark >= engine.attention.time) await engine.settle();
    }
    if (this.state !== 'drained' || !follower.isEmpty || engine.stopped) return;
    this.ended = true;
    this.stream.watermark = Infinity;
    await engine.settle();
  }
}
