/**
 * What one site has said for one query: how far it has come, and what is missing before that.
 *
 * Invariant: a site's windows come in order, so one that starts before `merged` has been counted, or is among the gaps.
 */
import type { Saved } from '../../engine/terms/saved.ts';
import type { Bulletin, Lack } from './bulletin.ts';
import { type Print, Prints } from './prints.ts';

type Stretch = [from: number, until: number];
type SavedLedger = [number, number, number, boolean, boolean, number, [string, Stretch[]][], Print[]];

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
  prints = new Prints();
  /** The end of its last summary. */
  private merged = -Infinity;
  /** The end of the last window for which it sent other states, and how far it had come by then. */
  private dispute: Stretch | undefined = undefined;
  /** The end of the last summary that came again, if it differed only in its bytes. */
  private suspect: number | undefined = undefined;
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

  /**
   * For a summary that is not merged. If it is no copy of what came before, it has another sender, whose summaries up
   * to where this name has come are lost too. Tells whether that is news.
   */
  disputes(bulletin: Bulletin): boolean {
    const { kind, until, every } = bulletin;
    const difference = kind === 'summary' ? this.prints.differ(bulletin) : undefined;
    const { suspect } = this;
    if (kind === 'summary') this.suspect = difference === 'bytes' ? until : undefined;
    if (difference === undefined) return false;
    const isSecond = suspect !== undefined && suspect < until;
    // The window in which a site was restored can have the same states in other bytes. Those after it cannot.
    if (difference === 'bytes' && !isSecond && until !== this.merged) return false;
    // The site may have said nothing of that time, since its summary was lost on the way.
    if (difference === 'none' && this.lacks(until - every, until).some(([name]) => name === this.site)) return false;
    const before = this.dispute;
    const goesOn = before !== undefined && this.until <= before[1] + every;
    // One window may have been cut in two by a restart. More show a sender that will have the next one too.
    const hasRival = goesOn && before[0] !== until && !this.hasEnded;
    this.miss(this.site, (isSecond ? suspect : until) - every, this.until + (hasRival ? every : 0));
    this.dispute = [until, this.until];
    return !goesOn;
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
    const { until, excused, merged, hasEnded, isLive, every, gaps, prints } = this;
    return [until, excused, merged, hasEnded, isLive, every, [...gaps], [...prints.all]];
  }

  load(saved: Saved): void {
    let gaps: [string, Stretch[]][];
    let prints: Print[];
    [this.until, this.excused, this.merged, this.hasEnded, this.isLive, this.every, gaps, prints] =
      saved as SavedLedger;
    this.gaps = new Map(gaps);
    this.prints = new Prints([...prints]);
  }

  /** A layer that had ended without one of its sites lacked it for ever, and now speaks for itself again. */
  private reopen(): void {
    for (const gaps of this.gaps.values()) for (const gap of gaps) if (gap[1] === Infinity) gap[1] = this.until;
  }
}

function hull(a: Stretch, b: Stretch): Stretch {
  return [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
}
