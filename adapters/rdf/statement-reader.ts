/**
 * Reads a line of N-Triples or N-Quads from its bytes, and makes terms only on request. It is the inner loop of the
 * machines benchmark. One serves all the inputs and messages of a stream, which share its caches.
 *
 * Invariant: a line that it calls plain is one that N3.js takes, with the same terms. Every other line is left to N3.js,
 * so what is malformed, and how that is worded, does not depend on whether a query needs the line.
 */
import type { Quad } from '../../engine/terms/row.ts';
import { blank, type Term } from '../../engine/terms/term.ts';
import { type Block, Expected, QUOTE, sameBytes, skipBlanks } from '../formats/bytes.ts';
import { Line, type Predicate, Predicates, QuadLine } from '../formats/nquads-line.ts';
import { TermCache } from '../formats/term-cache.ts';
import { WrittenTerms } from '../formats/written-terms.ts';
import type { Marker } from './names.ts';
import { WRITTEN_LABEL } from './turtle.ts';

const [UNDERSCORE, CLOSE_IRI, POINT] = Buffer.from('_>.');
/** N3.js refuses the datatypes of language strings, and some tags that the grammar of N-Triples allows. */
const LANGUAGE_TYPE_END = Expected.of('angString>');
const USUAL_TAG = /"@[a-z]{2,3}(?:-[a-z\d]{1,8})*$/i;
/** How many of the last IRIs are remembered by their place in the block. A power of two. */
const RECENT = 64;

export interface Selection {
  /** The predicates whose statements are needed; undefined for all. */
  readonly needed: ReadonlySet<string> | undefined;
  /** With full IRIs. */
  readonly marker: Marker | undefined;
}

export class StatementReader {
  readonly line: QuadLine;
  private readonly markerIri: Expected | undefined;
  private readonly subjects = new WrittenTerms();
  private readonly graphs = new WrittenTerms();
  private readonly blanks = new TermCache((written) => blank(WRITTEN_LABEL + written.slice(2)));
  /** A node is mostly named again within a few lines. It is then the same object, and is hashed only once. */
  private readonly recent = new Array<Term | undefined>(RECENT).fill(undefined);
  private readonly recentStarts = new Int32Array(RECENT);

  constructor(private readonly selection: Selection) {
    const { needed, marker } = selection;
    this.line = new QuadLine(new Predicates('', needed, marker?.predicate));
    this.markerIri = marker?.isLiteral === false ? Expected.of(`<${marker.object}>`) : undefined;
  }

  /** Call it whenever the bytes are others than at the last line, or have moved. */
  forgetPlaces(): void {
    this.recent.fill(undefined);
  }

  /** The caller has yet to see that the line is UTF-8 and has no `\u` escape. */
  isPlain(block: Block, kind: Line): boolean {
    const { line } = this;
    const { bytes } = block;
    if (kind !== Line.Quad || skipBlanks(bytes, skipBlanks(bytes, line.graphEnd) + 1) !== line.end) return false;
    if (bytes[line.subject] === UNDERSCORE && !isUsualLabel(bytes, line.subject, line.subjectEnd)) return false;
    if (bytes[line.graph] === UNDERSCORE && !isUsualLabel(bytes, line.graph, line.graphEnd)) return false;
    const { object, objectEnd } = line;
    if (bytes[object] !== QUOTE) return bytes[object] !== UNDERSCORE || isUsualLabel(bytes, object, objectEnd);
    const last = bytes[objectEnd - 1];
    if (last === CLOSE_IRI) return !LANGUAGE_TYPE_END.isAt(block, objectEnd - LANGUAGE_TYPE_END.length);
    return last === QUOTE || USUAL_TAG.test(bytes.toString('latin1', Math.max(object, objectEnd - 32), objectEnd));
  }

  isMarker(block: Block): boolean {
    const { predicate, object } = this.line;
    if (!predicate.marks) return false;
    if (block.bytes[object] !== QUOTE && block.bytes[object] !== UNDERSCORE)
      return this.markerIri?.isAt(block, object) === true;
    const { isLiteral, value } = this.object(block, predicate);
    return isLiteral === this.selection.marker?.isLiteral && value === this.selection.marker.object;
  }

  graph(block: Block): Term | undefined {
    const { graph, graphEnd } = this.line;
    return graph === graphEnd ? undefined : this.node(block, graph, graphEnd, this.graphs);
  }

  quad(block: Block, graph: Term | undefined): Quad {
    const { subject, subjectEnd, predicate } = this.line;
    return [this.node(block, subject, subjectEnd, this.subjects), predicate.term, this.object(block, predicate), graph];
  }

  private object(block: Block, { objects }: Predicate): Term {
    const { object, objectEnd } = this.line;
    if (block.bytes[object] !== QUOTE) return this.node(block, object, objectEnd, objects);
    return objects.get(block, object, objectEnd) as Term;
  }

  private node(block: Block, start: number, end: number, cache: TermCache): Term {
    const { bytes, view } = block;
    if (bytes[start] === UNDERSCORE) return this.blanks.get(block, start, end) as Term;
    const length = end - start;
    // The shortest IRI has four bytes. Its `>` ends the earlier one too, if that has the same bytes.
    const slot = (Math.imul(view.getInt32(end - 4, true), 0x9e3779b1) + (length << 26)) >>> 26;
    let term = this.recent[slot];
    const earlier = this.recentStarts[slot];
    if (
      term === undefined ||
      bytes[earlier + length - 1] !== CLOSE_IRI ||
      !sameBytes(view, start, view, earlier, length)
    ) {
      term = cache.get(block, start, end) as Term;
      this.recent[slot] = term;
      this.recentStarts[slot] = start;
    }
    return term;
  }
}

/** Letters, digits, `_` and `-` of ASCII, among the bytes that a label has passed with. */
function isUsualLabel(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start + 2; at < end; at++) if (bytes[at] === POINT || bytes[at] > 0x7f) return false;
  return true;
}
