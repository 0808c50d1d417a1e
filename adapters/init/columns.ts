/** What the fields of some records hold. */
import { defaultValue } from '../../engine/mapping/default-values.ts';
import { looseName } from '../../engine/mapping/field-names.ts';
import { type DataRecord, Field, isTreeObject, type Tree } from '../../engine/mapping/record.ts';
import { Kind, Term } from '../../engine/terms/term.ts';
import { parseTime } from '../formats/event-time.ts';
import { stepText } from '../formats/json-lists.ts';
import type { StreamSettings } from '../settings/stream.ts';

export interface Column {
  /** A header, or the keys that lead to the value, with dots between them. */
  readonly name: string;
  /** How a mapping reads it: a header, or a JSONPath. */
  readonly reference: string;
  readonly isPath: boolean;
  readonly type: 'decimal' | 'double' | 'boolean' | 'string';
  readonly values: readonly Term[];
  /** Whether every record has exactly one value. */
  readonly isComplete: boolean;
}

/** Keys may be data, and ever new. */
const MOST_COLUMNS = 500;
/** So much of a column must be of one type. The rest are faults. */
const MOST = 0.8;
const ELAPSED =
  /^(?:(?:t|time|zeit|elapsed|elapsed_time)[_([/]+|(?=seconds|millis))(s|secs?|seconds|ms|millis|[uµn]s)[)\]]?$/;
/** As counts since 1970, smaller and larger numbers would be before 2000 or after 2100. */
const [EARLIEST, LATEST] = [Date.UTC(2000, 0), Date.UTC(2100, 0)];

export function columnsOf(records: readonly DataRecord[], isTable: boolean): Column[] {
  const names = new Map<string, string>();
  const visit = (tree: Tree, keys: readonly string[], path: string): void => {
    if (isTreeObject(tree))
      for (const [key, value] of Object.entries(tree)) visit(value, [...keys, key], path + stepText(key));
    else if (Array.isArray(tree)) for (const member of tree) visit(member, keys, `${path}[*]`);
    else if (names.size < MOST_COLUMNS && keys.at(-1)?.trim()) names.set(isTable ? keys[0] : path, keys.join('.'));
  };
  for (const record of records) visit(record.tree(), [], '$');
  const fields = [...names.keys()].map(
    (reference) => new Field(reference, isTable ? 'name' : 'jsonpath', defaultValue),
  );
  const rows = records.map((record) => fields.map((field) => record.read(field)));
  return [...names].map(([reference, name], i) => {
    const values = rows.flatMap((row) => row[i] ?? []);
    const isComplete = rows.every((row) => row[i] instanceof Term);
    return { name, reference, isPath: !isTable, type: typeOf(values), values, isComplete };
  });
}

function mostly(values: readonly Term[], test: (value: Term) => boolean): boolean {
  return values.length > 0 && values.filter(test).length >= MOST * values.length;
}

function typeOf(values: readonly Term[]): Column['type'] {
  const isWord = ({ kind }: Term): boolean => kind === Kind.String;
  // A number column of a short sample may have more than its share of words such as "n/a".
  const meant = values.filter(
    (value) => !isWord(value) || !/^(?:n\/?a|none|unknown|-+|-?inf(?:inity)?|#.+)$/i.test(value.value),
  );
  if (mostly(meant, ({ isNumeric }) => isNumeric))
    return meant.some(({ kind }) => kind === Kind.Double) ? 'double' : 'decimal';
  return mostly(meant, ({ kind }) => kind === Kind.Boolean) ? 'boolean' : 'string';
}

/**
 * What `--time` would be for records whose time has no usual name. It is in the items of a list if the records have
 * none, or if there is only one record, which then wraps the readings.
 */
export function timeAmong(columns: readonly Column[], records: number): string | undefined {
  const own = timeIn(columns.filter(({ reference }) => !reference.includes('[*]')));
  // A list of bare times has its values in other lists, and gives no records.
  const listed = timeIn(columns.filter(({ reference }) => reference.includes('[*]') && !reference.endsWith('[*]')));
  return records === 1 ? (listed ?? own) : (own ?? listed);
}

/** Dates go before counts. */
function timeIn(columns: readonly Column[]): string | undefined {
  const holding = (test: (value: Term) => boolean): Column | undefined =>
    columns.find(({ values }) => mostly(values, test));
  const timeOf = ({ value }: Term): number | undefined =>
    parseTime(value, undefined, { dateOrder: 'day-first' }) ??
    parseTime(value, undefined, { dateOrder: 'month-first' });
  const isDate = (term: Term): boolean => !term.isNumeric && /\d\D+\d/.test(term.value) && timeOf(term) !== undefined;
  const whole = holding((term) => isDate(term) && /\d:\d/.test(term.value));
  const [date, clock] = [holding(isDate), holding(({ value }) => /^\d\d?:\d\d/.test(value))];
  if (whole === undefined && date !== undefined && clock !== undefined)
    return [date, clock].map(({ name, reference }) => (reference.includes('[*]') ? reference : name)).join('+');
  const count = holding((term) => term.isNumeric && (timeOf(term) ?? 0) >= EARLIEST && (timeOf(term) ?? 0) < LATEST);
  return (whole ?? count ?? date)?.reference;
}

/** A rising count whose name gives its unit, as in "Time (s)". It counts from the start of the recording. */
export function elapsedAmong(columns: readonly Column[]): Pick<StreamSettings, 'time' | 'timeUnit'> | undefined {
  for (const { name, reference, values, isComplete } of columns) {
    const unit = ELAPSED.exec(looseName(name))?.[1];
    const numbers = values.map(({ value }) => Number(value));
    if (unit === undefined || !isComplete || !numbers.every((number, i) => number >= (numbers[i - 1] ?? 0))) continue;
    return {
      time: reference,
      timeUnit: unit[0] === 's' ? 's' : unit[0] === 'm' ? 'ms' : unit[0] === 'n' ? 'ns' : 'us',
    };
  }
  return undefined;
}
