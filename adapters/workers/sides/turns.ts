/**
 * One side's engine on its thread. It reads the whole stream, a turn at a time, and gives what each turn made.
 *
 * Invariant: turns have a fixed number of entries, so the n-th of every side ends at the same entry, and has the
 * summaries of all the windows that close up to there. The first turn only opens the files, and one that
 * fails ends at the last entry that the engine took.
 */

import type { Engine } from '../../../engine/runtime/engine.ts';
import type { Report } from '../../../engine/runtime/sink.ts';
import type { Cursor, Reject, Source } from '../../../engine/runtime/source.ts';
import { type Grid, seamAfter } from '../../../engine/runtime/split/seams.ts';
import { encodeSummary } from '../../../engine/runtime/split/summary-bytes.ts';
import { type PackedError, packError } from '../messages.ts';

const ENTRIES_A_TURN = 8192;

export interface Turn {
  /** How many entries it read. */
  count: number;
  /** The times of the first and the last of them. */
  oldest: number;
  newest: number;
  readonly summaries: [time: number, bytes: Uint8Array][];
  /** The times of the entries that are the first after some window's close. */
  readonly ticks: number[];
  /** Rejects and warnings, as they came. */
  readonly notices: (Reject | string)[];
  progress: [step: 'scanning' | 'sorting' | 'reading', done: number, total: number] | undefined;
  isLast: boolean;
  failure?: PackedError;
}

export class Turns {
  private current = newTurn();
  private give: (turn: Turn) => void = () => {};
  private resume: (() => void) | undefined = undefined;
  private hasEnded = false;
  private nextClose = -Infinity;
  /** How many entries the earlier turns had, and the time of the last entry but one in this. */
  private earlier = 0;
  private secondNewest = 0;

  /** The engine's source is `paced`, and its reports come to `write`. */
  constructor(
    private readonly engine: Engine,
    private readonly closes: readonly Grid[],
  ) {}

  /** Not before the last one has been given. */
  next(): Promise<Turn> {
    if (this.hasEnded) return Promise.resolve({ ...newTurn(), isLast: true });
    return new Promise((give) => {
      this.give = give;
      if (this.resume !== undefined) this.resume();
      else
        this.engine.run().then(
          () => this.end(undefined),
          (thrown) => this.end(packError(thrown)),
        );
    });
  }

  readonly write = ({ time, summary }: Report): void => {
    if (summary !== undefined) this.current.summaries.push([time, encodeSummary(summary)]);
  };

  paced(source: Source): Source {
    return {
      live: false,
      describe: () => source.describe(),
      open: async (context) => {
        const cursor = await source.open({
          ...context,
          warn: (message) => this.current.notices.push(message),
          reject: (reject) => this.current.notices.push(reject),
          progress: (...progress) => {
            this.current.progress = progress;
          },
        });
        await this.handOver();
        return this.pacedCursor(cursor);
      },
    };
  }

  private pacedCursor(cursor: Cursor): Cursor {
    return {
      next: () => {
        const turn = this.current;
        const entry = turn.count < ENTRIES_A_TURN ? cursor.next() : undefined;
        if (entry === undefined) return undefined;
        if (turn.count++ === 0) turn.oldest = entry.time;
        this.secondNewest = turn.newest;
        turn.newest = entry.time;
        if (entry.time >= this.nextClose) this.tick(entry.time);
        return entry;
      },
      fill: () => (this.current.count < ENTRIES_A_TURN ? cursor.fill() : this.handOver()),
      close: () => cursor.close(),
    };
  }

  private tick(time: number): void {
    this.current.ticks.push(time);
    this.nextClose = Math.min(...this.closes.map((grid) => seamAfter(grid, time)));
  }

  private handOver(): Promise<boolean> {
    this.give(this.current);
    this.earlier += this.current.count;
    this.current = newTurn();
    return new Promise((resolve) => {
      this.resume = () => resolve(true);
    });
  }

  private end(failure: PackedError | undefined): void {
    this.hasEnded = true;
    const turn = { ...this.current, isLast: true, failure };
    // The engine reads an entry ahead. Until it takes that, the windows before it may lack their summaries.
    if (this.engine.counts.read < this.earlier + turn.count) {
      turn.count--;
      turn.newest = this.secondNewest;
      turn.ticks = turn.ticks.filter((time) => turn.count > 0 && time <= turn.newest);
    }
    this.give(turn);
  }
}

function newTurn(): Turn {
  return {
    count: 0,
    oldest: 0,
    newest: 0,
    summaries: [],
    ticks: [],
    notices: [],
    progress: undefined,
    isLast: false,
  };
}
