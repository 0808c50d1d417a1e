/** Which part each column would play in SOSA: by its name, or else by how it tells the rows of one instant apart. */
import { looseName, matchName } from '../../engine/mapping/field-names.ts';
import { findTimeFields } from '../formats/time-field.ts';
import type { StreamSettings } from '../settings/stream.ts';
import type { Column } from './columns.ts';

export interface Roles {
  /** One column, a date and a time of day, or none. */
  readonly time: readonly Column[];
  readonly sensor: Column | undefined;
  /** Where each row holds one value and says what it is of, the column that says so. */
  readonly property: Column | undefined;
  readonly results: readonly Column[];
  readonly others: readonly Column[];
}

const SENSOR = /(?:^|\.)(?:sensor|device|dev|station|node|meter|entity|host|machine|room)[_. -]?(?:id|name|eui)?$/;
const PLACE = /^(?:id|(?:site|logger|probe|asset)[_. -]?(?:id|name)?)$/;
const PROPERTY = /^_?(?:property|parameter|metric|measurement|quantity|variable|field|type|name)$/;
const VALUE = /^_?(?:value|val|reading|result)$/;
const DESCRIPTIVE = /(?:^|[_.])(?:id|index|row|seq|lat|lon|lng|latitude|longitude|location)$/;
/** With so great a share of different keys, rows count as told apart. The rest are repeats. */
const APART = 0.9;
/** Pairs are tried among so many columns. */
const MOST_KEYS = 12;

export function rolesOf(columns: readonly Column[], { time: wanted, interval }: StreamSettings): Roles {
  const names = columns.map(({ name }) => name);
  const named = columns.find(({ reference }) => reference === wanted);
  const found = interval === undefined ? (findTimeFields(names, wanted) ?? []) : [];
  const time = named === undefined ? found.map((name) => columns[matchName(name, names)]) : [named];
  const rest = columns.filter((column) => !time.includes(column));
  const keys = rest.filter(({ isComplete }) => isComplete);
  const recurring = keys.filter((column) => shareApart([column]) < 1);
  const labels = recurring.filter((column) => column.type === 'string' || is(DESCRIPTIVE, column));
  let sensor = keys.find((column) => is(SENSOR, column)) ?? recurring.find((column) => is(PLACE, column));
  const filled = rest.filter((column) => column !== sensor && column.values.length > 0);
  const measured = filled.filter(({ type }) => type !== 'string');
  const readings = measured.filter((column) => !is(DESCRIPTIVE, column));
  let property =
    readings.length === 1 && is(VALUE, readings[0])
      ? keys.find((column) => column.type === 'string' && is(PROPERTY, column))
      : undefined;

  if (time.length > 0 && time.every(({ isComplete }) => isComplete) && readings.length > 0) {
    const known = [...time, ...[sensor, property].filter((column) => column !== undefined)];
    const room = Number(sensor === undefined) + Number(property === undefined && readings.length === 1);
    const more = tellingApart(known, labels.slice(0, MOST_KEYS), room);
    sensor ??= more.shift();
    property ??= more.shift();
  }
  const results = [readings, measured, filled].find((some) => some.length > 0) ?? [];
  const others = rest.filter((column) => column !== sensor && column !== property && !results.includes(column));
  return { time, sensor, property, results, others };
}

function is(pattern: RegExp, { name }: Column): boolean {
  return pattern.test(looseName(name));
}

/** The fewest candidates, up to `room`, with which the known columns tell the rows apart. None if none do. */
function tellingApart(known: readonly Column[], candidates: readonly Column[], room: number): Column[] {
  const pairs = candidates.flatMap((first, i) => candidates.slice(i + 1).map((second) => [first, second]));
  const choices = [[], ...candidates.map((column) => [column]), ...pairs];
  return choices.find((more) => more.length <= room && shareApart([...known, ...more]) >= APART) ?? [];
}

/** The columns must be complete. */
function shareApart(columns: readonly Column[]): number {
  const keys = columns[0].values.map((_, row) => columns.map(({ values }) => values[row].value).join('\0'));
  return new Set(keys).size / keys.length;
}
