/**
 * Checks one line of N-Quads and finds its terms. It is the inner loop of the benchmark on RDF input.
 *
 * A reader that tells of the lines ahead has most of them found by the kernel. The code here is its reference, and reads
 * the rest. Streams repeat themselves: a line mostly has the subject and graph of the one before, and the predicate that followed
 * that one's last time. Each guess is tested against the bytes, so a wrong one costs only time.
 */
import { iri, type Term } from '../../engine/terms/term.ts';
import { type Block, Expected, findLineEnd, isLineEnd, QUOTE, skipBlanks } from './bytes.ts';
import { LineIndex, Word } from './line-index.ts';
import { LastIri, skipIri, skipLiteral, skipResource } from './nquads-syntax.ts';
import { WrittenTerms } from './written-terms.ts';

const OPEN_IRI = 0x3c;
const UNDERSCORE = 0x5f;
const POINT = 0x2e;
const HASH = 0x23;
const MOST_CACHES = 12;

export class Predicate {
  readonly written = new Expected();
  /** Its last object that was an IRI, or its last datatype. */
  readonly lastIri = new LastIri();
  likelyNext: Predicate = this;
  /** The one after the next, for where that is a predicate such as `rdf:type`, which many others follow. */
  likelySecond: Predicate = this;
  private asked: ReadonlySet<string> | undefined = undefined;
  private answer = false;

  constructor(
    readonly term: Term,
    readonly givesTime: boolean,
    /** Its own if it is among the first few, so that ever-new times do not push out the sensors. */
    readonly objects: WrittenTerms,
    readonly isNeeded = true,
    /** Whether it is the predicate of the triple that starts an element. */
    readonly marks = false,
  ) {}

  /** Whether the set has its IRI. A reader asks that for each line. */
  isIn(iris: ReadonlySet<string>): boolean {
    if (iris !== this.asked) this.answer = iris.has(this.term.value);
    this.asked = iris;
    return this.answer;
  }
}

/** The predicates that a stream has had lately. */
export class Predicates {
  /** Stands before the first line. */
  readonly start = new Predicate(iri(''), false, new WrittenTerms());
  private ownCaches = 0;
  private readonly terms = new WrittenTerms();
  private readonly known = new WeakMap<Term, Predicate>();

  constructor(
    private readonly timeIri: string,
    /** By default all are. */
    private readonly needed?: ReadonlySet<string>,
    private readonly markerIri?: string,
  ) {}

  /** Undefined if no IRI stands at `start`. */
  find(block: Block, start: number, previous: Predicate, earlier: Predicate): Predicate | undefined {
    if (previous.likelyNext.written.isAt(block, start)) return previous.likelyNext;
    if (earlier.likelySecond.written.isAt(block, start)) return earlier.likelySecond;
    const predicate = this.lookUp(block, start);
    // A chain from `start` would keep every predicate alive where they are ever new.
    if (predicate !== undefined && previous !== this.start) previous.likelyNext = predicate;
    if (predicate !== undefined && earlier !== this.start) earlier.likelySecond = predicate;
    return predicate;
  }

  lookUp(block: Block, start: number): Predicate | undefined {
    const end = skipIri(block, start);
    if (end < 0) return undefined;
    const term = this.terms.get(block, start, end) as Term;
    let predicate = this.known.get(term);
    if (predicate === undefined) {
      predicate = new Predicate(
        term,
        term.value === this.timeIri,
        this.ownCaches++ < MOST_CACHES ? new WrittenTerms() : this.start.objects,
        this.needed?.has(term.value),
        term.value === this.markerIri,
      );
      predicate.written.set(block, start, end);
      this.known.set(term, predicate);
    }
    return predicate;
  }
}

export const Line = { Quad: 0, Empty: 1, Bad: 2 } as const;
export type Line = (typeof Line)[keyof typeof Line];

