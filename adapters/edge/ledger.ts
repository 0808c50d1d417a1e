/**
 * What one site has said for one query: how far it has come, and what is missing before that.
 *
 * Invariant: a site's windows come in order, so one that starts before `merged` has been counted, or is among the gaps.
 */
import { encode } from '../../engine/analytics/summaries/encode.ts';
import type { Saved } from '../../engine/terms/saved.ts';
import { type Bulletin, decodeBulletin, type Lack } from './bulletin.ts';

type Stretch = [from: number, until: number];
type SavedLedger = [number, number, number, boolean, boolean, number, [string, Stretch[]][], Uint8Array?];

/** For one name. Beyond that the oldest two become one, which can only make a report name a site that it has. */
const MOST_GAPS = 1024;

export class Ledger {
  /** It has accounted for all time before this. */
  until = -Infinity;
  /** It had had no record when the other sites had come this far. */
  excused = -Infinity;
  hasEnded = false;
  isLive = false;
  /** Whether its last word is that it has had no record, and that has yet to excuse it. */
  isQuiet = false;
  /** The size of its windows, once it has been heard. */
  every = 0;
  /** The bytes of its last summary. */
  last: Uint8Array | undefined = undefined;
  /** The end of that. */
  private merged = -Infinity;
  /** Those of one name are in order, and do not touch. */
  private gaps = new Map<string, Stretch[]>();

  constructor(readonly site: string) {}

  /** No window that ends by then waits for it. */
  get reach(): number {
    return this.hasEnded ? Infinity : Math.max(this.until, this.excused);
  }

  /** Tells whether the bulletin has a summary that is to be merged. */
  take({ kind, from, until, every, live, lacks }: Bulletin): boolean {
    const { site, reach } = this;
    const start = until - every;
    this.every = every;
    this.isLive = live;
    this.isQuiet = kind === 'quiet';
    if (kind === 'quiet') {
      // It has started afresh, and so has lost the window that it was filling.
      if (this.until > -Infinity) this.miss(site, this.until, Math.min(this.until + every, reach + every));
      return false;
    }
    const isNew = kind === 'summary' && start >= this.merged;
    if (!isNew && until <= this.until && (kind !== 'end' || this.hasEnded)) return false;
    const known = isNew ? Math.min(this.until, start) : this.until;
    if (this.hasEnded) this.reopen();
    else if (from === -Infinity && live && this.until > -Infinity) this.miss(site, reach, until);
    if (from > -Infinity) this.miss(site, Math.max(this.until, this.excused), from);
    // A window of another size, after a restart, that shares time with one that has been counted.
    if (kind === 'summary' && !isNew) this.miss(site, this.until, until);
    for (const [name, first, last] of lacks) this.miss(`${site}/${name}`, Math.max(first, known), last);
    if (kind === 'summary') this.merged = until;
    this.until = Math.max(this.until, until);
    this.hasEnded = kind === 'end';
    return isNew;
  }

  /** Whether it is a second summary of the window that was merged last, and not a copy of the first. */
  contradicts({ kind, until, every, groups }: Bulletin): boolean {
    if (kind !== 'summary' || until !== this.merged || this.last === undefined) return false;
    const first = decodeBulletin(this.last);
    return first.every === every && Buffer.compare(encode(first.groups), encode(groups)) !== 0;
  }

  /** Tells whether a late summary from below is to be merged: only where it has been lacking, and so only once. */
  takeLate({ below, from, until, lacks }: Bulletin): boolean {
    const gaps = this.gaps.get(`${this.site}/${below}`) ?? [];
    const at = gaps.findIndex(([first, last]) => first <= from && until <= last);
    if (at < 0) return false;
    const rest: Stretch[] = [
      [gaps[at][0], from],
      [until, gaps[at][1]],
    ];
    gaps.splice(at, 1, ...rest.filter(([first, last]) => first < last));
    for (const [name, first, last] of lacks) this.miss(`${this.site}/${name}`, first, last);
    return true;
  }

  miss(name: string, from: number, until: number): void {
    if (from >= until) return;
    const gaps = this.gaps.get(name) ?? [];
    this.gaps.set(name, gaps);
    const at = gaps.findLastIndex(([, last]) => last < from) + 1;
    const joined = gaps.slice(at).filter(([first]) => first <= until);
    gaps.splice(at, joined.length, joined.reduce(hull, [from, until]));
    if (gaps.length > MOST_GAPS) gaps.splice(0, 2, hull(gaps[0], gaps[1]));
  }

  /** What is missing of that time, by what it has said so far. */
  lacks(from: number, until: number): Lack[] {
    const known = [...this.gaps].flatMap(([name, gaps]) => gaps.map((gap): Lack => [name, ...gap]));
    return [...known, [this.site, this.reach, Infinity] as const]
      .map(([name, first, last]): Lack => [name, Math.max(first, from), Math.min(last, until)])
      .filter(([, first, last]) => first < last);
  }

  forget(before: number): void {
    for (const [name, gaps] of this.gaps) {
      const kept = gaps.filter(([, until]) => until > before);
      if (kept.length === 0) this.gaps.delete(name);
      else this.gaps.set(name, kept);
    }
  }

  save(): Saved {
    return [this.until, this.excused, this.merged, this.hasEnded, this.isLive, this.every, [...this.gaps], this.last];
  }

  load(saved: Saved): void {
    let gaps: [string, Stretch[]][];
    [this.until, this.excused, this.merged, this.hasEnded, this.isLive, this.every, gaps, this.last] =
      saved as SavedLedger;
    this.gaps = new Map(gaps);
  }

  /** A layer that had ended without one of its sites lacked it for ever, and now speaks for itself again. */
  private reopen(): void {
    for (const gaps of this.gaps.values()) for (const gap of gaps) if (gap[1] === Infinity) gap[1] = this.until;
  }
}

function hull(a: Stretch, b: Stretch): Stretch {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
}
