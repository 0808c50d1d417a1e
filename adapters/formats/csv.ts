/**
 * CSV rows as records.
 *
 * A header, a blank row and a bad row all fail to give the right count of fields and a time, so good rows pay for no
 * test of theirs, and a header may stand anywhere.
 */
import { formatPlace, UsageError } from '../../engine/errors.ts';
import { keyOfField, looseName, matchName } from '../../engine/mapping/field-names.ts';
import type { Cell, Field, Tree } from '../../engine/mapping/record.ts';
import { TimeSpelling } from '../../engine/mapping/time-spelling.ts';
import type { Partition } from '../../engine/runtime/source.ts';
import { type Block, findLineEnd } from './bytes.ts';
import type { CsvDialect } from './csv-dialect.ts';
import {
  headerOf,
  isBlankRow,
  isComment,
  isNamed,
  looksLikeDate,
  looksLikeValue,
  namedWidth,
  withShape,
} from './csv-header.ts';
import { AmbiguousNumber, NumberReader, type Numbers } from './csv-numbers.ts';
import { BLANKS, type CsvRow, cellsAt, fieldText, rowFor, Split } from './csv-row.ts';
import type { Spelling } from './event-time.ts';
import type { LineBuffer } from './line-buffer.ts';
import { RecordClock } from './record-clock.ts';
import { RecordScanner } from './record-scanner.ts';
import {
  type Layout,
  NO_PARTITION,
  NOT_UTF8,
  type RawEntry,
  type Repeats,
  type Rest,
  type ScanContext,
} from './scanner.ts';
import { fieldCaches, type TermCache } from './term-cache.ts';
import { listNames, NO_TIME_FIELD, unmistakable } from './time-field.ts';
import type { TimeRules } from './time-rules.ts';
import { TimeRuns } from './time-runs.ts';

/** What the CSV inputs of one stream share. */
export class CsvFamily {
  readonly numbers = new NumberReader();
  /** By their lines, to place an error. Catching it in `read` would keep that from being inlined. */
  readonly scanners = new WeakMap<Block, RawEntry>();
  private readonly layouts = new Map<string, CsvLayout>();
  private readonly caches = new Map<string, (field: Field) => TermCache>();

  constructor(readonly rules: TimeRules) {}

  layout(dialect: CsvDialect): CsvLayout {
    const key = JSON.stringify(dialect);
    const layout = this.layouts.get(key) ?? new CsvLayout(dialect, this);
    this.layouts.set(key, layout);
    this.numbers.note(dialect.numbers);
    return layout;
  }

  cache(field: Field, padded: boolean, numbers: Numbers | undefined): TermCache {
    const key = [padded, numbers?.style, numbers?.everywhere].join();
    const caches =
      this.caches.get(key) ??
      fieldCaches((written, field, block) => {
        const text = fieldText(written, padded);
        if (text === '') return undefined;
        try {
          return numbers === undefined ? field.convert(text, 'text') : this.numbers.term(text, field, numbers);
        } catch (error) {
          throw placed(error, keyOfField(field), this.scanners.get(block));
        }
      });
    this.caches.set(key, caches);
    return caches(field);
  }
}

function placed(error: unknown, name: string, row: RawEntry | undefined): unknown {
  if (!(error instanceof AmbiguousNumber)) return error;
  return new UsageError(`in "${listNames([name])}", ${error.message}`, {
    file: row?.partition.label,
    line: row?.offset,
  });
}

interface Column {
  /** −1 if the header lacks the field. */
  readonly index: number;
  readonly cache: TermCache;
  readonly isSpelling: boolean;
}

export class CsvLayout implements Layout {
  readonly content = 'records';
  readonly header: string;
  readonly timeName: string | undefined;
  readonly timeField: string | undefined;
  readonly rules: TimeRules;
  readonly names: readonly string[];
  /** The fewest fields that a row may have. */
  readonly width: number;
  readonly timeColumns: readonly number[];
  /** By `Field.id`. */
  private readonly columns: Column[] = [];

  constructor(
    readonly dialect: CsvDialect,
    readonly family: CsvFamily,
  ) {
    this.rules = family.rules;
    this.header = dialect.text;
    this.names = dialect.names;
    this.width = namedWidth(dialect.names);
    this.timeName = dialect.timeNames.length === 1 ? dialect.timeNames[0] : undefined;
    this.timeField = this.rules.textFixesTime ? unmistakable(this.timeName, this.names) : undefined;
    this.timeColumns = dialect.timeNames.map((name) => dialect.names.indexOf(name));
  }

  scanner(lines: LineBuffer, partition: Partition, context: ScanContext): RecordScanner {
    return new CsvScanner(this, lines, partition, context);
  }

