/**
 * N-Quads as elements. An element is a run of adjacent lines about one graph: its quads, and the triple that gives the
 * graph's name a time. A graph that is given a second time starts a new element, since some writers reuse one name.
 *
 * Positions are kept relative to the buffer's `start`, so an element may arrive in any number of pieces without
 * being read again.
 */

import type { Zone } from '../../engine/functions/scalar/time-zone.ts';
import type { Entry, Partition } from '../../engine/runtime/source.ts';
import { keptEntry } from '../../engine/runtime/stream/kept-entry.ts';
import type { Triple } from '../../engine/terms/row.ts';
import type { Term } from '../../engine/terms/term.ts';
import { findStop, QUOTE, sameBytes, stopTable } from './bytes.ts';
import { TimeReader, timeFault } from './event-time.ts';
import type { LineBuffer } from './line-buffer.ts';
import { WORDS, Word } from './line-index.ts';
import { type Predicate, Predicates } from './nquads-line.ts';
import { QuadReader, timePredicate } from './nquads-reader.ts';
import { decodeTerm } from './nquads-syntax.ts';
import { type Layout, type Rest, type ScanContext, Scanner } from './scanner.ts';
import type { TimeForm } from './time-forms.ts';
import { WrittenTerms } from './written-terms.ts';

/** A quad's share of `spans`: the start and the end of its subject and its object. */
const SPANS = 4;
const UNTIMED = -1;
const QUOTES = stopTable((byte) => byte === QUOTE);

export class NQuadsLayout implements Layout {
  readonly content = 'rdf';
  readonly header = '';
  readonly subjects = new WrittenTerms();
  readonly predicates: Predicates;
  readonly times: TimeReader;

  constructor(
    zone: Zone | undefined,
    readonly timeName: string = 'prov:generatedAtTime',
    form: TimeForm = {},
  ) {
    this.times = new TimeReader(zone, form);
    this.predicates = new Predicates(timePredicate(timeName));
  }

  scanner(lines: LineBuffer, partition: Partition, context: ScanContext): NQuadsScanner {
    return new NQuadsScanner(this, lines, partition, context);
  }
}

export class NQuadsScanner extends Scanner {
  readonly record = undefined;
  /** Whether some run of quads had no time. It may then stand elsewhere in the input. */
  scattered = false;
  private readonly reader: QuadReader;
  private readonly wanted: ReadonlySet<string> | undefined;
  /** Whether the reader is at a line that no element has taken yet. */
  private lineWaits = false;
  private gathering = false;
  private readonly spans: number[] = [];
  private readonly predicates: Predicate[] = [];
  private count = 0;
  private nameAt = 0;
  private nameLength = 0;
  private length = 0;
  /** The written time, if it was not valid. */
  private badTime: string | undefined = undefined;
  /** The line of the time triple, and the run's `length` and `count` once it was taken. */
  private timeLine = UNTIMED;
  private timeLength = 0;
  private timeCount = 0;
  private built: Triple[] | undefined = undefined;
  private rejectedLine = 0;

  constructor(
    readonly layout: NQuadsLayout,
    lines: LineBuffer,
    partition: Partition,
    context: ScanContext,
  ) {
    super(lines, partition, context);
    this.reader = new QuadReader(layout.predicates, lines, (reason, line, text) => {
      this.rejectedLine = line;
      this.reject(reason, line, text);
    });
    this.wanted = context.predicates && new Set(context.predicates.map((predicate) => predicate.value));
  }

  advance(): boolean {
    while (this.gather()) {
      this.start = this.lines.start;
      this.end = this.start + this.length;
      const name = this.layout.timeName;
      if (this.badTime !== undefined) this.reject(timeFault(name, this.badTime));
      else if (this.timeLine !== UNTIMED) return true;
      else {
        this.scattered = true;
        this.reject(`the graph ${this.writtenName()} has no time; give its name a ${name}`);
      }
    }
    return false;
  }

  /** The start of the run in hand, unless another scanner would reject one of its lines again. */
  override rest(): Rest | undefined {
    if (!this.gathering || this.rejectedLine >= this.offset) return undefined;
    return { ticks: 0, near: Number.NaN, line: this.offset };
  }

  /** Takes lines until a run is whole. */
  private gather(): boolean {
    const { lines, reader } = this;
    while (this.lineWaits || reader.advance()) {
      const continues = !this.gathering || this.isSameGraph();
      if (!this.gathering) this.begin();
      this.lineWaits = !(continues && this.take());
      if (this.lineWaits) {
        if (continues) this.splitAfterTime();
        this.gathering = false;
        return true;
      }
    }
    if (!this.gathering) lines.start = lines.at;
    if (!this.gathering || !lines.ended) return false;
    this.gathering = false;
    return true;
  }

