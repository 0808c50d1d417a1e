/** The sinks of one stream or query. What they ask the sources to wait for is collected for the whole engine. */
import type { Sink } from '../sink.ts';

/** What the reading loop must attend to before it reads on. */
export class Attention {
  /** A report may be due once a stream reaches this time. */
  time = -Infinity;
  /** Where work is put off: does something after all that came before it. */
  inTurn: ((effect: () => void) => void) | undefined = undefined;
  private waits: Promise<void>[] = [];

  wait(promise: Promise<void>): void {
    // It is awaited in `drain`. Until then its failure must not count as unhandled.
    promise.catch(() => {});
    this.waits.push(promise);
    this.time = -Infinity;
  }

  get isWaiting(): boolean {
    return this.waits.length > 0;
  }

  async drain(): Promise<void> {
    await Promise.all(this.waits.splice(0));
  }
}

export class Outlet<T> {
  /** Replaced and never changed, because a sink may leave in the middle of a write. */
  sinks: readonly Sink<T>[] = [];
  /** How many items its sinks have been given in this run. */
  written = 0;

  constructor(private readonly attention: Attention) {}

  /** Gives the function that takes it away again. */
  add(sink: Sink<T>): () => void {
    this.sinks = [...this.sinks, sink];
    return () => {
      this.sinks = this.sinks.filter((other) => other !== sink);
    };
  }

  write(item: T): void {
    const { inTurn } = this.attention;
    if (inTurn === undefined) this.give(item);
    else inTurn(() => this.give(item));
  }

  private give(item: T): void {
    this.written++;
    for (const sink of this.sinks) {
      const wait = sink.write(item);
      if (wait instanceof Promise) this.attention.wait(wait);
    }
  }
}
