/**
 * Numbers that are written with a decimal comma or with marks between thousands, as XSD writes them.
 *
 * Invariant: `1,234` and `1.234` are never guessed at. The user or other numbers have settled them, or they are refused.
 */
import type { Field } from '../../engine/mapping/record.ts';
import { Kind, type Term } from '../../engine/terms/term.ts';
import { UNSURE, WrittenField } from './written-field.ts';

/**
 * What is known of a file's numbers.
 *
 * | style   | 21,5 | 1,234   | 1.234   |
 * | ------- | ---- | ------- | ------- |
 * | point   | text | 1234    | 1.234   |
 * | open    | 21.5 | refused | 1.234   |
 * | mixed   | 21.5 | 1.234   | 1.234   |
 * | comma   | 21.5 | 1.234   | refused |
 * | grouped | 21.5 | 1.234   | 1234    |
 */
export type NumberStyle = 'point' | 'open' | 'mixed' | 'comma' | 'grouped';

export interface Numbers {
  readonly style: NumberStyle;
  /** Whether they are rewritten even where they are wanted as text, as in a template or a function's argument. */
  readonly everywhere: boolean;
  /** The columns that hold lists such as `1,2,3`, and are left alone. */
  readonly lists: readonly number[];
}

const EITHER_COMMA = /^[-+]?[1-9]\d{0,2},\d{3}$/;
const EITHER_POINT = /^[-+]?[1-9]\d{0,2}\.\d{3}$/;
const DECIMAL_COMMA = /^[-+]?(?:\d+|[1-9]\d{0,2}(?:[ \u00a0\u202f]\d{3})+),\d+(?:[eE][-+]?\d+)?$/;
const DECIMAL_POINT = /^[-+]?\d*\.\d+(?:[eE][-+]?\d+)?$/;
const THOUSANDS_COMMAS = /^[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/;
const THOUSANDS_POINTS = /^[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?$/;
const THOUSANDS_BLANKS = /^[-+]?[1-9]\d{0,2}(?:[\u00a0\u202f]\d{3})+(?:\.\d+)?$/;
const LIST = /^[-\d.]+(?:,[-\d.]+){2,}$/;
const UNUSUAL = /[,\u00a0\u202f\u2212]/;

export function givenNumbers(decimal: '.' | ','): Numbers {
  return { style: decimal === ',' ? 'grouped' : 'point', everywhere: decimal === ',', lists: [] };
}

/** Where commas part the fields, one inside a field is more likely text, and so counts for less. */
export function findNumbers(rows: readonly (readonly string[])[], commaSeparated: boolean): Numbers {
  const isList = (cell: string): boolean => LIST.test(cell) && !THOUSANDS_COMMAS.test(cell);
  const listed = new Set<number>();
  for (const row of rows) for (const [column, cell] of row.entries()) if (isList(cell)) listed.add(column);
  const lists = [...listed];
  const telling: string[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries())
      if (!listed.has(column) && !EITHER_COMMA.test(cell) && !EITHER_POINT.test(cell)) telling.push(cell);
  }
  const has = (form: RegExp): boolean => telling.some((cell) => form.test(cell));
  const point = has(DECIMAL_POINT) || has(THOUSANDS_COMMAS);
  // 10.120.130 may be a version or an address.
  const grouped = telling.some((cell) => cell.includes(',') && THOUSANDS_POINTS.test(cell));
  if (!(point && commaSeparated) && (grouped || has(DECIMAL_COMMA)))
    return { style: point ? 'mixed' : grouped ? 'grouped' : 'comma', everywhere: !commaSeparated, lists };
  return { style: (commaSeparated ? point : has(THOUSANDS_COMMAS)) ? 'point' : 'open', everywhere: false, lists };
}

/** Its message lacks the place, which the scanner knows. */
export class AmbiguousNumber extends Error {
  constructor(text: string) {
    const readings = `${text.replace(',', '.')} or ${text.replace(/[.,]/, '')}`;
    super(`${text} may mean ${readings}; give the decimal mark with --decimal , or --decimal .`);
  }
}

/** One for each stream, so that a decimal comma in any of its inputs settles what their first rows left open. */
export class NumberReader {
  hasMetComma = false;

  note({ style }: Numbers): void {
    this.hasMetComma ||= style !== 'point' && style !== 'open';
  }

  term(text: string, field: Field, { style, everywhere }: Numbers): Term | undefined {
    if (field instanceof WrittenField && mayDiffer(text, style)) return UNSURE;
    if (!mayDiffer(text, style) || !(everywhere || readsNumbers(field))) return field.convert(text, 'text');
    return field.convert(this.text(text, style), 'text');
  }

  /** What is no number stays as it is. */
  text(written: string, style: NumberStyle): string {
    if (!mayDiffer(written, style)) return written;
    const text = written.trim().replace('\u2212', '-');
    if (style === 'open' && !this.hasMetComma && EITHER_COMMA.test(text)) throw new AmbiguousNumber(text);
    if (style === 'comma' && EITHER_POINT.test(text)) throw new AmbiguousNumber(text);
    const grouped = THOUSANDS_POINTS.test(text) && (style === 'grouped' || text.includes(','));
    if (style !== 'point' && (grouped || DECIMAL_COMMA.test(text))) {
      this.hasMetComma = true;
      return text.replace(/[.\s]/g, '').replace(',', '.');
    }
    if (THOUSANDS_COMMAS.test(text) || THOUSANDS_BLANKS.test(text)) return text.replace(/[,\s]/g, '');
    return DECIMAL_POINT.test(text) || /^-\d+$/.test(text) ? text : written;
  }
}

function mayDiffer(text: string, style: NumberStyle): boolean {
  return UNUSUAL.test(text) || ((style === 'comma' || style === 'grouped') && text.includes('.'));
}

function readsNumbers(field: Field): boolean {
  const kind = field.convert('1', 'text')?.kind;
  return kind === Kind.Integer || kind === Kind.Decimal || kind === Kind.Float || kind === Kind.Double;
}
