/**
 * A sorted set of tuples, kept in blocks, with a bounded cache of the blocks that were read.
 *
 * A block's key is its fence: it holds the tuples above the fence before it, up to and including its own.
 * Invariants: no block is empty; a decoded block never changes; `cached` is sorted by fence, and `leads` follows it.
 */

import { blockLength, decodeBlock, encodeBlock, MAX_BLOCK_TUPLES } from './block.ts';
import type { Environment } from './environment.ts';
import { Fences } from './fences.ts';
import type { Table } from './table.ts';
import {
  type ColumnOrder,
  compareTuples,
  firstKey,
  lastKey,
  NUMBER_KEYS,
  sortTuples,
  type Tuples,
  tupleAt,
  WIDTH,
} from './tuples.ts';

export interface Block {
  readonly fence: number[];
  readonly tuples: Float64Array;
  /** The least key that is known to belong to this block. */
  low: number[];
}

const FIRST_KEY = firstKey();
const LAST_FENCE = lastKey();
const MAX_LENGTH = MAX_BLOCK_TUPLES * WIDTH;
/** A block that removals leave shorter than this joins the next. */
const MIN_LENGTH = MAX_LENGTH / 8;
/** In numbers, of 8 bytes each. */
const CACHE_LENGTH = 5_500_000;
export const CACHED_TUPLES: number = CACHE_LENGTH / WIDTH;
const MAX_COUNTS = 1024;

const stored = new Float64Array(MAX_LENGTH);

export class TupleIndex {
  /** Grows whenever what was read before may be out of date. */
  revision = 0;
  /** Where each column of a tuple is in this index. */
  readonly places: readonly number[];
  private readonly blocks: Table<number[]>;
  private readonly fences: Fences;
  private cached: Block[] = [];
  /** The first number of each cached fence. Searching these spares a look-up most of its cache misses. */
  private leads: number[] = [];
  private cachedLength = 0;
  private readonly fenceCounts = new Map<string, number>();

  constructor(
    readonly environment: Environment,
    name: string,
    readonly order: ColumnOrder,
  ) {
    this.places = order.map((_, column) => order.indexOf(column));
    this.blocks = environment.table(name, NUMBER_KEYS);
    this.fences = new Fences(this.blocks);
    environment.onOutdated(() => {
      this.keep([]);
      this.revise();
    });
  }

  /** The block that a key belongs to; undefined beyond the last. */
  blockFor(key: number[]): Block | undefined {
    const place = this.placeOf(key);
    const next = place < this.cached.length ? this.cached[place] : undefined;
    if (next !== undefined && (next.tuples[0] < key[0] || compareTuples(next.low, 0, key, 0) <= 0)) return next;
    const fence = this.fences.ceiling(key);
    if (fence === undefined) return undefined;
    if (next !== undefined && compareTuples(next.fence, 0, fence, 0) === 0) {
      next.low = key.slice();
      return next;
    }
    const bytes = this.blocks.peek(fence) as Buffer;
    const tuples = new Float64Array(blockLength(bytes));
    decodeBlock(bytes, tuples);
    const block = { fence, tuples, low: compareTuples(key, 0, tuples, 0) < 0 ? key.slice() : tupleAt(tuples, 0) };
    this.cached.splice(place, 0, block);
    this.leads.splice(place, 0, fence[0]);
    this.cachedLength += tuples.length;
    // Dropping the least recently used would leave nothing for a repeated scan that is a little too long.
    if (this.cachedLength > CACHE_LENGTH) this.keep(this.cached.filter(() => Math.random() < 0.75));
    return block;
  }

  /** The last block that lies wholly before a key. */
  blockBefore(key: number[]): Block | undefined {
    const fence = this.blocks.floor(
      key.slice(0, -1).concat(Math.min(key[WIDTH - 1] - 0.5, Number.MAX_VALUE)),
      FIRST_KEY,
    );
    return fence && this.blockFor(fence);
  }

