/**
 * Puts the summaries of all sites in order of time, and decides how far windows may close: as far as every site has
 * come, or as far as the foremost had come one `wait` ago. It reads no clock and no socket.
 */
import type { Saved } from '../../engine/terms/saved.ts';
import { instantText } from '../../engine/terms/term.ts';
import { Heap } from '../../engine/time/heap.ts';
import { Queue } from '../../engine/time/queue.ts';
import { type Bulletin, decodeBulletin, type Lack } from './bulletin.ts';
import { Ledger } from './ledger.ts';
import type { Expected, MergedQuery } from './settings.ts';

export interface Held {
  readonly bulletin: Bulletin;
  readonly bytes: Uint8Array;
  readonly start: number;
}

/** Of the summaries that wait for other sites. Beyond that the wait is cut short. */
const MOST_HELD_BYTES = 32 << 20;

export class RollCall {
  /** Every summary that starts before this is due. */
  closed = -Infinity;
  private readonly ledgers = new Map<string, Map<string, Ledger>>();
  private readonly all: Ledger[];
  private readonly held = new Heap<Held>((a, b) => a.start - b.start || (a.bulletin.site < b.bulletin.site ? -1 : 1));
  private heldBytes = 0;
  /** In a middle layer: what came after its own window had closed, and is for the next layer as it is. */
  private late: Held[] = [];
  /** How far the foremost site has come, and when it got to each time that not all have reached. */
  private front = -Infinity;
  private readonly fronts = new Queue<readonly [time: number, waited: number]>();
  /** For how long it has had nothing to read. A backlog is no site's fault. */
  private waited = 0;
  private readonly heardAt = new Map<Ledger, number>();
  private readonly absent = new Set<string>();

  constructor(
    private readonly expected: Expected,
    private readonly warn: (message: string) => void,
  ) {
    for (const { digest } of expected.queries)
      this.ledgers.set(digest, new Map(expected.sites.map((site) => [site, new Ledger(site)])));
    this.all = [...this.ledgers.values()].flatMap((bySite) => [...bySite.values()]);
  }

  get isLive(): boolean {
    return this.all.some(({ isLive }) => isLive);
  }

  /** Whether every site has just said that it has had no record. */
  isQuiet(within: number): boolean {
    const isFresh = (ledger: Ledger): boolean => this.waited - (this.heardAt.get(ledger) ?? -Infinity) <= within;
    return this.front === -Infinity && this.all.every((ledger) => ledger.hasEnded || isFresh(ledger));
  }

  get isOver(): boolean {
    return this.closed === Infinity;
  }

  /** The bulletin has been checked. */
  take(bulletin: Bulletin, bytes: Uint8Array): void {
    const { kind, site, query, until, every } = bulletin;
    const ledger = this.ledgerOf(bulletin) as Ledger;
    const { every: own, origin } = this.expected.queries.find(({ digest }) => digest === query) as MergedQuery;
    const start = until - every;
    // A middle layer's own window has closed without it, though the layer may have yet to say so.
    const isPast = own !== undefined && start < this.closed - modulo(this.closed - origin, own);
    this.heardAt.set(ledger, this.waited);
    if (kind === 'late') {
      if (isPast) this.late.push({ bulletin, bytes, start });
      else if (ledger.takeLate(bulletin)) this.hold(bulletin, bytes);
    } else if (ledger.take(bulletin)) {
      ledger.prints.add(bulletin, bytes);
      const isWhole = (): boolean => ledger.lacks(start, until).every(([name]) => name !== site);
      if (isPast && isWhole()) this.late.push({ bulletin, bytes, start });
      if (isPast) ledger.miss(site, start, until);
      this.hold(bulletin, bytes);
    } else if (ledger.disputes(bulletin)) {
      this.warn(
        `the site "${site}" has sent two different summaries from ${instantText(start)}, and only the first counts, so reports from then on that have been given may be wrong; do two sites have that name, or was its input cut there?`,
      );
    }
    this.noteFront(ledger.until);
    if (ledger.reach >= this.closed && this.absent.delete(site)) this.warn(`the site "${site}" has caught up`);
    this.close(this.all.reduce((least, { reach }) => Math.min(least, reach), Infinity));
  }

