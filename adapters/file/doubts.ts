/** Looks in an input's first rows for values that can be read, but probably not as their writer meant them. */
import { isTreeObject, NumberText } from '../../engine/mapping/record.ts';
import { CsvLayout } from '../formats/csv.ts';
import { JUDGED_TIMES, type ReadTime, refuseDoubtfulCounts } from '../formats/doubtful-counts.ts';
import { timesInLists } from '../formats/json-lists.ts';
import type { LineBuffer } from '../formats/line-buffer.ts';
import { type Layout, NO_PARTITION, quiet } from '../formats/scanner.ts';
import { listNames } from '../formats/time-field.ts';

export const DECIMAL_COMMA = /^\s*[-+]?\d+,\d+\s*$/;
/** As accountants write those below zero, in full-width digits, or with a unit. */
const ODD_NUMBER =
  /^\s*(?:-?\d[\d.,]*\s?(?:%|°[CF]?|hPa|ppm|kWh?)|\(\d[\d.,]*\)|\d[\d.,]*-|[-－]?[０-９][０-９.．]*)\s*$/;

/** Warnings about the lines at hand, which stay unread. Fails if their times can be read in two ways. */
export function findDoubts(layout: Layout, lines: LineBuffer, file: string): string[] {
  const doubts: string[] = [];
  const withOddNumbers = new Set<string>();
  const withCommas = new Set<string>();
  const times: ReadTime[] = [];
  let firstLine = 0;
  const keepsCommas = !(layout instanceof CsvLayout) || layout.dialect.numbers.style === 'point';
  const scanner = layout.scanner(lines.preview(), NO_PARTITION, quiet());
  for (let row = 0; row < JUDGED_TIMES && scanner.advance(); row++) {
    const tree = scanner.record?.tree() ?? null;
    if (!isTreeObject(tree)) break;
    times.push({ time: scanner.time, text: scanner.text() });
    firstLine ||= scanner.offset;
    const [inner] = row === 0 && layout.timeName && !layout.rules?.options.time ? timesInLists(tree, undefined) : [];
    if (inner !== undefined) {
      const reading = `all of a record gets the time in "${layout.timeName}"`;
      doubts.push(`${file}:${firstLine}: ${reading}; to give each item its own, add --time '${listNames([inner])}'`);
    }
    for (const [name, value] of Object.entries(tree)) {
      const text = value instanceof NumberText ? value.text : value;
      if (typeof text !== 'string') continue;
      if (keepsCommas && name !== layout.timeName && DECIMAL_COMMA.test(text)) withCommas.add(name);
      if (ODD_NUMBER.test(text) && !withOddNumbers.has(name)) {
        withOddNumbers.add(name);
        const reading = `${text.trim().slice(0, 40)} in "${listNames([name])}" is read as text`;
        doubts.push(`${file}:${scanner.offset}: ${reading}; if it is a number, write it as 21.5 or -21.5`);
      }
    }
  }
  if (layout.rules?.isWritten && !layout.rules.options.timeUnit) refuseDoubtfulCounts(times, { file, line: firstLine });
  if (withCommas.size > 0 && layout.rules?.options.decimal === undefined) {
    const advice = layout instanceof CsvLayout ? 'give --decimal , if they are numbers' : 'write 21.5, not 21,5';
    doubts.push(`${file}: numbers with a comma are read as text (in ${listNames([...withCommas])}); ${advice}`);
  }
  return doubts;
}