  row(): CsvRow {
    const { separator, shape } = this.dialect;
    return rowFor(separator, this.names.length, shape === 'spaced' ? this.timeColumns[0] : undefined);
  }

  column(field: Field): Column {
    return this.columns[field.id] ?? this.findColumn(field);
  }

  /** Undefined for a column that is read as it is written. */
  numbersIn(column: number): Numbers | undefined {
    const { numbers } = this.dialect;
    return this.timeColumns.includes(column) || numbers.lists.includes(column) ? undefined : numbers;
  }

  private findColumn(field: Field): Column {
    const name = keyOfField(field);
    const found = [this.names, this.dialect.writtenNames].map((names) => matchName(name, names));
    const index = found.find((column) => column >= 0 && isNamed(name)) ?? -1;
    const isTime = this.timeName !== undefined && index === this.timeColumns[0];
    const reading = isTime ? this.rules.value.field(field) : field;
    const cache = this.family.cache(reading, this.dialect.padded, this.numbersIn(index));
    const isSpelling = field instanceof TimeSpelling && this.timeField !== undefined && index === this.timeColumns[0];
    this.columns[field.id] = { index, cache, isSpelling };
    return this.columns[field.id];
  }

  /** The layout that a line starts, if it is the header of a joined file: one with no values and many known names. */
  following(lines: LineBuffer, start: number): CsvLayout | undefined {
    const { separator, timeNames, shape, numbers } = this.dialect;
    const line = cellsAt(lines, start, separator);
    if (typeof line !== 'object' || line.cells.some(looksLikeValue)) return undefined;
    const header = headerOf(line, timeNames.length === 0 ? NO_TIME_FIELD : timeNames.join('+'));
    if (header === undefined) return undefined;
    const [mine, theirs] = [this.names, header.names].map((names) => names.filter(isNamed).map(looseName));
    const own = new Set(mine);
    const known = theirs.filter((name) => own.has(name)).length;
    if (known < Math.min(2, mine.length) || 3 * known < Math.min(mine.length, theirs.length)) return undefined;
    const shaped = withShape(header, shape);
    if (isAlike(shaped.names, this.names)) return this;
    return this.family.layout({ ...shaped, shape, titleLines: 0, numbers: { ...numbers, lists: [] } });
  }
}

function isAlike(names: readonly string[], others: readonly string[]): boolean {
  return names.length === others.length && names.every((name, i) => looseName(name) === looseName(others[i]));
}

class CsvScanner extends RecordScanner {
  readonly flat = true;
  private row: CsvRow;
  private readonly clock: RecordClock;
  private spelling: Spelling = { term: undefined };
  private runs: TimeRuns | undefined = undefined;
  private isInTitle: boolean;
  /** The lines above the header, which joined files may repeat. */
  private title: Set<string> | undefined = undefined;

  constructor(
    public layout: CsvLayout,
    lines: LineBuffer,
    partition: Partition,
    context: ScanContext,
  ) {
    super(lines, partition, context);
    this.row = layout.row();
    layout.family.scanners.set(lines, this);
    this.isInTitle = layout.dialect.titleLines > 0;
    this.clock = new RecordClock(layout.rules, this);
  }

  advance(): boolean {
    const { lines } = this;
    if (this.isInTitle && !this.passTitle()) return false;
    for (;;) {
      lines.start = lines.at;
      if (lines.at >= lines.limit) return false;
      const { row, layout } = this;
      this.start = lines.lineStart();
      const split = row.split(lines, this.start);
      if (split === Split.Unfinished) return false;
      this.end = row.end;
      this.offset = lines.line;
      lines.line += row.breaks;
      lines.passLineEnd(row.end);
      if (row.count >= layout.width && row.count <= layout.names.length && lines.isUtf8(this.start, this.end)) {
        this.readTime();
        if (!Number.isNaN(this.time)) return true;
      }
      this.skip(split);
    }
  }

  override passRepeats(): Repeats | undefined {
    const { layout, lines } = this;
    const { separator } = layout.dialect;
    if (layout.timeColumns.length !== 1 || separator === BLANKS || this.row.breaks > 0) return undefined;
    this.runs ??= new TimeRuns(separator, layout.timeColumns[0]);
    return this.runs.pass(lines, this.start) ? this.runs : undefined;
  }

  override get ticks(): number {
    return this.clock.count;
  }

  override rest(): Rest | undefined {
    return this.title === undefined ? this.clock.rest() : undefined;
  }

  override resume(rest: Rest): void {
    this.clock.resume(rest);
  }

  override replay(entry: Omit<RawEntry, 'layout'>): void {
    this.isInTitle = false;
    super.replay(entry);
  }