  /** Nothing has been at hand for that many milliseconds more. `now` is the time of day. */
  wait(milliseconds: number, now: number): void {
    const { all, fronts } = this;
    const { wait } = this.expected;
    this.waited += milliseconds;
    for (const ledger of all) {
      if (ledger.isQuiet) ledger.excused = this.front;
      ledger.isQuiet = false;
    }
    this.close(all.reduce((least, { reach }) => Math.min(least, reach), Infinity));
    // A site whose clock is ahead must not make the others late.
    for (let first = fronts.first; first && this.waited - first[1] >= wait; first = fronts.first) {
      this.giveUp(Math.min(first[0], now - wait));
      if (first[0] > now - wait) break;
    }
    const isSilent = all.every((ledger) => this.waited - (this.heardAt.get(ledger) ?? 0) >= wait);
    const mayEnd = all.some(({ hasEnded }) => hasEnded) && all.every(({ hasEnded, isLive }) => hasEnded || !isLive);
    if (isSilent && mayEnd) this.end();
  }

  /** No more will come. */
  end(): void {
    this.giveUp(Infinity);
  }

  /** The next summary that is due. */
  next(): Held | undefined {
    const { first } = this.held;
    if (first === undefined) return undefined;
    if (this.heldBytes > MOST_HELD_BYTES) this.giveUp(first.bulletin.until);
    if (first.start >= this.closed) return undefined;
    this.heldBytes -= first.bytes.length;
    return this.held.shift();
  }

  /** Where the last of a query's late summaries ends. */
  lateUntil(digest: string): number {
    return this.late.reduce(
      (last, { bulletin: { query, until } }) => (query === digest ? Math.max(last, until) : last),
      -Infinity,
    );
  }

  /** Removes and gives the late summaries of a query up to a time, before which the next layer knows what is lacking. */
  takeLate(digest: string, until: number): Bulletin[] {
    const isDue = ({ bulletin }: Held): boolean => bulletin.query === digest && bulletin.until <= until;
    const due = this.late.filter(isDue);
    if (due.length > 0) this.late = this.late.filter((held) => !isDue(held));
    return due.map(({ bulletin }) => bulletin);
  }

  /** A summary that was due could not be merged. */
  lose({ bulletin, start }: Held): void {
    this.ledgerOf(bulletin)?.miss(bulletin.site, start, bulletin.until);
  }

  /** No later call asks for an earlier time. */
  lacks(digest: string, from: number, until: number): Lack[] {
    return [...(this.ledgers.get(digest)?.values() ?? [])].flatMap((ledger) => {
      ledger.forget(from);
      return ledger.lacks(from, until);
    });
  }

  save(): Saved {
    const ledgers = [...this.ledgers].flatMap(([query, bySite]) =>
      Array.from(bySite, ([site, ledger]) => [query, site, ledger.save()]),
    );
    return [this.closed, ledgers, Array.from(this.held, ({ bytes }) => bytes), this.late.map(({ bytes }) => bytes)];
  }

  /** Sites and queries may have been added or dropped since. */
  load(saved: Saved): void {
    const [closed, ledgers, held, late] = saved as [number, [string, string, Saved][], Uint8Array[], Uint8Array[]];
    this.closed = closed;
    for (const [query, site, ledger] of ledgers) this.ledgerOf({ query, site })?.load(ledger);
    for (const bytes of held) this.hold(decodeBulletin(bytes), bytes);
    this.late = late.map((bytes) => heldOf(decodeBulletin(bytes), bytes));
    for (const { until } of this.all) this.noteFront(until);
  }

  private ledgerOf({ query, site }: Pick<Bulletin, 'query' | 'site'>): Ledger | undefined {
    return this.ledgers.get(query)?.get(site);
  }

  private hold(bulletin: Bulletin, bytes: Uint8Array): void {
    this.held.push(heldOf(bulletin, bytes));
    this.heldBytes += bytes.length;
  }

  private noteFront(time: number): void {
    if (time <= this.front) return;
    this.front = time;
    this.fronts.push([time, this.waited]);
  }

  private giveUp(time: number): void {
    for (const { site, reach, every } of this.all) {
      if (reach === Infinity || reach + every > time || this.absent.has(site)) continue;
      this.absent.add(site);
      this.warn(`going on without the site "${site}", which ${every === 0 ? 'has not been heard' : 'is behind'}`);
    }
    this.close(time);
  }

  private close(time: number): void {
    this.closed = Math.max(this.closed, time);
    while (this.fronts.first !== undefined && this.fronts.first[0] <= this.closed) this.fronts.shift();
  }
}

function heldOf(bulletin: Bulletin, bytes: Uint8Array): Held {
  return { bulletin, bytes, start: bulletin.until - bulletin.every };
}

export function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}
