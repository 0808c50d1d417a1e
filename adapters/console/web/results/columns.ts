/** What each column of some rows holds. */
import { type Binding, isBoolean, isNumeric, type JsonTerm, numberOf, termAt, timeOf } from '../terms/json-term.ts';
import type { Report } from './report.ts';

export type ColumnKind = 'number' | 'truth' | 'time' | 'blank' | 'text';

export interface Column {
  readonly name: string;
  /** In lower case, with a blank between the words of `x_score` or `sensorId`. */
  readonly words: string;
  /** That of most of its terms. */
  readonly kind: ColumnKind;
  /** How many rows have it, and their different values. */
  readonly count: number;
  readonly values: ReadonlySet<string>;
  readonly isWhole: boolean;
  readonly least: number;
  readonly most: number;
}

export const MOST_COLUMNS = 200;

/** In the order in which they come. Elements may each have their own. */
export function variablesOf(reports: readonly Report[]): string[] {
  const names = new Set<string>();
  for (const { variables } of reports) {
    for (const name of variables) if (names.size < MOST_COLUMNS) names.add(name);
  }
  return [...names];
}

/** A column that no row has is left out. */
export function columnsOf(variables: readonly string[], rows: readonly Binding[]): Column[] {
  return variables.flatMap((name) => {
    const terms = rows.flatMap((row) => termAt(row, name) ?? []);
    if (terms.length === 0) return [];
    const tally = new Map<ColumnKind, number>();
    for (const kind of terms.map(kindOf)) tally.set(kind, (tally.get(kind) ?? 0) + 1);
    const numbers = terms.map(numberOf).filter(Number.isFinite);
    return {
      name,
      words: name
        .replace(/([a-z\d])([A-Z])/g, '$1 $2')
        .replaceAll('_', ' ')
        .toLowerCase(),
      kind: [...tally].sort((a, b) => b[1] - a[1])[0][0],
      count: terms.length,
      values: new Set(terms.map(({ value }) => value)),
      isWhole: numbers.every(Number.isInteger),
      least: numbers.reduce((a, b) => Math.min(a, b), Infinity),
      most: numbers.reduce((a, b) => Math.max(a, b), -Infinity),
    };
  });
}

/** Equal for rows that agree in these columns. */
export function keyOf(row: Binding, columns: readonly string[]): string {
  return columns.map((column) => termAt(row, column)?.value ?? '').join('\0');
}

function kindOf(term: JsonTerm): ColumnKind {
  if (isNumeric(term)) return 'number';
  if (isBoolean(term)) return 'truth';
  if (term.type === 'bnode') return 'blank';
  return Number.isNaN(timeOf(term)) ? 'text' : 'time';
}
