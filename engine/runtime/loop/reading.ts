/** One source as the reading loop sees it, and what reading it needs of the engine and of the loop. */

import type { Attention } from '../attention.ts';
import type { Clock } from '../options.ts';
import type { Cursor } from '../source.ts';
import type { Relay } from '../split/relay.ts';
import type { Stream } from '../stream/stream.ts';
import type { Input } from './input.ts';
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

export interface Loop {
  /** Ends its wait for input. */
  wake(): void;
  /** Flushes the sinks, unless that has just been done. */
  flush(): Promise<void>;
  /** A source has failed, and the others cannot go on. The loop throws at its next `check`. */
  fail(thrown: unknown): void;
  check(): void;
}

/** How often, in milliseconds, the loop wakes while it waits for live input. */
export const TICK = 50;
/** How many entries one source gives before the others have their turn. */
export const TURN = 4096;
/** As that, where the entries of some stream are to be answered at once. */
export const SHORT_TURN = 256;

export class Reading {
  readonly stream: Stream;
  readonly cursor: Pick<Cursor, 'next' | 'fill'>;
  /** After a restore, how many of a finite source's entries had been taken already. */
  skip: number;
  ended = false;
  /** Where it is filled in the background: whether it may have entries at hand, waits for more, or has given its last. */
  protected state: 'ready' | 'filling' | 'drained' = 'ready';

  constructor(
    readonly input: Input,
    protected readonly engine: Driven,
    private readonly loop: Loop,
  ) {
    this.stream = input.stream;
    this.cursor = engine.serves ? failingInFill(input.cursor) : input.cursor;
    this.skip = input.stream.sequence;
  }

  /** A stream that fails has not ended: its watermark stays, so none of its unfinished windows is reported. */
  fail(thrown: unknown): void {
    if (this.ended) return;
    this.input.follower?.giveUp();
    if (this.engine.isolate(this.input, thrown)) this.ended = true;
    else this.loop.fail(thrown);
  }

  protected fillInBackground(): void {
    const { cursor, sequencer } = this.input;
    this.state = 'filling';
    for (const partition of cursor.retired?.() ?? []) sequencer?.retire(partition);
    // The time that reports and sinks took is not the source's silence.
    if (this.engine.clock !== undefined) sequencer?.listen(this.engine.clock.now());
    this.cursor
      .fill()
      .then(
        (more) => {
          this.state = more ? 'ready' : 'drained';
        },
        (thrown) => this.fail(thrown),
      )
      .finally(() => this.loop.wake());
  }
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
