/**
 * The subjects that only one element has had, with that element's time and triples. On most RDF streams that is all of
 * them, and nothing is ever asked but whether one has come before. So they lie in flat arrays, with no object for the
 * collector to move. It serves the N-Quads benchmarks.
 *
 * Invariant: entries are numbered in the order in which they were added. A slot's chain goes from newer to older, so it
 * ends at the first that has been dropped, and dropping unlinks nothing.
 */
import type { Triple } from '../terms/row.ts';
import { iri, Kind, type Term } from '../terms/term.ts';

export const NO_ENTRY = -1;
const FEWEST_ENTRIES = 16;
const SLOTS_AN_ENTRY = 2;
/** An entry's words: its subject's hash, the next older entry of its slot, and where it starts and ends in `terms`. */
const [HASH, OLDER, START, END, WORDS] = [0, 1, 2, 3, 4];

export class SubjectLog {
  /** The oldest entry that has not been dropped, and the number of the next. */
  first = 0;
  end = 0;
  private words = new Int32Array(0);
  private times = new Float64Array(0);
  private slots = new Int32Array(1).fill(NO_ENTRY);
  /**
   * For each entry its subject, and then a predicate and an object for each triple; undefined once it is taken out. Of
   * an IRI as subject only the text is kept.
   */
  private terms: (Term | string | undefined)[] = [];

  find(subject: Term): number {
    const { words, slots, first } = this;
    const { hash } = subject;
    for (let entry = slots[hash & (slots.length - 1)]; entry >= first; entry = words[WORDS * entry + OLDER]) {
      if (words[WORDS * entry + HASH] === hash && subject.equals(this.subjectOf(entry))) return entry;
    }
    return NO_ENTRY;
  }

  /** The triples have one subject, which the log does not hold. The numbers of all entries may change. */
  add(triples: readonly Triple[], time: number): void {
    if (this.end === this.times.length) this.compact();
    const { words, terms } = this;
    const subject = triples[0][0];
    const entry = this.end++;
    words[WORDS * entry + HASH] = subject.hash;
    words[WORDS * entry + START] = terms.length;
    terms.push(subject.kind === Kind.Iri ? subject.value : subject);
    for (let i = 0; i < triples.length; i++) terms.push(triples[i][1], triples[i][2]);
    words[WORDS * entry + END] = terms.length;
    this.times[entry] = time;
    this.link(entry);
  }

  /** Undefined for an entry that has been taken out. */
  subjectOf(entry: number): Term | undefined {
    const subject = this.terms[this.words[WORDS * entry + START]];
    return typeof subject === 'string' ? iri(subject) : subject;
  }

  timeOf(entry: number): number {
    return this.times[entry];
  }

  triplesOf(entry: number): Triple[] {
    const { words, terms } = this;
    const subject = this.subjectOf(entry);
    const triples: Triple[] = [];
    for (let at = words[WORDS * entry + START] + 1; at < words[WORDS * entry + END]; at += 2)
      triples.push([subject, terms[at], terms[at + 1]] as Triple);
    return triples;
  }

  remove(entry: number): void {
    const { words, terms } = this;
    for (let at = words[WORDS * entry + START]; at < words[WORDS * entry + END]; at++) terms[at] = undefined;
  }

  /** Drops the oldest entries, up to the first whose time is not before the horizon. */
  dropBefore(horizon: number): void {
    while (this.first < this.end && this.times[this.first] < horizon) this.remove(this.first++);
  }

  /** Moves the entries that are left to the front, with as much room again. */
  private compact(): void {
    const { words, times, first, end } = this;
    const count = end - first;
    const capacity = 2 ** Math.ceil(Math.log2(Math.max(FEWEST_ENTRIES, 2 * count)));
    if (capacity !== times.length) {
      this.words = new Int32Array(WORDS * capacity);
      this.times = new Float64Array(capacity);
      this.slots = new Int32Array(SLOTS_AN_ENTRY * capacity);
    }
    const shift = count === 0 ? this.terms.length : words[WORDS * first + START];
    this.terms = this.terms.slice(shift);
    this.words.set(words.subarray(WORDS * first, WORDS * end));
    this.times.set(times.subarray(first, end));
    this.slots.fill(NO_ENTRY);
    this.first = 0;
    this.end = count;
    for (let entry = 0; entry < count; entry++) {
      this.words[WORDS * entry + START] -= shift;
      this.words[WORDS * entry + END] -= shift;
      this.link(entry);
    }
  }

  private link(entry: number): void {
    const { words, slots } = this;
    const slot = words[WORDS * entry + HASH] & (slots.length - 1);
    words[WORDS * entry + OLDER] = slots[slot];
    slots[slot] = entry;
  }
}
