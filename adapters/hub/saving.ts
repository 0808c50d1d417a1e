/** Keeps a server's registrations in its store, with whether each is paused or has failed. */
import { messageOf } from '../../engine/errors.ts';
import type { Engine } from '../../engine/runtime/engine.ts';
import { companionName } from '../pipeline/inconsistencies.ts';
import type { HostedJob } from '../pipeline/job.ts';
import { Backlog } from '../webhook/backlog.ts';
import type { Entry } from './entry.ts';
import { destinationsIn, type Registration, writeRegistry } from './registry.ts';

/** What `gone` owes to its webhooks goes too, unless its successor has them. */
export function saveEntries(
  { store, engine }: Pick<HostedJob, 'store' | 'engine'>,
  entries: readonly Entry[],
  gone?: Registration,
  successor?: Registration,
): void {
  // Streams first, since one may have been declared anew after a query that waits for it.
  const ordered = [...entries].sort((a, b) => Number(a.kind === 'query') - Number(b.kind === 'query'));
  const kept = successor === undefined ? [] : destinationsIn(successor);
  store.transaction(() => {
    writeRegistry(
      store,
      ordered.flatMap((entry) => (entry.registration ? asSaved(engine, entry, entry.registration) : [])),
    );
    if (gone === undefined) return;
    for (const url of destinationsIn(gone).filter((one) => !kept.includes(one))) {
      new Backlog(store, gone.name, url).discard();
      if (gone.written.inconsistencies) new Backlog(store, companionName(gone.name), url).discard();
    }
  });
}

export function asSaved(engine: Engine, entry: Entry, registration: Registration): Registration {
  if (entry.kind === 'stream' || entry.handle === undefined) return registration;
  const failure = engine.queryStatus(entry.name)?.failure;
  return { ...registration, paused: entry.handle.paused, failure: failure && messageOf(failure.thrown) };
}