  /** How many blocks end between two keys. */
  countFences(from: number[], to: number[]): number {
    const range = `${from} ${to}`;
    let count = this.fenceCounts.get(range);
    if (count === undefined) {
      count = this.blocks.count(from, to);
      if (this.fenceCounts.size === MAX_COUNTS) this.fenceCounts.clear();
      this.fenceCounts.set(range, count);
    }
    return count;
  }

  /** Takes tuples in their own column order, and tells how many were new. `changed` sees those in the index's. */
  add(tuples: Tuples, changed?: (tuples: Float64Array, at: number) => void): number {
    return this.merge(sortTuples(tuples, this.order), true, changed);
  }

  /** As `add`, for the tuples that were there. */
  remove(tuples: Tuples, changed?: (tuples: Float64Array, at: number) => void): number {
    return this.merge(sortTuples(tuples, this.order), false, changed);
  }

  /** Rewrites each block once, however many of the tuples belong to it. */
  private merge(given: Float64Array, adding: boolean, changed?: (tuples: Float64Array, at: number) => void): number {
    if (given.length === 0) return 0;
    const merged = new Float64Array(MAX_LENGTH + (adding ? given.length : 0));
    const strays: number[] = [];
    let total = 0;
    for (let next = 0; next < given.length; ) {
      const found = this.blocks.ceiling(tupleAt(given, next));
      const fence = found ?? LAST_FENCE;
      let length = 0;
      if (found !== undefined) {
        const bytes = this.blocks.peek(found) as Buffer;
        length = blockLength(bytes);
        decodeBlock(bytes, stored);
      }
      let at = 0;
      let size = 0;
      for (; next < given.length && compareTuples(given, next, fence, 0) <= 0; next += WIDTH) {
        for (; at < length && compareTuples(stored, at, given, next) < 0; at += WIDTH) {
          for (let i = 0; i < WIDTH; i++) merged[size++] = stored[at + i];
        }
        const present = at < length && compareTuples(stored, at, given, next) === 0;
        if (present === adding) continue;
        if (adding) for (let i = 0; i < WIDTH; i++) merged[size++] = given[next + i];
        else at += WIDTH;
        changed?.(given, next);
        total++;
      }
      while (at < length) merged[size++] = stored[at++];
      if (size === length) continue;
      this.forget(fence);
      if (adding || size >= MIN_LENGTH) this.write(fence, merged, size);
      else {
        this.blocks.remove(fence);
        strays.push(...merged.subarray(0, size));
      }
    }
    if (strays.length > 0) this.merge(Float64Array.from(strays), true);
    if (total > 0) this.revise();
    return total;
  }

  /** Writes as few blocks as will do, of about one size. The last takes over the fence. */
  private write(fence: number[], tuples: Float64Array, length: number): void {
    const step = Math.ceil(length / WIDTH / Math.ceil(length / MAX_LENGTH)) * WIDTH;
    // Quads that share the second column, their predicate, tend to have objects that are alike.
    const alike = this.places[1];
    for (let start = 0; start < length; start += step) {
      const end = Math.min(start + step, length);
      const key = end === length ? fence : tupleAt(tuples, end - WIDTH);
      this.blocks.put(key, encodeBlock(tuples, start, end, alike));
    }
  }

  /** Where the first cached block is whose fence is at least `key`. */
  private placeOf(key: number[]): number {
    const { cached, leads } = this;
    const first = key[0];
    let low = 0;
    let high = leads.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const lead = leads[middle];
      if (lead < first || (lead === first && compareTuples(cached[middle].fence, 0, key, 0) < 0)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private forget(fence: number[]): void {
    this.fences.forget();
    const place = this.placeOf(fence);
    if (place === this.cached.length || compareTuples(this.cached[place].fence, 0, fence, 0) !== 0) return;
    this.leads.splice(place, 1);
    this.cachedLength -= this.cached.splice(place, 1)[0].tuples.length;
  }

  private keep(blocks: Block[]): void {
    this.cached = blocks;
    this.leads = blocks.map(({ fence }) => fence[0]);
    this.cachedLength = blocks.reduce((sum, block) => sum + block.tuples.length, 0);
  }

  private revise(): void {
    this.revision++;
    this.fences.forget();
    this.fenceCounts.clear();
  }
}
