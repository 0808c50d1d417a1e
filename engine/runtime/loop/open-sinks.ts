/** The sinks that a run has opened. One that several streams or queries write to is open for as long as any of them is. */
import type { Declarations } from '../network/declarations.ts';
import type { Sink } from '../sink.ts';

export class OpenSinks {
  private readonly writers = new Map<Sink<never>, Set<unknown>>();

  get all(): Sink<never>[] {
    return [...this.writers.keys()];
  }

  async open({ streams, queries }: Declarations): Promise<void> {
    for (const writer of [...streams, ...queries]) {
      for (const sink of writer.outlet.sinks) {
        if (sink.open === undefined && sink.flush === undefined && sink.close === undefined) continue;
        if (!this.writers.has(sink)) {
          await sink.open?.();
          this.writers.set(sink, new Set());
        }
        this.writers.get(sink)?.add(writer);
      }
    }
  }

  async flush(): Promise<void> {
    for (const sink of this.writers.keys()) await sink.flush?.();
  }

  async flushOf({ outlet }: Declarations['queries'][number]): Promise<void> {
    for (const sink of outlet.sinks) if (this.writers.has(sink)) await sink.flush?.();
  }

  async close({ streams, queries }: Declarations): Promise<void> {
    for (const [sink, writers] of this.writers) {
      for (const writer of [...streams, ...queries]) writers.delete(writer);
      if (writers.size > 0) continue;
      this.writers.delete(sink);
      await sink.close?.(false);
    }
  }
}
