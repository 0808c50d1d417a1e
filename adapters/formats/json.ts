/** JSON objects as records. Every one is checked in full; only the values in use are decoded. */

import { formatPlace, UsageError } from '../../engine/errors.ts';
import { matchName } from '../../engine/mapping/field-names.ts';
import { compilePath, plainSteps, type Selector, type Step } from '../../engine/mapping/json-path.ts';
import type { Cell, Field, Tree, TreeObject } from '../../engine/mapping/record.ts';
import { TimeSpelling } from '../../engine/mapping/time-spelling.ts';
import { TreeRecord } from '../../engine/mapping/tree-record.ts';
import type { Partition } from '../../engine/runtime/source.ts';
import type { Term } from '../../engine/terms/term.ts';
import { BACKSLASH, QUOTE } from './bytes.ts';
import { parseTime, type Spelling } from './event-time.ts';
import { Found, JsonFramer } from './json-framer.ts';
import { ListSplitter, type Lists } from './json-lists.ts';
import { followSteps } from './json-path.ts';
import { JsonRecord } from './json-record.ts';
import { type Key, type Shape, ShapeTree } from './json-shape.ts';
import {
  buildTree,
  firstItem,
  isContainer,
  nextItem,
  OPEN_ARRAY,
  OPEN_OBJECT,
  scalarOf,
  skipValue,
  unquote,
} from './json-syntax.ts';
import { LineBuffer } from './line-buffer.ts';
import { RecordClock } from './record-clock.ts';
import { RecordScanner } from './record-scanner.ts';
import type { Layout, RawEntry, Rest, ScanContext } from './scanner.ts';
import { fieldCaches, type TermCache } from './term-cache.ts';
import { listNames } from './time-field.ts';
import type { TimeRules } from './time-rules.ts';

const cacheOf = fieldCaches((written, field) => {
  const value = scalarOf(written);
  if (value === null || value === '') return undefined;
  if (typeof value === 'string') return field.convert(value, 'text');
  return field.convert(written, typeof value === 'boolean' ? 'boolean' : 'number');
});

/** A top-level key and the steps below it. */
interface Path extends Key {
  readonly below: readonly Step[];
}

interface Access {
  readonly cache: TermCache;
  /** Undefined for a JSONPath that is not plain, which is read from the record's tree. */
  readonly path: Path | undefined;
  /** Defined where `path` is not. */
  readonly select: Selector | undefined;
  readonly isSpelling: boolean;
}

export class JsonLayout implements Layout {
  readonly content = 'records';
  readonly header = '';
  readonly timeName: string | undefined;
  readonly timeField: string | undefined;
  readonly timePaths: readonly Path[];
  readonly shapes = new ShapeTree();
  /** By `Field.id`. */
  private readonly accesses: Access[] = [];
  private keyCount = 0;

  /** `time` leads to the time, or to a date and to a time of day. `distinct`: no other key is known to be like it. */
  constructor(
    time: readonly (readonly [string, ...Step[]])[],
    readonly rules: TimeRules,
    distinct: boolean,
    /** Where the records are items of lists, the way to those, and the time as `--time` would name it. */
    readonly lists?: { readonly steps: Lists; readonly time: string },
  ) {
    this.timePaths = time.map((steps) => this.path(steps));
    this.timeName = time.length === 1 && time[0].length === 1 ? time[0][0] : undefined;
    this.timeField = distinct && rules.textFixesTime ? this.timeName : undefined;
  }

  scanner(lines: LineBuffer, partition: Partition, context: ScanContext): RecordScanner {
    if (this.lists === undefined) return new JsonScanner(this, lines, partition, context);
    return new ItemScanner(this, this.lists.steps, lines, partition, context);
  }

  /** Throws a `UsageError` for a JSONPath that is not valid. */
  access(field: Field): Access {
    return this.accesses[field.id] ?? this.prepare(field);
  }

