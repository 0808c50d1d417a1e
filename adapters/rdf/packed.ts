/**
 * An element of N-Triples in the form that goes through the sorter, made from its lines with no term in between. It is
 * the inner loop of the machines benchmark.
 *
 * The bytes are `PACKED`, the number of distinct terms, the number of triples, each term as a role, a length and its
 * text, and each triple as three numbers of terms. Invariant: the lines are plain, so a node has one spelling.
 */
import { literal } from '../../engine/terms/literal.ts';
import type { Triple } from '../../engine/terms/row.ts';
import { blank, iri, mix, type Term, XSD_DOUBLE } from '../../engine/terms/term.ts';
import { allocate, BACKSLASH, type Block, Expected, hashBytes, QUOTE, sameBytes, withRoom } from '../formats/bytes.ts';
import type { Predicate, QuadLine } from '../formats/nquads-line.ts';
import { decodeTerm } from '../formats/nquads-syntax.ts';
import { WrittenTerms } from '../formats/written-terms.ts';
import type { Step } from './names.ts';

/** No other form on the shelf starts with it. */
export const PACKED = 1;
const HEAD = 5;
const TERM_HEAD = 5;
const MOST_TERMS = 1 << 14;
const MOST_TRIPLES = 0xffff;
const [UNDERSCORE, OPEN_IRI] = Buffer.from('_<');
const DOUBLE_END = Expected.of(`"^^<${XSD_DOUBLE}>`);
/** V8 joins strings up to this length at once. */
const SHORT = 12;
/** An IRI that the element describes is mostly new, and a cache would only keep it alive. */
const Role = { Other: 0, Described: 1, Blank: 2 } as const;

export class Packer {
  private block = allocate(HEAD);
  private end = HEAD;
  private termCount = 0;
  private tripleCount = 0;
  private readonly triples = new Uint16Array(3 * MOST_TRIPLES);
  /** By a term's number: where its text is, and its slot. */
  private readonly starts = new Int32Array(MOST_TERMS);
  private readonly places = new Int32Array(MOST_TERMS);
  private readonly hashes = new Int32Array(MOST_TERMS);
  /** Open addressing: a term's number plus one, or 0. */
  private readonly slots = new Uint16Array(2 * MOST_TERMS);
  private readonly predicates = new Map<Predicate, number>();
  private subject = -1;

  /** Whether one more line fits. */
  get hasRoom(): boolean {
    return this.termCount + 3 <= MOST_TERMS && this.tripleCount < MOST_TRIPLES;
  }

  clear(): void {
    for (let term = 0; term < this.termCount; term++) this.slots[this.places[term]] = 0;
    this.predicates.clear();
    this.end = HEAD;
    this.termCount = this.tripleCount = 0;
    this.subject = -1;
  }

  /** The first statement is kept, as the marker. Of one that is skipped, blank nodes still take their labels. */
  add(block: Block, line: QuadLine): void {
    const { bytes, view } = block;
    const { subject, subjectEnd, predicate, object, objectEnd } = line;
    if (!predicate.isNeeded && this.tripleCount > 0) {
      if (bytes[subject] === UNDERSCORE) this.numberOf(block, subject, subjectEnd);
      if (bytes[object] === UNDERSCORE) this.numberOf(block, object, objectEnd);
      return;
    }
    if (this.subject < 0 || !this.isWritten(this.subject, view, subject, subjectEnd - subject)) {
      this.subject = this.numberOf(block, subject, subjectEnd);
      if (bytes[subject] !== UNDERSCORE) this.block.bytes[this.starts[this.subject] - TERM_HEAD] = Role.Described;
    }
    let verb = this.predicates.get(predicate);
    if (verb === undefined) {
      const start = bytes.indexOf(OPEN_IRI, subjectEnd);
      verb = this.numberOf(block, start, start + predicate.written.length);
      this.predicates.set(predicate, verb);
    }
    const at = 3 * this.tripleCount++;
    this.triples[at] = this.subject;
    this.triples[at + 1] = verb;
    this.triples[at + 2] = this.numberOf(block, object, objectEnd);
  }

  /** The one term that the path leads to from the marker's subject, or else from any node. */
  endOf(path: readonly Step[]): Term | undefined {
    let ends = this.follow(path, new Set([this.triples[0]]));
    if (ends?.size === 0) ends = this.follow(path, undefined);
    if (ends?.size !== 1) return undefined;
    const [term] = ends;
    return decodeTerm(this.block.bytes.toString('utf8', this.starts[term], this.starts[term] + this.lengthOf(term)));
  }

