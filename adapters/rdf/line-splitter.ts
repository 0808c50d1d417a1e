/**
 * Cuts N-Triples and N-Quads into runs of lines that are read from their bytes, and skips the statements that nothing
 * needs. Any line that is not plain is a passage for N3.js, as with `TurtleSplitter` alone, which is the reference.
 *
 * Invariants: every line is checked, skipped or not. A run lies within one element, and starts with a statement that is
 * kept, so no element vanishes. The first mention of a blank node is kept, since labels follow the order of those.
 */
import { isAscii, isUtf8 } from 'node:buffer';
import type { Quad } from '../../engine/terms/row.ts';
import { BACKSLASH, type Block, isLineEnd, sameBytes } from '../formats/bytes.ts';
import { Line } from '../formats/nquads-line.ts';
import { BETWEEN, type Passage } from './splitter.ts';
import type { StatementReader } from './statement-reader.ts';
import { PackedElement, Run } from './statements.ts';
import { TurtleSplitter } from './turtle-splitter.ts';

export type LineFormat = 'ntriples' | 'nquads' | 'turtle';

const [UNDERSCORE, LOWER_U] = Buffer.from('_u');
const LOWER_CASE = 0x20;

export class LineSplitter extends TurtleSplitter {
  /** False after a passage that may change what names mean. N3.js then reads the rest. */
  protected readsBytes = true;
  private pieceLength = 0;
  private isAscii = true;
  private isUtf8 = true;
  /** The next backslash in the lines at hand, or their end. */
  private backslash = 0;

  /** Turtle is read so for as long as it is N-Triples, as a message with no media type may be. */
  constructor(
    private readonly format: LineFormat,
    protected readonly reader: StatementReader,
  ) {
    super(format !== 'turtle');
  }

  override push(piece: Uint8Array): Passage[] {
    this.pieceLength = piece.length;
    return super.push(piece);
  }

  protected override give(passage: Passage): void {
    if (!(passage instanceof Run || passage instanceof PackedElement) && /prefix/i.test(passage.text))
      this.readsBytes = false;
    super.give(passage);
  }

  protected override scan(bytes: Buffer, end: number): void {
    if (this.readsBytes) {
      const from = end - this.pieceLength;
      let limit = end;
      while (limit > from && !isLineEnd(bytes[limit - 1])) limit--;
      if (limit > from) {
        this.reader.line.expect(limit);
        this.survey(this.block, limit);
        this.readLines(this.block, limit);
      } else if (this.format === 'turtle') this.readsBytes = false;
    }
    if (!this.readsBytes) super.scan(bytes, end);
    else if (this.start === BETWEEN) this.startLine = this.line;
  }

  /** Looks at all the lines ahead at once, for what few of them have. */
  protected survey({ bytes }: Block, limit: number): void {
    const lines = bytes.subarray(this.at, limit);
    this.isAscii = isAscii(lines);
    this.isUtf8 = this.isAscii || isUtf8(lines);
    this.backslash = -1;
    this.reader.forgetPlaces();
  }

  protected readLines(block: Block, limit: number): void {
    const { reader } = this;
    const { bytes } = block;
    while (this.at < limit && this.readsBytes) {
      const kind = reader.line.split(block, this.at);
      if (kind === Line.Empty) this.passLine(bytes);
      else if (this.isPlain(block, kind, limit)) this.readRun(block, limit);
      else if (this.format === 'turtle') this.readsBytes = false;
      else super.scan(bytes, reader.line.end + 1);
    }
  }

  /** Starts at a plain line that has been split, and stops before the first line that is not the run's. */
  protected readRun(block: Block, limit: number): void {
    const { reader } = this;
    const { line } = reader;
    const { bytes, view } = block;
    const [start, first, name, nameLength] = [line.subject, this.line, line.graph, line.graphEnd - line.graph];
    const graph = reader.graph(block);
    const quads: Quad[] = [reader.quad(block, graph)];
    let [kept, keptLength] = [line.subject, line.subjectEnd - line.subject];
    let end = line.end;
    let skips = false;
    this.passLine(bytes);
    // Outside its graphs, each line of N-Quads is judged by itself.
    while (this.at < limit && (graph !== undefined || this.format !== 'nquads')) {
      const kind = line.split(block, this.at);
      if (kind !== Line.Empty) {
        if (line.graphEnd - line.graph !== nameLength || !this.isPlain(block, kind, limit)) break;
        if ((nameLength > 0 && !sameBytes(view, name, view, line.graph, nameLength)) || reader.isMarker(block)) break;
        const { subject } = line;
        const length = line.subjectEnd - subject;
        // The triple that times a blank graph name is no part of the element, so it does not count as a mention.
        const mayBeNew =
          bytes[subject] === UNDERSCORE &&
          (bytes[name] === UNDERSCORE || length !== keptLength || !sameBytes(view, subject, view, kept, length));
        if (line.predicate.isNeeded || mayBeNew || bytes[line.object] === UNDERSCORE) {
          quads.push(reader.quad(block, graph));
          kept = subject;
          keptLength = length;
        } else skips = true;
        end = line.end;
      }
      this.passLine(bytes);
    }
    this.give(new Run(bytes.toString(this.isAscii ? 'latin1' : 'utf8', start, end), first, quads, skips));
  }

  protected isPlain(block: Block, kind: Line, limit: number): boolean {
    const { line } = this.reader;
    const { bytes } = block;
    if (!this.reader.isPlain(block, kind) || (line.graphEnd > line.graph && this.format !== 'nquads')) return false;
    if (!this.isUtf8 && !isUtf8(bytes.subarray(this.at, line.end))) return false;
    if (this.backslash < this.at) this.findBackslash(bytes, this.at, limit);
    while (this.backslash < line.end) {
      if ((bytes[this.backslash + 1] | LOWER_CASE) === LOWER_U) return false;
      this.findBackslash(bytes, this.backslash + 2, limit);
    }
    return true;
  }

  private findBackslash(bytes: Buffer, from: number, limit: number): void {
    const found = bytes.subarray(from, limit).indexOf(BACKSLASH);
    this.backslash = found < 0 ? limit : from + found;
  }

  protected passLine(bytes: Buffer): void {
    const { end } = this.reader.line;
    this.passLineEnd(bytes, end);
    this.at = end + 1;
  }
}
