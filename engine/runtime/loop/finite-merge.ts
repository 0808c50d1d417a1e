/** Merges the finite sources by time. It is the inner loop of every benchmark, so it awaits nothing for an entry. */

import type { Entry } from '../source.ts';
import type { Stream } from '../stream/stream.ts';
import type { Input } from './input.ts';
import { type Driven, type Loop, Reading } from './reading.ts';

class FiniteReading extends Reading {
  /** Its next entry. */
  head: Entry | undefined = undefined;
}

export class FiniteMerge {
  private readings: FiniteReading[] = [];

  constructor(
    private readonly engine: Driven,
    private readonly loop: Loop,
  ) {}

  get isOpen(): boolean {
    return this.readings.some(({ ended }) => !ended);
  }

  add(input: Input): void {
    this.readings.push(new FiniteReading(input, this.engine, this.loop));
  }

  remove(input: Input): void {
    this.readings = this.readings.filter((reading) => reading.input !== input);
  }

  /** Whether the stream is one of these, and is replayed at a pace. */
  isPaced(stream: Stream): boolean {
    return this.readings.some(({ input }) => input.stream === stream && input.cursor.reached !== undefined);
  }

  /** Gives whether any finite source has more. */
  async read(turn: number): Promise<boolean> {
    const { engine } = this;
    for (const reading of this.readings)
      if (reading.head === undefined && !reading.ended) await this.refill(reading, true);
    for (let left = turn; left > 0 && !engine.stopped; ) {
      let next: FiniteReading | undefined;
      // A paced source with nothing due may yet give an entry at its watermark.
      let horizon = Infinity;
      for (const { head, ended, stream } of this.readings)
        if (head === undefined && !ended) horizon = Math.min(horizon, stream.watermark - 1);
      let until = horizon;
      for (const reading of this.readings) {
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
        await this.loop.flush();
        break;
      }
      // A slice counts as all its entries, or a checkpoint would wait for thousands of slices.
      const { slice } = next.head as Entry;
      left -= this.pump(next, until, slice === undefined ? left : 1) + (slice?.count ?? 0);
      if (next.head === undefined) await this.refill(next, false);
      if (next.stream.watermark >= engine.attention.time) await engine.settle();
    }
    return true;
  }

  /**
   * Pushes one source's entries up to a time, until something else needs doing. Gives how many. A report comes before
   * the entry that makes it due, wherever else the loop pauses, or the pauses would change the order of random draws.
   */
  private pump(reading: FiniteReading, until: number, most: number): number {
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
  private async refill(reading: FiniteReading, waits: boolean): Promise<void> {
    const { stream, cursor, input } = reading;
    for (let mayWait = waits; !this.engine.stopped; mayWait = false) {
      reading.head = cursor.next();
      if (reading.head === undefined) {
        if (!mayWait && input.cursor.reached !== undefined) {
          stream.watermark = Math.max(stream.watermark, input.cursor.reached);
          return;
        }
        if (await cursor.fill().catch((thrown) => reading.fail(thrown))) continue;
        this.loop.check();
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
}
