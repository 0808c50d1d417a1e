/**
 * The posts that one stream or query still owes to one webhook, in batches in the store.
 *
 * Invariant: the batches from `first` up to `next` exist, and `posts` and `bytes` are their sums.
 */
import type { Store } from '../store/store.ts';
import { idOf, type Post } from './post.ts';

interface Ledger {
  readonly first: number;
  readonly next: number;
  readonly posts: number;
  readonly bytes: number;
}

const EMPTY: Ledger = { first: 0, next: 0, posts: 0, bytes: 0 };

export class Backlog {
  private readonly key: string;
  private ledger: Ledger;

  constructor(
    private readonly store: Store,
    writer: string,
    url: string,
  ) {
    this.key = `backlog ${idOf(writer, url)}`;
    this.ledger = this.read(this.key) ?? EMPTY;
  }

  get size(): Pick<Ledger, 'posts' | 'bytes'> {
    return this.ledger;
  }

  add(batch: readonly Post[]): void {
    const { first, next, posts, bytes } = this.ledger;
    this.change(next, batch, { first, next: next + 1, posts: posts + batch.length, bytes: bytes + bytesOf(batch) });
  }

  oldest(): Post[] | undefined {
    return this.read(`${this.key} ${this.ledger.first}`);
  }

  /** `batch` is what `oldest` gave, of which so many posts have been delivered. */
  settle(batch: readonly Post[], count: number): void {
    const { first, next, posts, bytes } = this.ledger;
    const isWhole = count === batch.length;
    this.change(first, isWhole ? undefined : batch.slice(count), {
      first: isWhole ? first + 1 : first,
      next,
      posts: posts - count,
      bytes: bytes - bytesOf(batch.slice(0, count)),
    });
  }

  discard(): void {
    const { store, key, ledger } = this;
    store.transaction(() => {
      for (let number = ledger.first; number < ledger.next; number++) store.saveState(`${key} ${number}`, undefined);
      store.saveState(key, undefined);
    });
    this.ledger = EMPTY;
  }

  private change(number: number, batch: readonly Post[] | undefined, ledger: Ledger): void {
    const { store, key } = this;
    store.transaction(() => {
      store.saveState(`${key} ${number}`, batch && Buffer.from(JSON.stringify(batch)));
      store.saveState(key, ledger.posts === 0 ? undefined : Buffer.from(JSON.stringify(ledger)));
    });
    this.ledger = ledger.posts === 0 ? EMPTY : ledger;
  }

  private read<T>(key: string): T | undefined {
    const bytes = this.store.state(key);
    return bytes && JSON.parse(Buffer.from(bytes).toString());
  }
}

export function bytesOf(batch: readonly Post[]): number {
  return batch.reduce((sum, { body }) => sum + Buffer.byteLength(body), 0);
}
