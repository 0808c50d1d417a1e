/** Tells which graph each line of N-Quads is about, and whether it gives that graph's time or its content. */
import { UsageError } from '../../engine/errors.ts';
import { BUILT_IN_PREFIXES } from '../../engine/terms/vocabulary.ts';
import { type Block, sameBytes } from './bytes.ts';
import type { LineBuffer } from './line-buffer.ts';
import { WORDS, Word } from './line-index.ts';
import { Line, type Predicates, QuadLine } from './nquads-line.ts';
import { NOT_UTF8 } from './scanner.ts';

/** The IRI for a full one, or for a name with a built-in prefix. */
export function timePredicate(name: string): string {
  const [, prefix, rest] = /^<?([a-z][\w+.-]*):([^\s<>]*)>?$/i.exec(name) ?? [];
  if (prefix === undefined) {
    throw new UsageError(`--time "${name}" is not an IRI; for N-Quads, name the predicate that times a graph`);
  }
  return (Object.hasOwn(BUILT_IN_PREFIXES, prefix) ? BUILT_IN_PREFIXES[prefix] : `${prefix}:`) + rest;
}

/** Whether a quad gives its subject's time, in the default graph or in the graph of that name. */
function isTimeTriple({ view }: Block, quad: QuadLine): boolean {
  if (!quad.predicate.givesTime) return false;
  const length = quad.graphEnd - quad.graph;
  if (length === 0) return true;
  return length === quad.subjectEnd - quad.subject && sameBytes(view, quad.graph, view, quad.subject, length);
}

/** Finds the lines that belong to some element, and rejects the others. */
export class QuadReader {
  readonly quad: QuadLine;
  start = 0;
  line = 0;
  timing = false;
  /** The name of the graph that the line is about. */
  name = 0;
  nameLength = 0;
  /** If true, that name is the one of the line that the last call gave. */
  repeatsName = false;
  private reported = -1;
  private edition = -1;

  constructor(
    predicates: Predicates,
    private readonly lines: LineBuffer,
    private readonly reject: (reason: string, line: number, text: string) => void,
  ) {
    this.quad = new QuadLine(predicates);
  }

  advance(): boolean {
    const { lines, quad } = this;
    if (this.edition !== lines.edition) quad.expect(lines.limit);
    this.edition = lines.edition;
    for (let isNext = true; lines.at < lines.limit; isNext = false) {
      this.start = lines.lineStart();
      this.line = lines.line;
      const kind = quad.split(lines, this.start);
      lines.passLineEnd(quad.end);
      if (kind === Line.Empty) continue;
      let fault = kind === Line.Bad ? quad.fault : NOT_UTF8;
      if (kind === Line.Quad && lines.isUtf8(this.start, quad.end)) {
        this.timing = isTimeTriple(lines, quad);
        this.repeatsName = isNext && quad.repeatsName;
        this.name = this.timing ? quad.subject : quad.graph;
        this.nameLength = (this.timing ? quad.subjectEnd : quad.graphEnd) - this.name;
        if (this.nameLength > 0) return true;
        fault = 'the triple is in no graph; put it in a named graph that has a time';
      }
      if (this.line > this.reported) this.reject(fault, this.line, lines.text(this.start, quad.end));
    }
    return false;
  }

  /**
   * Passes over the lines after the last that only add to its graph, as far as the index tells that. Gives where their
   * records begin. They end at the index's `next`.
   */
  passContent(): number {
    const { lines, quad } = this;
    const { index } = quad;
    const { words, size, predicates, next } = index;
    if (next === 0 || words[next - WORDS + Word.Subject] !== this.start || lines.suspect) return next;
    let at = next;
    for (; at < size && words[at + Word.RepeatsName] !== 0; at += WORDS) {
      if (words[at + Word.Graph] === words[at + Word.GraphEnd] || predicates[words[at + Word.Predicate]].givesTime)
        break;
      lines.passLineEnd(words[at + Word.End]);
    }
    index.next = at;
    return next;
  }

  /** Reads again from after an earlier line, given by its end and its number. Nothing is rejected twice. */
  goBack(lineEnd: number, line: number): void {
    this.reported = this.line;
    this.lines.line = line;
    this.lines.passLineEnd(lineEnd);
  }
}