  private begin(): void {
    const { reader } = this;
    this.lines.start = reader.start;
    this.offset = reader.line;
    this.nameAt = reader.name - reader.start;
    this.nameLength = reader.nameLength;
    this.count = 0;
    this.gathering = true;
    this.timeLine = UNTIMED;
    this.badTime = this.built = undefined;
  }

  /** Adds the reader's line to the run, with those that follow it in its graph, or gives false if its time starts another. */
  private take(): boolean {
    const { reader } = this;
    const { quad } = reader;
    const { start } = this.lines;
    if (reader.timing) {
      if (!this.takeTime()) return false;
    } else if (this.wants(quad.predicate))
      this.add(quad.subject, quad.subjectEnd, quad.sameSubject, quad.predicate, quad.object, quad.objectEnd);
    this.length = quad.end - start;
    this.takeContent(reader.passContent());
    return true;
  }

  /** Adds the lines whose records begin at `from`. */
  private takeContent(from: number): void {
    const { words, predicates, next } = this.reader.quad.index;
    if (from === next) return;
    this.length = words[next - WORDS + Word.End] - this.lines.start;
    if (this.wanted?.size === 0) return;
    for (let at = from; at < next; at += WORDS) {
      const predicate = predicates[words[at + Word.Predicate]];
      if (!this.wants(predicate)) continue;
      const subject = words[at + Word.Subject];
      const object = words[at + Word.Object];
      this.add(
        subject,
        words[at + Word.SubjectEnd],
        words[at + Word.SameSubject],
        predicate,
        object,
        words[at + Word.ObjectEnd],
      );
    }
  }

  private wants(predicate: Predicate): boolean {
    return this.wanted === undefined || predicate.isIn(this.wanted);
  }

  private add(
    subject: number,
    subjectEnd: number,
    same: number,
    predicate: Predicate,
    object: number,
    objectEnd: number,
  ): void {
    const { spans } = this;
    const { start } = this.lines;
    const at = SPANS * this.count;
    spans[at] = (same < start ? subject : same) - start;
    spans[at + 1] = spans[at] + subjectEnd - subject;
    spans[at + 2] = object - start;
    spans[at + 3] = objectEnd - start;
    this.predicates[this.count++] = predicate;
  }

  private isSameGraph(): boolean {
    const { reader, nameLength } = this;
    if (reader.repeatsName) return true;
    const { view, start } = this.lines;
    return reader.nameLength === nameLength && sameBytes(view, reader.name, view, start + this.nameAt, nameLength);
  }

  /** False if the run has another time already. */
  private takeTime(): boolean {
    const { lines, reader } = this;
    const { object, objectEnd, end } = reader.quad;
    const close = Math.min(findStop(lines.view, object + 1, QUOTES), objectEnd);
    const time = this.layout.times.read(lines, object, close);
    if (this.timeLine !== UNTIMED) return Object.is(time, this.time);
    if (Number.isNaN(time)) this.badTime = decodeTerm(lines.text(object, objectEnd)).value;
    this.time = time;
    this.timeLine = reader.line;
    this.timeLength = end - lines.start;
    this.timeCount = this.count;
    return true;
  }

  /** Where a name is reused and times follow their quads, the quads after the first time belong to the second. */
  private splitAfterTime(): void {
    if (this.timeLine === this.offset) return;
    this.length = this.timeLength;
    this.count = this.timeCount;
    this.lineWaits = false;
    this.reader.goBack(this.lines.start + this.timeLength, this.timeLine);
  }

  get triples(): readonly Triple[] {
    if (this.built !== undefined) return this.built;
    const { lines, spans, start, count } = this;
    const { subjects } = this.layout;
    const triples = new Array<Triple>(count);
    for (let i = 0, at = 0; i < count; i++, at += SPANS) {
      const from = start + spans[at];
      const length = spans[at + 1] - spans[at];
      const repeated =
        i > 0 &&
        length === spans[at + 1 - SPANS] - spans[at - SPANS] &&
        (spans[at] === spans[at - SPANS] || sameBytes(lines.view, from, lines.view, start + spans[at - SPANS], length));
      const subject = repeated ? triples[i - 1][0] : (subjects.get(lines, from, from + length) as Term);
      const { term, objects } = this.predicates[i];
      triples[i] = [subject, term, objects.get(lines, start + spans[at + 2], start + spans[at + 3]) as Term];
    }
    this.built = triples;
    return triples;
  }

  name(): Term {
    return decodeTerm(this.writtenName());
  }

  private writtenName(): string {
    return this.lines.text(this.start + this.nameAt, this.start + this.nameAt + this.nameLength);
  }

  keep(): Entry {
    const { time, partition, offset, triples } = this;
    const [name, text] = [this.name(), this.text()];
    return keptEntry({ time, partition, offset, triples, name: () => name, text: () => text });
  }
}