export class QuadLine {
  subject = 0;
  subjectEnd = 0;
  /** Where the same subject stands in the first of some adjacent lines, which may be this one. */
  sameSubject = 0;
  predicate: Predicate;
  object = 0;
  objectEnd = 0;
  /** Equal to `graphEnd` for the default graph. */
  graph = 0;
  graphEnd = 0;
  /** The position of the line end. */
  end = 0;
  /** If true, its graph, or else its subject, is that of the line before. False may also mean that nobody looked. */
  repeatsName = false;
  /** What is wrong with a bad line. */
  fault = '';
  /** The predicate before the last. */
  private earlier: Predicate;
  private readonly lastSubject = new LastIri();
  private readonly lastGraph = new LastIri();
  readonly index: LineIndex<Predicate> = new LineIndex(
    (block, start) => this.predicates.lookUp(block, start) as Predicate,
  );

  constructor(private readonly predicates: Predicates) {
    this.predicate = this.earlier = predicates.start;
  }

  /** Tells of whole lines up to `limit`. Whoever calls it must do so again each time that the bytes change or move. */
  expect(limit: number): void {
    this.index.expect(limit);
  }

  split(block: Block, start: number): Line {
    const { index } = this;
    const at = index.find(block, start);
    if (at < 0) return this.read(block, start);
    const { words } = index;
    this.subject = start;
    this.sameSubject = words[at + Word.SameSubject];
    this.subjectEnd = words[at + Word.SubjectEnd];
    this.predicate = index.predicates[words[at + Word.Predicate]];
    this.object = words[at + Word.Object];
    this.objectEnd = words[at + Word.ObjectEnd];
    this.graph = words[at + Word.Graph];
    this.graphEnd = words[at + Word.GraphEnd];
    this.end = words[at + Word.End];
    this.repeatsName = words[at + Word.RepeatsName] !== 0;
    return Line.Quad;
  }

  private read(block: Block, start: number): Line {
    const { bytes } = block;
    this.repeatsName = false;
    this.subject = this.sameSubject = skipBlanks(bytes, start);
    if (this.endsAt(bytes, this.subject)) return Line.Empty;
    this.subjectEnd = skipResource(block, this.subject, this.lastSubject);
    if (this.subjectEnd < 0) return this.bad(bytes, start, 'the subject is not an absolute IRI or a blank node');
    const second = skipBlanks(bytes, this.subjectEnd);
    const predicate = this.predicates.find(block, second, this.predicate, this.earlier);
    if (predicate === undefined) return this.bad(bytes, start, 'the predicate is not an absolute IRI');
    this.earlier = this.predicate;
    this.predicate = predicate;
    this.object = skipBlanks(bytes, second + predicate.written.length);
    this.objectEnd =
      bytes[this.object] === QUOTE
        ? skipLiteral(block, this.object, predicate.lastIri)
        : skipResource(block, this.object, predicate.lastIri);
    if (this.objectEnd < 0)
      return this.bad(bytes, start, 'the object is not an absolute IRI, a blank node or a literal');
    this.graph = skipBlanks(bytes, this.objectEnd);
    const named = bytes[this.graph] === OPEN_IRI || bytes[this.graph] === UNDERSCORE;
    this.graphEnd = named ? skipResource(block, this.graph, this.lastGraph) : this.graph;
    if (this.graphEnd < 0) return this.bad(bytes, start, 'the graph name is not an absolute IRI or a blank node');
    const point = skipBlanks(bytes, this.graphEnd);
    if (bytes[point] === POINT && this.endsAt(bytes, skipBlanks(bytes, point + 1))) return Line.Quad;
    return this.bad(bytes, start, 'the line does not end with "." after three or four terms');
  }

  private endsAt(bytes: Buffer, at: number): boolean {
    this.end = bytes[at] === HASH ? findLineEnd(bytes, at) : at;
    return isLineEnd(bytes[this.end]);
  }

  private bad(bytes: Buffer, start: number, fault: string): Line {
    this.end = findLineEnd(bytes, start);
    this.fault = `not valid N-Quads: ${fault}`;
    return Line.Bad;
  }
}
