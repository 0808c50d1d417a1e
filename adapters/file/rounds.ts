/**
 * Merges very many sorted sequences as `merge` does, but in rounds: each sequence in turn gives its entries of a span of
 * time, and these are sorted. A heap would go to another file's buffer and scanner for every entry, and find none of
 * them in the processor's cache. It serves the `files` benchmark.
 *
 * Invariants: a sequence is opened only when a round reaches its oldest time, and closed as soon as it ends. The span
 * follows the pace of the entries. What a round has no room for is merged with it by `merge`.
 */
import type { RawEntry } from '../formats/scanner.ts';
import { Batch, type Origins } from './batch.ts';
import { merge, type Part } from './merge.ts';
import { NOTHING, type Sequence } from './sequence.ts';
import { MemoryRun } from './sorter.ts';

/** How much of its budget a round is meant to take, and by how much its span may exceed the last one's. */
const USUAL_SHARE = 1 / 2;
const MOST_WIDENING = 2;

/** A sequence's entries up to the end of the present round. */
class Share implements Sequence<RawEntry> {
  last = Number.NEGATIVE_INFINITY;
  /** The first entry after the round. */
  ahead: RawEntry | undefined = undefined;
  hasEnded = false;

  constructor(
    readonly entries: Sequence<RawEntry>,
    readonly index: number,
  ) {}

  next(): RawEntry | undefined {
    const entry = this.ahead ?? this.entries.next();
    const isDue = entry !== undefined && entry.time <= this.last;
    this.ahead = isDue ? undefined : entry;
    return isDue ? entry : undefined;
  }

  async fill(): Promise<boolean> {
    if (this.ahead !== undefined) return false;
    if (await this.entries.fill()) return true;
    this.hasEnded = true;
    await this.entries.close();
    return false;
  }

  /** The sequence outlives the round. */
  async close(): Promise<void> {}
}

export class Rounds implements Sequence<RawEntry> {
  /** The indexes of the parts that are not open yet, the next one last. */
  private readonly waiting: number[];
  private shares: Share[] = [];
  private readonly origins: Origins = [];
  private readonly batch: Batch;
  private round: Sequence<RawEntry> = NOTHING;
  /** In milliseconds. */
  private span = 1;
  private isClosed = false;

  /** Each part has one partition, and they are in the order of those. `budget` is in bytes. */
  constructor(
    private readonly parts: readonly Part<RawEntry>[],
    private readonly budget: number,
  ) {
    this.waiting = [...parts.keys()].sort((a, b) => parts[b].oldest - parts[a].oldest || b - a);
    this.batch = new Batch(this.origins, budget);
  }

  next(): RawEntry | undefined {
    return this.round.next();
  }

  async fill(): Promise<boolean> {
    if (await this.round.fill()) return true;
    this.shares = this.shares.filter(({ hasEnded }) => !hasEnded);
    if (this.shares.length === 0 && this.waiting.length === 0) return false;
    this.startRound();
    const left = await this.gather();
    if (this.isClosed) return false;
    const { batch, budget } = this;
    const runs = [new MemoryRun(batch, this.origins), ...left];
    this.round = merge(runs.map((run) => ({ oldest: Number.NEGATIVE_INFINITY, open: () => run })));
    const widening = Math.min(MOST_WIDENING, (USUAL_SHARE * budget) / batch.size);
    this.span = left.length > 0 ? 1 : Math.max(1, this.span * widening);
    return true;
  }

  /** It starts at the oldest entry that is left, so a gap in time costs nothing. */
  private startRound(): void {
    const { parts, waiting, shares } = this;
    const nextOpening = (): number => parts[waiting[waiting.length - 1]]?.oldest ?? Number.POSITIVE_INFINITY;
    const first = shares.reduce((oldest, { ahead }) => Math.min(oldest, (ahead as RawEntry).time), nextOpening());
    const last = first + (this.span - 1);
    while (waiting.length > 0 && nextOpening() <= last) {
      const index = waiting.pop() as number;
      shares.push(new Share(parts[index].open(), index));
    }
    shares.sort((a, b) => a.index - b.index);
    for (const share of shares) share.last = last;
    this.round = NOTHING;
    this.origins.length = 0;
    this.batch.clear();
  }

  /** Gives the shares for which there was no room. */
  private async gather(): Promise<Share[]> {
    const { shares } = this;
    for (let i = 0; i < shares.length && !this.isClosed; i++) {
      const share = shares[i];
      do if (!this.take(share)) return shares.slice(i);
      while (share.ahead === undefined && (await share.fill()));
    }
    return [];
  }

  /** False if the batch is full. */
  private take(share: Share): boolean {
    const { batch, budget } = this;
    while (batch.size < budget) {
      const entry = share.next();
      if (entry === undefined) return true;
      batch.add(entry, entry.time);
    }
    return false;
  }

  async close(): Promise<void> {
    const open = this.shares.filter(({ hasEnded }) => !hasEnded);
    this.isClosed = true;
    this.shares = [];
    this.waiting.length = 0;
    this.round = NOTHING;
    for (const { entries } of open) await entries.close();
  }
}
