/** Rows as a CSV file for the user to keep. */
import { csvText } from '../../../output/csv-text.ts';
import { type Binding, plainText, termAt } from '../terms/json-term.ts';

/** So that a spreadsheet reads it as UTF-8. */
const BYTE_ORDER_MARK = '\ufeff';
const KEPT_MS = 60_000;

export function csvOf(variables: readonly string[], rows: readonly Binding[]): string {
  const cell = (row: Binding, variable: string): string => {
    const term = termAt(row, variable);
    return term === undefined ? '' : plainText(term);
  };
  const lines = [variables, ...rows.map((row) => variables.map((variable) => cell(row, variable)))];
  return lines.map((texts) => `${texts.map(csvText).join(',')}\r\n`).join('');
}

/** `name` is the file's, with no extension. */
export function downloadCsv(name: string, variables: readonly string[], rows: readonly Binding[]): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, csvOf(variables, rows)], { type: 'text/csv' }));
  link.download = `${name}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEPT_MS);
}
