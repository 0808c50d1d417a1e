/** Where the elements of each query's windows can be found again: in the store, or among the recent ones. */

import type { Engine } from '../../engine/runtime/engine.ts';
import { producerOf } from '../../engine/runtime/network/declarations.ts';
import { Conflict, type Entry, type QueryEntry, refuseGiven } from './entry.ts';
import { RecentElements } from './recent-elements.ts';

/** By the name that the query's text gives a stream: the name under which it is stored, or its recent elements. */
export type Sources = ReadonlyMap<string, string | RecentElements | undefined>;

export class Evidence {
  private readonly sources = new WeakMap<Entry, Sources>();

  /** Called once all that the query reads is there. Only for a query that reasons is anything kept. */
  keep(entry: QueryEntry, engine: Engine, isStored: (name: string) => boolean): void {
    const { handle, description, histories, accompanies, gone } = entry;
    if (handle === undefined || accompanies !== undefined || description?.givenBy !== undefined) return;
    const keeps = description?.reasoning !== undefined && description.why !== false;
    const sources = new Map<string, string | RecentElements | undefined>();
    for (const window of handle.query.windows) {
      if (sources.has(window.stream)) continue;
      const producer = producerOf(handle, window, engine);
      const name = histories?.get(producer.name) ?? producer.name;
      sources.set(window.stream, isStored(name) ? name : keeps ? new RecentElements(producer, gone) : undefined);
    }
    this.sources.set(entry, sources);
  }

  /** Called before a run's first step, for a query that may go on from a checkpoint. */
  resume(entry: Entry, engine: Engine): void {
    const watermark = engine.queryStatus(entry.name)?.watermark ?? -Infinity;
    for (const source of this.sources.get(entry)?.values() ?? []) {
      if (source instanceof RecentElements) source.resumeAfter(watermark);
    }
  }

  of(entry: QueryEntry): [stream: string, source: string | RecentElements][] {
    const { name, accompanies } = entry;
    const sources = this.sources.get(entry);
    refuseGiven(entry, 'this server has none of its windows to make a proof in');
    if (accompanies !== undefined) throw new Conflict(`"${name}" has the windows of "${accompanies}"; ask that query`);
    if (sources === undefined) throw new Conflict(`the query "${name}" could not be started, so it has no window`);
    return [...sources].map(([stream, source]) => {
      if (source !== undefined) return [stream, source];
      throw new Conflict(`no element of <${stream}> is kept for "${name}"; declare the stream with "to": "store"`);
    });
  }
}
