/**
 * The last so many ids, each as 64 bits of its SHA-256.
 *
 * Invariant: `known` holds exactly the hashes in `ring`, and once that is full, `next` is at the oldest.
 */
import { hash } from 'node:crypto';

/** By default. */
export const REMEMBERED = 100_000;
const WIDTH = 8;

export class RecentIds {
  private readonly known = new Set<string>();
  private ring = Buffer.alloc(0);
  /** In bytes. */
  private next = 0;

  /** `saved` may be from one of another capacity. */
  constructor(
    private readonly capacity: number,
    saved: Uint8Array = new Uint8Array(),
  ) {
    const hashes = Buffer.from(saved);
    for (let at = 0; at < hashes.length; at += WIDTH) this.remember(hashes.toString('latin1', at, at + WIDTH));
  }

  /** Tells whether the id is new. A repeat does not make an id any more recent. */
  add(id: string): boolean {
    const key = hash('sha256', id, 'binary').slice(0, WIDTH);
    if (this.known.has(key)) return false;
    this.remember(key);
    return true;
  }

  /** The hashes, oldest first. */
  save(): Uint8Array {
    const { ring, next } = this;
    return Buffer.concat([ring.subarray(next, this.known.size * WIDTH), ring.subarray(0, next)]);
  }

  private remember(key: string): void {
    const most = this.capacity * WIDTH;
    if (this.known.size === this.capacity) {
      this.next %= most;
      this.known.delete(this.ring.toString('latin1', this.next, this.next + WIDTH));
    } else if (this.next === this.ring.length) {
      this.ring = Buffer.concat([this.ring], Math.min(most, 2 * this.next + 1024));
    }
    this.next += this.ring.write(key, this.next, 'latin1');
    this.known.add(key);
  }
}
