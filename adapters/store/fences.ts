/**
 * Finds the fence of the block that a key belongs to. LMDB needs a cursor for that, and frees each only when the event
 * loop turns. So once a query has asked often, all fences are read at once and searched here.
 *
 * Invariant: `all` is every fence of the table, in order, or else undefined.
 */
import type { Table } from './table.ts';
import { firstKey, searchTuples, tupleAt, WIDTH } from './tuples.ts';

const FEWEST_ASKS = 1024;
/** About so many fences can be read in the time of one cursor. */
const FENCES_AN_ASK = 16;
const MOST_FENCES = 1 << 21;

export class Fences {
  private all: Float64Array | undefined = undefined;
  private asks = 0;
  private nextTry = FEWEST_ASKS;

  constructor(private readonly blocks: Table<number[]>) {}

  /** The least that is at least `key`. */
  ceiling(key: number[]): number[] | undefined {
    if (this.all === undefined && ++this.asks === this.nextTry) this.tryToRead();
    const { all } = this;
    if (all === undefined) return this.blocks.ceiling(key);
    const at = searchTuples(all, key, false);
    return at < all.length ? tupleAt(all, at) : undefined;
  }

  /** Call it whenever the table may have changed. */
  forget(): void {
    this.all = undefined;
    this.asks = 0;
    this.nextTry = FEWEST_ASKS;
  }

  private tryToRead(): void {
    const most = FENCES_AN_ASK * this.asks;
    const all = new Float64Array(WIDTH * most);
    let length = 0;
    if (most < MOST_FENCES) this.nextTry *= 2;
    for (const fence of this.blocks.keysFrom(firstKey())) {
      if (length === all.length) return;
      all.set(fence, length);
      length += WIDTH;
    }
    this.all = all.slice(0, length);
  }
}