  /** A copy of the element's bytes. */
  packed(): Block {
    const { bytes, view } = this.block;
    bytes[0] = PACKED;
    view.setUint16(1, this.termCount, true);
    view.setUint16(3, this.tripleCount, true);
    const copy = allocate(this.size);
    bytes.copy(copy.bytes, 0, 0, this.end);
    for (let i = 0; i < 3 * this.tripleCount; i++) copy.view.setUint16(this.end + 2 * i, this.triples[i], true);
    return copy;
  }

  get size(): number {
    return this.end + 6 * this.tripleCount;
  }

  /** Undefined if the path goes on from a literal, which has many spellings. */
  private follow(path: readonly Step[], from: Set<number> | undefined): Set<number> | undefined {
    const { triples, predicates } = this;
    let nodes = from;
    for (const { name, inverse } of path) {
      for (const node of nodes ?? []) if (this.block.bytes[this.starts[node]] === QUOTE) return undefined;
      const verb = [...predicates].find(([{ term }]) => term.value === name)?.[1];
      const next = new Set<number>();
      for (let at = 0; at < 3 * this.tripleCount; at += 3) {
        if (triples[at + 1] === verb && (nodes?.has(triples[inverse ? at + 2 : at]) ?? true))
          next.add(triples[inverse ? at : at + 2]);
      }
      nodes = next;
    }
    return nodes;
  }

  private numberOf({ bytes, view }: Block, start: number, end: number): number {
    const { slots, hashes } = this;
    const length = end - start;
    const hash = mix(hashBytes(view, start, end));
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const term = slots[slot] - 1;
      if (hashes[term] === hash && this.isWritten(term, view, start, length)) return term;
    }
    this.block = withRoom(this.block, this.end, TERM_HEAD + length);
    const own = this.block.view;
    const text = this.end + TERM_HEAD;
    own.setUint8(this.end, bytes[start] === UNDERSCORE ? Role.Blank : Role.Other);
    own.setInt32(this.end + 1, length, true);
    // No eight bytes of UTF-8 are a NaN, so they pass unchanged.
    for (let i = 0; i < length; i += 8) own.setFloat64(text + i, view.getFloat64(start + i, true), true);
    this.end = text + length;
    this.starts[this.termCount] = text;
    this.places[this.termCount] = slot;
    hashes[this.termCount] = hash;
    slots[slot] = ++this.termCount;
    return this.termCount - 1;
  }

  private lengthOf(term: number): number {
    return this.block.view.getInt32(this.starts[term] - 4, true);
  }

  private isWritten(term: number, view: DataView, start: number, length: number): boolean {
    return this.lengthOf(term) === length && sameBytes(view, start, this.block.view, this.starts[term], length);
  }
}

export class Unpacker {
  /** Apart, so that ever-new values do not push out the sensors. */
  private readonly iris = new WrittenTerms();
  private readonly literals = new WrittenTerms();

  /** Blank nodes are labelled as `elementOf` does it. */
  triples(block: Block, start: number): Triple[] {
    const { bytes, view } = block;
    const terms = new Array<Term>(view.getUint16(start + 1, true));
    const triples = new Array<Triple>(view.getUint16(start + 3, true));
    let at = start + HEAD;
    for (let i = 0, blanks = 0; i < terms.length; i++) {
      const role = bytes[at];
      const text = at + TERM_HEAD;
      at = text + view.getInt32(at + 1, true);
      if (role === Role.Described) terms[i] = iri(bytes.toString(undefined, text + 1, at - 1));
      else if (role === Role.Blank) terms[i] = blank(`b${blanks++}`);
      else if (bytes[text] === QUOTE)
        terms[i] = shortDouble(block, text, at) ?? (this.literals.get(block, text, at) as Term);
      else terms[i] = this.iris.get(block, text, at) as Term;
    }
    for (let i = 0; i < triples.length; i++, at += 6) {
      triples[i] = [
        terms[view.getUint16(at, true)],
        terms[view.getUint16(at + 2, true)],
        terms[view.getUint16(at + 4, true)],
      ];
    }
    return triples;
  }
}

/** Measurements take so many values that reading one anew is quicker than finding it in a cache. */
function shortDouble(block: Block, start: number, end: number): Term | undefined {
  const close = end - DOUBLE_END.length;
  if (close <= start || close - start > SHORT + 1 || !DOUBLE_END.isAt(block, close)) return undefined;
  let text = '';
  for (let at = start + 1; at < close; at++) {
    const byte = block.bytes[at];
    if (byte === BACKSLASH || byte > 0x7f) return undefined;
    text += String.fromCharCode(byte);
  }
  return literal(text, XSD_DOUBLE);
}