  private prepare(field: Field): Access {
    const { reference, formulation, at } = field;
    if (formulation === 'xpath')
      throw new UsageError(`"${reference}" is XPath, but the stream is JSON; write it as JSONPath`, at);
    const steps = formulation === 'name' ? ([reference] as const) : plainSteps(reference);
    const select = steps === undefined ? compilePath(reference, at) : undefined;
    const isTime = this.timeName !== undefined && steps?.length === 1 && matchName(steps[0], [this.timeName]) === 0;
    const isSpelling = field instanceof TimeSpelling && isTime && steps[0] === this.timeName;
    this.accesses[field.id] = {
      cache: cacheOf(isTime ? this.rules.value.field(field) : field),
      path: steps && this.path(steps),
      select,
      isSpelling,
    };
    return this.accesses[field.id];
  }

  private path([name, ...below]: readonly [string, ...Step[]]): Path {
    return { id: this.keyCount++, name, below };
  }
}

export class JsonScanner extends RecordScanner {
  private readonly members: JsonRecord;
  private readonly framer: JsonFramer;
  private readonly clock: RecordClock;
  /** The end of the value that `locate` found. */
  private valueEnd = 0;
  /** That of the time, if it was read from a string. */
  private spelling: Spelling | undefined = undefined;
  private built: TreeObject | undefined = undefined;

  constructor(
    readonly layout: JsonLayout,
    lines: LineBuffer,
    partition: Partition,
    context: ScanContext,
  ) {
    super(lines, partition, context);
    this.members = new JsonRecord(layout.shapes);
    this.framer = new JsonFramer(lines, this.members);
    this.clock = new RecordClock(layout.rules, this);
  }

  get flat(): boolean {
    return this.members.flat;
  }

  get shape(): Shape {
    return this.members.shape;
  }

  /** Whether the record has the field at all, be it null or empty. */
  has(field: Field): boolean {
    const { path, select } = this.layout.access(field);
    return path === undefined ? select?.(this.writtenTree())[0] !== undefined : this.locate(path) >= 0;
  }

  advance(): boolean {
    const { framer } = this;
    this.built = undefined;
    for (let found = framer.next(); found !== Found.Nothing; found = framer.next()) {
      this.start = framer.start;
      this.end = framer.end;
      // Records that share a line count on from it, since an element's IRI follows from its offset.
      this.offset = framer.line > this.offset ? framer.line : this.offset + 1;
      if (found === Found.Record) {
        this.time = this.readTime();
        if (!Number.isNaN(this.time)) return true;
      }
      const reason = found === Found.Record ? this.timeFault() : framer.fault;
      this.reject(reason, framer.line);
      this.clock.tick();
    }
    if (this.lines.ended) this.warnOfOpenArray(framer);
    return false;
  }

  protected warnOfOpenArray(framer: JsonFramer): void {
    if (framer.arrayLine === 0) return;
    const place = formatPlace({ file: this.partition.label, line: framer.arrayLine });
    this.context.warn(`${place}: the array is never closed; the input may have been cut off`);
    framer.arrayLine = 0;
  }

  override get ticks(): number {
    return this.clock.count;
  }

  override rest(): Rest | undefined {
    return this.layout.lists === undefined && this.framer.isBetweenLines && this.offset < this.lines.line
      ? this.clock.rest()
      : undefined;
  }

  override resume(rest: Rest): void {
    this.clock.resume(rest);
  }

  override replay({ lines, start, end, offset, partition, time }: Omit<RawEntry, 'layout'>): void {
    this.lines.show(lines, start, end, offset);
    this.members.split(lines, start);
    this.built = this.spelling = undefined;
    this.start = start;
    this.end = end;
    this.offset = offset;
    this.partition = partition;
    this.time = time;
  }

  read(field: Field): Cell {
    const { lines } = this;
    const { cache, path, isSpelling } = this.layout.access(field);
    const spelling = isSpelling ? this.spelling : undefined;
    if (spelling?.term !== undefined) return spelling.term;
    if (path === undefined) return new TreeRecord(this.writtenTree()).read(field);
    const start = this.locate(path);
    if (start < 0) return undefined;
    if (!isContainer(lines.bytes[start])) {
      const term = cache.get(lines, start, this.valueEnd);
      if (spelling !== undefined) spelling.term = term;
      return term;
    }
    const terms: Term[] = [];
    this.collect(start, cache, terms);
    return terms.length > 1 ? terms : terms[0];
  }

