/**
 * The terms of values that repeat, found by their bytes, so that a repeat makes no string. It serves every reading
 * benchmark.
 *
 * Invariant: the cache is bounded, and holds copies only. When it is full it starts again. If by then it has seldom
 * been of use, it stays tiny for a while, so that the terms of ever-new values die young.
 */
import type { Field } from '../../engine/mapping/record.ts';
import type { Term } from '../../engine/terms/term.ts';
import { allocate, type Block, copyWords, hashBytes, sameBytes, withRoom } from './bytes.ts';

const MOST_TERMS = 1 << 16;
const MOST_KEY_BYTES = 4 << 20;
const LONGEST_VALUE = 1024;
const FEW_TERMS = 256;
/** How often the tiny cache fills before the large one gets another chance. */
const TINY_ROUNDS = 4096;
/** After a round in which no long value came again, so many go without looking for one. */
const RESTING_ROUNDS = 15;
/**
 * A slot is four words: two that stand for the value, its length (0 if the slot is free) and its term's index. A short
 * value is its own two words, so one cache line settles a look-up. A long one has its hash, and its place in `keys`.
 */
const SLOT = 4;
const SHORT = 8;
/** For each short length, the bits of the two words that belong to the value. A test of the length would mispredict. */
const SHORT_MASKS = Int32Array.from({ length: 2 * (SHORT + 1) }, (_, i) => {
  const bytes = (i >> 1) - 4 * (i & 1);
  return bytes >= 4 ? -1 : (1 << (8 * Math.max(bytes, 0))) - 1;
});
const SLOTS_A_TERM = 4;

export class TermCache {
  /** Open addressing, and mostly free, so that the first slot is mostly the right one. */
  private slots = new Int32Array(FEW_TERMS * SLOTS_A_TERM * SLOT);
  private keys = allocate(0);
  private keysEnd = 0;
  private terms: (Term | undefined)[] = [];
  /** Hits that the tiny cache would have missed. */
  private distantHits = 0;
  private tinyRounds = 0;
  /** Whether a long value has been found since the last start, and how many more are not looked for. */
  private hasHit = false;
  private resting = 0;

  constructor(
    private readonly decode: (text: string, block: Block) => Term | undefined,
    private readonly mostTerms = MOST_TERMS,
  ) {}

  /** The value must not be empty. */
  get(block: Block, start: number, end: number): Term | undefined {
    const length = end - start;
    if (length > SHORT) return this.getLong(block, start, length);
    const { view } = block;
    const { slots } = this;
    const first = view.getInt32(start, true) & SHORT_MASKS[2 * length];
    const second = view.getInt32(start + 4, true) & SHORT_MASKS[2 * length + 1];
    const mask = slots.length - SLOT;
    for (let slot = spread(first, second) & mask; slots[slot + 2] !== 0; slot = (slot + SLOT) & mask) {
      if (slots[slot] === first && slots[slot + 1] === second && slots[slot + 2] === length) return this.hit(slot);
    }
    return this.add(block, start, length, first, second);
  }

  private getLong(block: Block, start: number, length: number): Term | undefined {
    if (this.resting > 0) {
      this.resting--;
      return this.make(block, start, start + length);
    }
    const { view } = block;
    const { slots } = this;
    const hash = hashBytes(view, start, start + length);
    const mask = slots.length - SLOT;
    for (let slot = spread(hash, 0) & mask; slots[slot + 2] !== 0; slot = (slot + SLOT) & mask) {
      if (slots[slot] !== hash || slots[slot + 2] !== length) continue;
      if (!sameBytes(view, start, this.keys.view, slots[slot + 1], length)) continue;
      this.hasHit = true;
      return this.hit(slot);
    }
    return this.add(block, start, length, hash, 0);
  }

  protected make(block: Block, start: number, end: number): Term | undefined {
    return this.decode(block.bytes.toString('utf8', start, end), block);
  }

  private hit(slot: number): Term | undefined {
    const index = this.slots[slot + 3];
    if (this.distantHits < MOST_TERMS && index + FEW_TERMS < this.terms.length) this.distantHits++;
    return this.terms[index];
  }

  private add(block: Block, start: number, length: number, first: number, second: number): Term | undefined {
    const term = this.make(block, start, start + length);
    if (length > LONGEST_VALUE) return term;
    const count = this.terms.length;
    if (count >= (this.tinyRounds > 0 ? FEW_TERMS : this.mostTerms) || this.keysEnd > MOST_KEY_BYTES) this.restart();
    else if (count * SLOTS_A_TERM * SLOT === this.slots.length) this.grow();
    this.link(first, length > SHORT ? this.storeKey(block, start, length) : second, length, this.terms.length);
    this.terms.push(term);
    return term;
  }

  private storeKey({ view }: Block, start: number, length: number): number {
    const at = this.keysEnd;
    this.keys = withRoom(this.keys, at, length);
    copyWords(view, start, this.keys.view, at, length);
    this.keysEnd += length;
    return at;
  }

  private link(first: number, second: number, length: number, index: number): void {
    const { slots } = this;
    const mask = slots.length - SLOT;
    let slot = spread(first, length > SHORT ? 0 : second) & mask;
    while (slots[slot + 2] !== 0) slot = (slot + SLOT) & mask;
    slots[slot] = first;
    slots[slot + 1] = second;
    slots[slot + 2] = length;
    slots[slot + 3] = index;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += SLOT) {
      if (old[at + 2] !== 0) this.link(old[at], old[at + 1], old[at + 2], old[at + 3]);
    }
  }

  private restart(): void {
    if (this.tinyRounds > 0) {
      const rests = this.hasHit ? 0 : RESTING_ROUNDS;
      this.resting = rests * FEW_TERMS;
      this.tinyRounds = Math.max(0, this.tinyRounds - 1 - rests);
    } else if (4 * this.distantHits < this.terms.length) {
      this.tinyRounds = TINY_ROUNDS;
      this.slots = new Int32Array(FEW_TERMS * SLOTS_A_TERM * SLOT);
    }
    this.slots.fill(0);
    this.keysEnd = 0;
    this.terms = [];
    this.distantHits = 0;
    this.hasHit = false;
  }
}

function spread(first: number, second: number): number {
  const sum = (Math.imul(first, 0x9e3779b1) + second) | 0;
  const mixed = Math.imul(sum ^ (sum >>> 15), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}

/** One cache a field for one way of writing values, shared by all inputs and freed with the field. */
export function fieldCaches(
  decode: (written: string, field: Field, block: Block) => Term | undefined,
): (field: Field) => TermCache {
  const caches = new WeakMap<Field, TermCache>();
  return (field) => {
    let cache = caches.get(field);
    if (cache === undefined) {
      cache = new TermCache((written, block) => decode(written, field, block), field.recurs ? MOST_TERMS : FEW_TERMS);
      caches.set(field, cache);
    }
    return cache;
  };
}
