/** A text as one cell of CSV, which no spreadsheet takes for a formula. The console's downloads use it too. */
import { isFormula } from './formulas.ts';

const NEEDS_CARE = /^\W|[",;\t\r\n]/;
/** Spreadsheets may also split at semicolons and tabs, and so start a cell in the middle of a value. */
const NEEDS_QUOTES = /[",\r\n]|[;\t]\s*[=+\-@]/;

export function csvText(text: string): string {
  if (!NEEDS_CARE.test(text)) return text;
  const inert = isFormula(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
