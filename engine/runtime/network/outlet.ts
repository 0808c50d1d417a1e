/** The sinks of one stream or query. What they ask the sources to wait for is collected for the whole engine. */
import type { Attention } from '../attention.ts';
import type { Sink } from '../sink.ts';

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
