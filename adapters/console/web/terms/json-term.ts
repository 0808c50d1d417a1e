/** Terms and rows as the SPARQL JSON result format has them, and what they mean as numbers, times and short texts. */
import { BUILT_IN_PREFIXES, XSD } from '../../../../engine/terms/vocabulary.ts';

export interface JsonTerm {
  /** `uri`, `bnode` or `literal`. */
  readonly type: string;
  readonly value: string;
  readonly datatype?: string;
  readonly 'xml:lang'?: string;
}

export type Binding = Readonly<Record<string, JsonTerm | undefined>>;

const INTEGERS = ['Long', 'Int', 'Short', 'Byte'].flatMap((size) => [size.toLowerCase(), `unsigned${size}`]);
const SIGNED = ['positive', 'negative', 'nonPositive', 'nonNegative'].map((sign) => `${sign}Integer`);
const NUMERIC = new Set(['integer', 'decimal', 'double', 'float', ...INTEGERS, ...SIGNED].map((name) => XSD + name));
const TEMPORAL = new Set(['dateTime', 'dateTimeStamp', 'date'].map((name) => XSD + name));
const PREFIXES = Object.entries(BUILT_IN_PREFIXES);

/** A variable may be named `constructor`. */
export function termAt(row: Binding, variable: string): JsonTerm | undefined {
  return Object.hasOwn(row, variable) ? row[variable] : undefined;
}

export function isNumeric(term: JsonTerm | undefined): boolean {
  return NUMERIC.has(term?.datatype ?? '');
}

export function isBoolean(term: JsonTerm | undefined): boolean {
  return term?.datatype === `${XSD}boolean`;
}

/** NaN unless it is a finite number, or a truth value, which is 0 or 1. */
export function numberOf(term: JsonTerm | undefined): number {
  if (term === undefined || term.value === '') return Number.NaN;
  if (isBoolean(term)) return Number(term.value === 'true' || term.value === '1');
  const number = isNumeric(term) ? Number(term.value) : Number.NaN;
  return Number.isFinite(number) ? number : Number.NaN;
}

/** In milliseconds, or NaN. A time with no zone is in UTC, as it is for the engine. */
export function timeOf(term: JsonTerm | undefined): number {
  if (term === undefined || !TEMPORAL.has(term.datatype ?? '')) return Number.NaN;
  return Date.parse(/T[\d:.]+$/.test(term.value) ? `${term.value}Z` : term.value);
}

/** With a prefix that every query knows, if one fits. */
export function compactIri(iri: string): string {
  const found = PREFIXES.find(([, namespace]) => iri.startsWith(namespace));
  return found === undefined ? iri : `${found[0]}:${iri.slice(found[1].length)}`;
}

/** What follows the last `/`, `#` or `:`, or else all of it. */
export function localName(iri: string): string {
  return iri.slice(Math.max(iri.lastIndexOf('/'), iri.lastIndexOf('#'), iri.lastIndexOf(':')) + 1) || iri;
}

export function plainText({ type, value }: JsonTerm): string {
  return type === 'bnode' ? `_:${value}` : value;
}
