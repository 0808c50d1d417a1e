/** The sink of a query that runs at a site or in a middle layer: it turns summaries, and their absence, into bulletins. */
import { UsageError } from '../../engine/errors.ts';
import type { Engine } from '../../engine/runtime/engine.ts';
import { digest } from '../../engine/runtime/identity.ts';
import { DEFAULT_IDLE } from '../../engine/runtime/loop/input.ts';
import { EngineStopped } from '../../engine/runtime/loop/tasks.ts';
import type { DeclaredQuery, DeclaredStream } from '../../engine/runtime/network/declarations.ts';
import type { Report, Sink } from '../../engine/runtime/sink.ts';
import type { Payload } from '../message/payloads.ts';
import type { Destination, DestinationContext, Surroundings } from '../pipeline/adapter.ts';
import type { Pipeline, SiteSettings } from '../pipeline/description.ts';
import { schemeOf } from '../pipeline/locations.ts';
import { adapterFor } from '../pipeline/schemes.ts';
import { type Bulletin, encodeBulletin, type Lack, queryDigest } from './bulletin.ts';
import { Courier } from './courier.ts';
import { modulo } from './roll-call.ts';
import { SummarySource } from './source.ts';
import { Spool } from './spool.ts';

interface SiteSetup extends Surroundings {
  readonly engine: Engine;
  readonly query: DeclaredQuery;
  readonly stream: DeclaredStream;
  readonly site: SiteSettings;
  readonly link: Sink<Payload>;
  readonly stopLink: () => void;
}

/** In milliseconds: how often it looks whether time has passed, and how often it says that it has had no record. */
const REVIEW = 100;
const QUIET_INTERVAL = 1000;

/** The engine's queries are the pipeline's, in the same order. */
export async function connectSites(engine: Engine, pipeline: Pipeline, surroundings: Surroundings): Promise<void> {
  for (const [i, { site }] of pipeline.queries.entries()) {
    if (site === undefined) continue;
    const query = engine.queries[i];
    const stream = engine.streams.find(({ name }) => name === query.query.windows[0].stream);
    if (stream === undefined)
      throw new UsageError('a query with a "site" must read an input stream', { file: query.query.file });
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, ...(surroundings.signal ? [surroundings.signal] : [])]);
    const link = await linkOf(site, { ...surroundings, signal, pipeline, writers: [] });
    query.to(new SiteSink({ ...surroundings, engine, query, stream, site, link, stopLink: () => stop.abort() }));
  }
}

async function linkOf({ target }: SiteSettings, context: DestinationContext): Promise<Sink<Payload>> {
  if (schemeOf(target.location).startsWith('ws')) return (await import('./caller.ts')).socketLink(target, context);
  const destination = (await adapterFor(target.location, target.at)).destination(target, context);
  return (destination as Required<Destination>).messages();
}

class SiteSink implements Sink<Report> {
  private courier: Courier = undefined as never;
  private timer: NodeJS.Timeout | undefined = undefined;
  private isClosed = false;
  private failure: { readonly thrown: unknown } | undefined = undefined;
  /** When it may next say that it has had no record. */
  private quietAt = Infinity;
  private readonly digest: string;
  /** Defined in a middle layer. */
  private readonly below: SummarySource | undefined;

  constructor(private readonly setup: SiteSetup) {
    const { source } = setup.stream.options;
    this.digest = queryDigest(setup.query.query.text);
    this.below = source instanceof SummarySource ? source : undefined;
  }

  async open(): Promise<void> {
    const { site, query, stream, store, link, stopLink, warn } = this.setup;
    const key = `summaries ${digest(site.name, this.digest, String(site.every), String(query.origin))}`;
    const spool = new Spool(key, await store?.open());
    if (store === undefined && stream.live)
      warn(`the site "${site.name}" has no store, so a restart loses its open window and undelivered summaries`);
    this.courier = new Courier({ site: site.name, spool, isDurable: store !== undefined, link, stopLink, warn });
    this.quietAt = performance.now() + (this.below ? 0 : (stream.options.idle ?? DEFAULT_IDLE));
    this.plan();
  }

  /** After a restart, windows come again that have been sent. The next layer knows them. */
  write({ start, end, summary }: Report): Promise<void> | undefined {
    const from = Math.min(this.courier.until, start);
    return this.courier.add(this.bulletin('summary', from, end, summary?.groups), end);
  }

  flush(): void {
    this.courier.flush();
    if (this.failure !== undefined) throw this.failure.thrown;
  }

  async close(complete: boolean): Promise<void> {
    const { courier } = this;
    this.isClosed = true;
    clearTimeout(this.timer);
    if (courier === undefined) return;
    if (complete) {
      const last = Math.max(courier.until, this.below?.rollCall.lateUntil(this.digest) ?? -Infinity);
      this.sayNothingUntil(last + modulo(this.setup.query.origin - last, this.setup.site.every));
      this.passOnLate(Infinity);
      // A later run starts anew.
      void courier.add(this.bulletin('end', courier.until, courier.until), -Infinity);
    }
    await courier.close(complete);
  }

  private plan(): void {
    if (this.isClosed) return;
    const fail = (thrown: unknown): void => {
      if (!(thrown instanceof EngineStopped)) this.failure = { thrown };
    };
    this.timer = setTimeout(() => this.setup.engine.between(() => this.review()).then(() => this.plan(), fail), REVIEW);
  }

  /** Between two steps, when every summary that has been made has been written. */
  private review(): void {
    const { courier, below } = this;
    const { engine, query, stream, site } = this.setup;
    if (this.isClosed) return;
    const reached = engine.reportedUntil(query.name);
    const until = reached - modulo(reached - query.origin, site.every);
    // A site's first word is a summary, so that the next layer can tell which window it may have begun in the middle of.
    if (courier.until > -Infinity || below !== undefined) this.sayNothingUntil(until);
    this.passOnLate(courier.until);
    courier.flush();
    if (reached > -Infinity || courier.until > -Infinity || !stream.live || performance.now() < this.quietAt) return;
    const status = engine.streamStatus(stream.name);
    const isQuiet = below?.rollCall.isQuiet(2 * QUIET_INTERVAL) ?? (status?.isBehind === false && !status.failure);
    if (!isQuiet) return;
    this.quietAt = performance.now() + QUIET_INTERVAL;
    courier.sendIfIdle(this.bulletin('quiet', -Infinity, -Infinity));
  }

  private sayNothingUntil(until: number): void {
    const { courier } = this;
    if (until > courier.until) void courier.add(this.bulletin('progress', courier.until, until), until);
  }

  private passOnLate(before: number): void {
    for (const late of this.below?.rollCall.takeLate(this.digest, before) ?? []) {
      const { site, until, every } = late;
      const from = until - every;
      const lacks = late.lacks.map(([name, first, last]): Lack => [`${site}/${name}`, Math.max(first, from), last]);
      const below = late.below === undefined ? site : `${site}/${late.below}`;
      const bytes = encodeBulletin({ ...late, kind: 'late', site: this.setup.site.name, below, from, lacks });
      void this.courier.add(bytes, this.courier.until);
    }
  }

  private bulletin(kind: Bulletin['kind'], from: number, until: number, groups: Bulletin['groups'] = []): Buffer {
    const { site, query, stream } = this.setup;
    const lacks = this.below?.lacks(query.name, from, kind === 'end' ? Infinity : until) ?? [];
    const live = this.below?.rollCall.isLive ?? stream.live;
    const sender = { site: site.name, every: site.every, query: this.digest, origin: query.origin, live };
    return encodeBulletin({ ...sender, kind, from, until, lacks, groups });
  }
}