  read(field: Field): Cell {
    const { index, cache, isSpelling } = this.layout.column(field);
    if (index < 0) return undefined;
    const { cuts } = this.row;
    const start = cuts[index] + 1;
    const end = cuts[index + 1];
    if (!isSpelling) return start === end ? undefined : cache.get(this.lines, start, end);
    this.spelling.term ??= cache.get(this.lines, start, end);
    return this.spelling.term;
  }

  tree(): Tree {
    const tree: Record<string, string> = Object.create(null);
    this.layout.names.forEach((name, column) => {
      if (isNamed(name)) tree[name] ??= this.valueIn(column);
    });
    const { timeName, rules } = this.layout;
    if (timeName !== undefined) tree[timeName] = rules.value.text(tree[timeName]);
    return tree;
  }

  /** A scanner with no partition only looks at rows, so it leaves an ambiguous number as it is. */
  private valueIn(column: number): string {
    const text = this.textOf(column);
    const numbers = this.layout.numbersIn(column);
    try {
      return numbers === undefined ? text : this.layout.family.numbers.text(text, numbers.style);
    } catch (error) {
      if (this.partition === NO_PARTITION) return text;
      throw placed(error, this.layout.names[column], this);
    }
  }

  private textOf(column: number): string {
    return fieldText(this.row.written(this.lines, column), this.layout.dialect.padded);
  }

  private readTime(): void {
    const { clock, layout, lines } = this;
    const { timeColumns } = layout;
    const { cuts } = this.row;
    const first = timeColumns[0];
    if (timeColumns.length === 1) {
      this.time = clock.reader.read(lines, cuts[first] + 1, cuts[first + 1]);
      this.spelling = clock.reader.spelling;
    } else if (timeColumns.length === 2) {
      const second = timeColumns[1];
      this.time = clock.readPair(lines, cuts[first] + 1, cuts[first + 1], cuts[second] + 1, cuts[second + 1]);
    } else this.time = this.text() === layout.header || isBlankRow(this.text()) ? Number.NaN : clock.tick();
  }

  /** False if it takes more lines. */
  private passTitle(): boolean {
    const { lines, layout } = this;
    this.title ??= new Set();
    while (lines.line <= layout.dialect.titleLines) {
      if (lines.at >= lines.limit) return false;
      const start = lines.lineStart();
      const end = findLineEnd(lines.bytes, start);
      const text = lines.text(start, end);
      if (text !== '' && text === layout.header) break;
      if (this.isStrayRow(start)) this.reject('the row stands above the header', lines.line, text);
      else this.title.add(text);
      lines.passLineEnd(end);
    }
    this.isInTitle = false;
    return true;
  }

  /** Whether a line of the title would pass for a row. A label and a date would, but is a detail of an export. */
  private isStrayRow(start: number): boolean {
    const { dialect, width, timeColumns } = this.layout;
    const line = cellsAt(this.lines, start, dialect.separator);
    if (typeof line !== 'object' || timeColumns.length === 0 || isComment(line.text)) return false;
    const { cells } = line;
    const isDetail = namedWidth(cells) <= 2 && timeColumns[0] > 0;
    return cells.length === width && looksLikeDate(cells[timeColumns[0]].trim()) && !isDetail;
  }

  /** Deals with a row that is no record. */
  private skip(split: Split): void {
    const { layout, lines, row } = this;
    const text = this.text();
    if (text === layout.header || isBlankRow(text) || this.title?.has(text)) return;
    if (split === Split.Whole && lines.isUtf8(this.start, this.end) && this.takeHeader()) return;
    // A row whose first value starts with # is no comment, and must not be lost in silence.
    if (isComment(text) && (row.count === 1 || /^\s*(?:#+|\/\/)\s/.test(text))) return;
    if (split === Split.BadQuote) this.reject('a quote is not closed at the end of its field; write "" for a quote');
    else if (!lines.isUtf8(this.start, this.end)) this.reject(NOT_UTF8);
    else if (row.count < layout.width || row.count > layout.names.length) {
      const extent = row.breaks > 0 ? `; a quoted field runs on to line ${this.offset + row.breaks}` : '';
      const fields = row.count === 1 ? '1 field' : `${row.count} fields`;
      this.reject(`the row has ${fields} where the header has ${layout.names.length}${extent}`);
    } else {
      const value = layout.timeColumns.map((column) => this.textOf(column)).join(' ');
      this.reject(this.clock.fault(layout.dialect.timeNames.join('+'), value));
    }
    this.clock.tick();
  }

  private takeHeader(): boolean {
    const layout = this.layout.following(this.lines, this.start);
    if (layout === undefined || layout === this.layout) return layout !== undefined;
    const place = formatPlace({ file: this.partition.label, line: this.offset });
    this.context.warn(`${place}: the header changes; from here the fields are ${listNames(layout.names)}`);
    this.layout = layout;
    this.row = layout.row();
    this.runs = undefined;
    return true;
  }
}
