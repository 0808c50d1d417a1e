/** Gives the records of one scanner their event times, by the rules of its stream. */
import { UsageError } from '../../engine/errors.ts';
import { allocate, type Block, withRoom } from './bytes.ts';
import { isPadding, parseTime, TimeReader, timeFault } from './event-time.ts';
import type { DateOrder, TimeUnit } from './options.ts';
import { NO_PARTITION, quiet, type Rest, type Scanner } from './scanner.ts';
import type { TimeForm } from './time-forms.ts';
import { AmbiguousDate, ORDER_ADVICE, type TimeRules } from './time-rules.ts';

const COLON = 0x3a;
/** What a spreadsheet adds to a date. */
const MIDNIGHT = /[T ]0?0:00(?::00(?:\.0+)?)?Z?$/;

/** Some writers of JSON escape the slashes of a date, or the + of a zone. */
const JSON_ESCAPES = /\\\/|\\u002b/gi;

export class RecordClock implements TimeForm {
  readonly timeUnit: TimeUnit | undefined;
  readonly dateOrder: DateOrder | undefined;
  readonly reader: TimeReader;
  count = 0;
  private joined = allocate(0);

  constructor(
    private readonly rules: TimeRules,
    private readonly scanner: Scanner,
  ) {
    this.timeUnit = rules.options.timeUnit;
    this.dateOrder = rules.options.dateOrder;
    this.reader = new TimeReader(rules.zone, this);
  }

  /** The next time, where none is written. A rejected record takes one too, so that it shifts no other. */
  tick(): number {
    return this.rules.unwritten(this.count++);
  }

  rest(): Rest {
    return { ticks: this.count, near: this.rules.textFixesTime ? Number.NaN : this.reader.minute };
  }

  resume({ ticks, near }: Rest): void {
    this.count = ticks;
    this.reader.minute = near;
  }

  /** The time of a date and a time of day in two fields. A second field that holds a whole time stands for itself. */
  readPair(block: Block, dateStart: number, dateEnd: number, timeStart: number, timeEnd: number): number {
    const { bytes } = block;
    const [date, clock] = [trimmed(bytes, dateStart, dateEnd), trimmed(bytes, timeStart, timeEnd)];
    if (clock === '' || (clock.length >= 10 && clock.charCodeAt(1) !== COLON && clock.charCodeAt(2) !== COLON))
      return this.reader.read(block, timeStart, timeEnd);
    const text = `${date.replace(MIDNIGHT, '')} ${clock}`.replace(JSON_ESCAPES, (found) =>
      found === '\\/' ? '/' : '+',
    );
    this.joined = withRoom(this.joined, 0, text.length);
    return this.reader.read(this.joined, 0, this.joined.bytes.write(text, 'latin1'));
  }

  /** A scanner with no partition only looks at rows, so it may guess. Any other stops, if no row at hand tells. */
  orderFor(shown: DateOrder | undefined, text: string): DateOrder | undefined {
    const { rules, scanner } = this;
    const looking = scanner.partition === NO_PARTITION;
    const at = { file: scanner.partition.label, line: scanner.offset };
    if (shown !== undefined) {
      rules.evidence ??= { order: shown, text };
      if (shown === rules.evidence.order) return shown;
      const reason = `"${text}" is ${shown}, but "${rules.evidence.text}" is ${rules.evidence.order}`;
      if (!looking) rules.conflict ??= new UsageError(`${reason}; ${ORDER_ADVICE}, or make two streams`, at);
      return undefined;
    }
    if (looking) return rules.evidence?.order ?? 'day-first';
    if (rules.evidence === undefined) {
      const ahead = scanner.layout.scanner(scanner.lines.preview(), NO_PARTITION, quiet());
      while (rules.evidence === undefined && ahead.advance());
    }
    if (rules.evidence === undefined) throw new AmbiguousDate(text, at);
    return rules.evidence.order;
  }

  /** Why a value gives no event time. */
  fault(field: string, value: string): string {
    const order = this.dateOrder ?? this.rules.evidence?.order;
    const fits = (['day-first', 'month-first'] as const).filter(
      (dateOrder) => parseTime(value, undefined, { dateOrder }) !== undefined,
    );
    if (fits.length === 0) return timeFault(field, value);
    return timeFault(field, value, order === undefined ? ORDER_ADVICE : `the stream's dates are ${order}`);
  }
}

function trimmed(bytes: Buffer, from: number, to: number): string {
  let [start, end] = [from, to];
  while (start < end && isPadding(bytes[start])) start++;
  while (start < end && isPadding(bytes[end - 1])) end--;
  return bytes.toString('latin1', start, end);
}
