/** Reports as one table, with their times in its first columns. */
import { XSD } from '../../../../engine/terms/vocabulary.ts';
import type { Binding, JsonTerm } from '../terms/json-term.ts';
import { variablesOf } from './columns.ts';
import type { Report } from './report.ts';
import { isoTime } from './wording.ts';

export function timedRows(reports: readonly Report[], withStart: boolean): { variables: string[]; rows: Binding[] } {
  const own = variablesOf(reports);
  // A column of the data keeps its name.
  const free = (name: string): string => (own.includes(name) ? `(${name})` : name);
  const isWindowed = reports.some(({ start }) => start !== undefined);
  const [first, last] = [free('windowStart'), free(isWindowed ? 'windowEnd' : 'generatedAtTime')];
  const termOf = (time: number): JsonTerm => ({ type: 'literal', value: isoTime(time), datatype: `${XSD}dateTime` });
  const rows = reports.flatMap(({ rows, start, time }) => {
    const times = { [first]: start === undefined ? undefined : termOf(start), [last]: termOf(time) };
    return rows.map((row) => ({ ...row, ...times }));
  });
  return { variables: [...(isWindowed && withStart ? [first] : []), last, ...own], rows };
}

/** The latest reports that hold so many rows, newest first. */
export function newestFirst(reports: readonly Report[], rows: number): Report[] {
  let first = reports.length;
  for (let count = 0; first > 0 && count < rows; ) count += reports[--first].rows.length;
  return reports.slice(first).reverse();
}
