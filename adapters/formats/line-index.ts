/**
 * The places of the terms in the lines of N-Quads that lie ahead, as the kernel finds them. It is only a short cut:
 * `QuadLine` reads by itself each line that has no record here.
 *
 * Invariant: the records are in the order of their lines, and hold for the bytes that `expect` was last told of.
 */
import type { Block } from './bytes.ts';
import { kernelOf } from './load-kernel.ts';

/** The words of a record. `Predicate` is a number in `predicates`, and the others are as in a `QuadLine`. */
export const Word = {
  Subject: 0,
  SubjectEnd: 1,
  Predicate: 2,
  Object: 3,
  ObjectEnd: 4,
  Graph: 5,
  GraphEnd: 6,
  End: 7,
  RepeatsName: 8,
  SameSubject: 9,
} as const;
export const WORDS = 10;
/** A call costs more than it saves on fewer bytes. */
const FEWEST_BYTES = 512;

export class LineIndex<Predicate> {
  words = new Int32Array(0);
  readonly predicates: Predicate[] = [];
  /** How many words are in use, and where the record after the last one found begins. */
  size = 0;
  next = 0;
  /** The end of the lines that the records cover, and of those that are expected. */
  private reach = 0;
  private limit = 0;

  constructor(private readonly predicateAt: (block: Block, start: number) => Predicate) {}

  /** Tells that other bytes are at hand, with whole lines up to `limit`. */
  expect(limit: number): void {
    this.size = this.next = this.reach = 0;
    this.limit = limit;
  }

  /** Where the record of the line at `start` begins in `words`, or −1. */
  find(block: Block, start: number): number {
    const at = this.next;
    if (at >= this.size || this.words[at] !== start) return this.seek(block, start);
    this.next = at + WORDS;
    return at;
  }

  private seek(block: Block, start: number): number {
    if (start >= this.reach) {
      if (this.limit - start < FEWEST_BYTES) return -1;
      this.fill(block, start);
    }
    const { words, size } = this;
    let at = this.next;
    while (at > 0 && words[at - WORDS] >= start) at -= WORDS;
    while (at < size && words[at] < start) at += WORDS;
    const isFound = at < size && words[at] === start;
    this.next = isFound ? at + WORDS : at;
    return isFound ? at : -1;
  }

  private fill(block: Block, start: number): void {
    const kernel = kernelOf();
    if (kernel === false) return;
    const { bytes } = block;
    const length = Math.min(this.limit - start, kernel.text.length);
    kernel.text.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, length));
    this.size = WORDS * kernel.index(length, start);
    this.next = 0;
    this.reach = start + kernel.reach();
    if (this.words.length < this.size) this.words = new Int32Array(this.size + (this.size >> 2));
    this.words.set(kernel.records.subarray(0, this.size));
    const count = kernel.predicates();
    for (let i = 0; i < count; i++)
      this.predicates[i] = this.predicateAt(block, kernel.places[4 * (i + 1)] - kernel.text.byteOffset + start);
  }
}
