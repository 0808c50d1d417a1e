/** Rows as plain JSON objects, with a member for each variable. */
import { isJson, RDF_JSON } from '../../engine/functions/json-rows.ts';
import type { Report } from '../../engine/runtime/sink.ts';
import { Kind, type Term } from '../../engine/terms/term.ts';
import { nameText } from '../publish/item.ts';
import { type Emit, type Encoder, reportColumns, windowTexts } from './encoder.ts';
import { jsonText } from './json-text.ts';

/** One for each row, each on one line. Unless they are bare, they start with their window's edges. */
export function recordTexts(report: Report, isBare: boolean): string[] {
  const names = (isBare ? report.variables : reportColumns(report)).map(jsonText);
  const window = isBare ? [] : windowTexts(report).map((text, i) => `${names[i]}:"${text}"`);
  const value = isBare ? bareValue : plainValue;
  const key = report.variables.includes('lacks') ? 'qd:lacks' : 'lacks';
  const lacks = isBare || report.lacks === undefined ? [] : [`"${key}":[${report.lacks.map(jsonText)}]`];
  return report.rows.map((row) => {
    const members = row.map((term, column) => `${names[window.length + column]}:${value(term)}`);
    return `{${[...window, ...members, ...lacks]}}`;
  });
}

export function bareEncoder(emit: Emit): Encoder<Report> {
  return {
    write(report) {
      for (const text of recordTexts(report, true)) emit(`${text}\n`);
    },
  };
}

/** A JSON literal is written as it stands, so that it keeps its type and its digits. */
function bareValue(term: Term | undefined): string {
  if (term?.datatype !== RDF_JSON || !isJson(term.value)) return plainValue(term);
  return term.value
    .replace(/[\r\n]+/g, ' ')
    .replace(/[\x85\u2028\u2029]/g, (end) => jsonText(end).slice(1, -1))
    .trim();
}

/** A number keeps all its digits. JSON has no NaN or INF, so those are strings. */
function plainValue(term: Term | undefined): string {
  if (term === undefined) return 'null';
  if (term.kind === Kind.Boolean) return String(term.number === 1);
  const parts = term.isNumeric && /^(?:\+|(-))?(?=\.?\d)0*(\d*)(?:\.(\d*))?(e[+-]?\d+)?$/i.exec(term.value.trim());
  if (!parts) return jsonText(nameText(term));
  const [, sign = '', whole, fraction, exponent = ''] = parts;
  return `${sign}${whole || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}
