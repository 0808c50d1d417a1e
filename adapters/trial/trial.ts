/**
 * A draft that runs for as long as someone watches it.
 *
 * Invariant: it lives in memory alone and only reads the store, so there is nothing to clear up after a crash.
 */
import { QuadrillError } from '../../engine/errors.ts';
import type { Engine } from '../../engine/runtime/engine.ts';
import type { DeclaredQuery } from '../../engine/runtime/network/declarations.ts';
import type { StaticData, StreamOptions } from '../../engine/runtime/options.ts';
import type { Report, Sink } from '../../engine/runtime/sink.ts';
import type { Source } from '../../engine/runtime/source.ts';
import type { Access } from '../hub/access.ts';
import { Conflict, type Entry } from '../hub/entry.ts';
import type { Hub } from '../hub/hub.ts';
import { checkedClient, patientClient } from '../sparql/service.ts';
import { StoredCursor } from '../store/stream-cursor.ts';
import { type Draft, engineFor } from './draft.ts';
import { Tap } from './tap.ts';

export interface TrialSetup {
  readonly hub: Hub;
  readonly access: Access;
  readonly draft: Draft;
  readonly data: StaticData;
  /** Undefined starts with the elements that come from now on. */
  readonly since: number | undefined;
}

/** In milliseconds. A snapshot, which is thrown away, is what holds a query to the limit on state. */
const WEIGHING = 5000;

export class Trial {
  readonly query: DeclaredQuery;
  private readonly engine: Engine;
  private readonly ending = new AbortController();
  private failure: { readonly thrown: unknown } | undefined = undefined;

  constructor(private readonly setup: TrialSetup) {
    const { hub, access, draft, data } = setup;
    const client = patientClient({ signal: this.ending.signal, onWarning: () => {} });
    const service = checkedClient(client, (url) => access.check(url));
    this.engine = engineFor(hub, { data, service }, (thrown) => this.fail(thrown));
    for (const entry of draft.reads) this.engine.addStream(this.streamOf(entry));
    this.query = this.engine.addQuery(draft.options);
  }

  /** Resolves once it has been stopped, and rejects if it fails. The sink opens when the query has been planned. */
  async run(sink: Sink<Report>): Promise<void> {
    const { engine, ending, setup } = this;
    const { signal } = ending;
    for (const { name, gone } of setup.draft.reads) {
      const lose = (): void => this.fail(new QuadrillError(`<${name}> was dropped or replaced`));
      if (gone.aborted) lose();
      gone.addEventListener('abort', lose, { signal });
    }
    this.query.to(sink);
    const timer = setInterval(() => engine.between(() => void engine.snapshot()).catch(() => {}), WEIGHING);
    try {
      await engine.run(signal);
    } finally {
      clearInterval(timer);
      ending.abort();
      engine.release();
    }
    if (this.failure !== undefined) throw this.failure.thrown;
  }

  stop(): void {
    this.ending.abort();
  }

  private fail(thrown: unknown): void {
    if (!this.ending.signal.aborted) this.failure = { thrown };
    this.stop();
  }

  private streamOf(entry: Entry): StreamOptions {
    const { hub, since } = this.setup;
    const { name } = entry;
    if (since !== undefined && !entry.stored)
      throw new Conflict(`"since" needs the past of <${name}>, which is not stored; declare it with "to": "store"`);
    const { streams } = hub.store;
    const source: Source = {
      live: true,
      describe: async () => ({ content: 'rdf' }),
      open: async ({ signal }) =>
        since === undefined
          ? new Tap(entry, signal)
          : new StoredCursor({
              streams,
              name,
              since,
              signal,
              live: true,
              copied: false,
              resumable: false,
              resume: undefined,
            }),
    };
    const { lateness, idle } = (entry.kind === 'stream' && entry.description) || {};
    return { name, source, lateness, idle };
  }
}
