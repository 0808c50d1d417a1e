/** Takes from a live source what is at hand, and gives it to the stream's sequencer. It never waits for more. */
import { Reading, TICK } from './reading.ts';
import type { Sequencer } from './sequencer.ts';

/** A live entry dated further ahead of the clock than this would make everything after it late. */
export const MOST_AHEAD = 3_600_000;
export const TOO_FAR_AHEAD =
  "its time is more than an hour ahead of this machine's clock; check the sender's clock and zone";
/** A longer gap between two turns means that the thread was held up, and a server heard no sender meanwhile. */
const STALL = 4 * TICK;

export class LiveReading extends Reading {
  /** When it last had its turn. */
  private turnAt: number | undefined = undefined;

  /** For input, or for a stream that it times. */
  get isWaiting(): boolean {
    return this.state === 'filling' || this.isHeld;
  }

  private get isHeld(): boolean {
    const { stream } = this;
    return stream.limit !== undefined && stream.hasReached(stream.limit);
  }

  async read(turn: number): Promise<void> {
    const { engine, stream, cursor, input } = this;
    const sequencer = input.sequencer as Sequencer;
    if (this.ended || engine.stopped || this.isHeld) return;
    const now = engine.clock?.now();
    if (this.state === 'drained') {
      this.ended = true;
      sequencer.end();
      await engine.settle();
      return;
    }
    sequencer.expect(input.cursor.partitions);
    // Only a clock that breathes shares its thread with sockets.
    if (engine.serves && engine.clock?.breathe !== undefined && now !== undefined) {
      const gap = now - (this.turnAt ?? now);
      if (gap > STALL) sequencer.excuse(gap, now);
      this.turnAt = now;
    }
    if (this.state === 'filling' && now !== undefined) sequencer.tick(now, input.cursor);
    for (let left = turn; left > 0 && !engine.stopped; left--) {
      if (stream.watermark >= engine.attention.time) await engine.settle();
      if (this.state !== 'ready' || engine.stopped || this.isHeld) return;
      const entry = cursor.next();
      if (entry === undefined) this.fillInBackground();
      else if (now !== undefined && entry.time > now + MOST_AHEAD) {
        input.rejectEntry(entry, TOO_FAR_AHEAD);
      } else sequencer.accept(entry);
    }
  }
}