  tree(): Tree {
    const { timeName, rules } = this.layout;
    const tree = this.writtenTree();
    const written = timeName === undefined ? undefined : tree[timeName];
    if (timeName === undefined || typeof written !== 'string') return tree;
    const text = rules.value.text(written);
    return text === written ? tree : Object.assign(Object.create(null), tree, { [timeName]: text });
  }

  private writtenTree(): TreeObject {
    this.built ??= buildTree(this.lines, this.start) as TreeObject;
    return this.built;
  }

  /** Where a path's value starts, or −1. */
  private locate(path: Path): number {
    const { shape, spans } = this.members;
    const member = shape.member(path);
    if (member < 0) return -1;
    this.valueEnd = spans[2 * member + 1];
    if (path.below.length === 0) return spans[2 * member];
    const start = followSteps(this.lines, spans[2 * member], path.below);
    if (start >= 0) this.valueEnd = skipValue(this.lines, start, 0);
    return start;
  }

  private collect(start: number, cache: TermCache, terms: Term[]): void {
    const { lines } = this;
    if (lines.bytes[start] === OPEN_ARRAY) {
      for (let at = firstItem(lines.bytes, start); at >= 0; at = nextItem(lines, at)) this.collect(at, cache, terms);
    } else if (lines.bytes[start] !== OPEN_OBJECT) {
      const term = cache.get(lines, start, skipValue(lines, start, 0));
      if (term !== undefined) terms.push(term);
    }
  }

  private readTime(): number {
    const { clock, lines } = this;
    const { timePaths, rules } = this.layout;
    this.spelling = undefined;
    if (timePaths.length === 0) return clock.tick();
    const start = this.locate(timePaths[0]);
    const end = this.valueEnd;
    if (start < 0) return Number.NaN;
    if (timePaths.length > 1) {
      const second = this.locate(timePaths[1]);
      return second < 0 ? Number.NaN : clock.readPair(lines, start, end, second, this.valueEnd);
    }
    if (lines.bytes[start] !== QUOTE) return clock.reader.read(lines, start, end);
    const time = clock.reader.read(lines, start + 1, end - 1);
    this.spelling = clock.reader.spelling;
    // Some writers escape the + of a zone, or the slashes of a date.
    const escaped = Number.isNaN(time) && lines.bytes.subarray(start, end).includes(BACKSLASH);
    return escaped ? (parseTime(unquote(lines.text(start, end)), rules.zone, clock) ?? Number.NaN) : time;
  }

  private timeFault(): string {
    const { timePaths } = this.layout;
    const field = this.layout.lists?.time ?? timePaths.map(({ name, below }) => [name, ...below].join('.')).join('+');
    const values = timePaths.map((path) => {
      const start = this.locate(path);
      return start < 0 ? undefined : this.lines.text(start, this.valueEnd).replace(/^(?:"(.*)"|null)$/, '$1');
    });
    const absent = `no field "${field}" for event time; the fields are ${listNames(this.members.shape.names())}`;
    return values.includes(undefined) ? absent : this.clock.fault(field, values.join(' '));
  }
}

/** Reads the records that are made of an input's lists. Its `lines` hold the one at hand, and not the input. */
class ItemScanner extends JsonScanner {
  private readonly splitter: ListSplitter;

  constructor(
    layout: JsonLayout,
    lists: Lists,
    private readonly input: LineBuffer,
    partition: Partition,
    context: ScanContext,
  ) {
    super(layout, new LineBuffer(), partition, context);
    this.splitter = new ListSplitter(input, lists, (reason, line, text) => this.reject(reason, line, text));
  }

  override advance(): boolean {
    while (this.splitter.next(this.lines)) if (super.advance()) return true;
    if (this.input.ended) this.warnOfOpenArray(this.splitter.framer);
    return false;
  }
}
