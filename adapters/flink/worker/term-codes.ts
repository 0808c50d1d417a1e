/** Terms as pairs of values in a JSON array: what sort of term it is, and its text. */
import type { Cell } from '../../../engine/mapping/record.ts';
import { literal } from '../../../engine/terms/literal.ts';
import { blank, iri, Kind, languageString, Term } from '../../../engine/terms/term.ts';
import { XSD } from '../../../engine/terms/vocabulary.ts';

/** A number below, a datatype's IRI, or `@` and a language. */
type Sort = number | string;
export type Code = Sort | null | readonly Code[];

const [ABSENT, SEVERAL, BLANK, IRI, FIRST_USUAL] = [0, 1, 2, 3, 4];
/** Parcels lie in savepoints, so this list may only grow at its end. */
const USUAL = ['string', 'integer', 'decimal', 'double', 'dateTime', 'boolean'].map((name) => XSD + name);
const USUAL_SORTS = new Map(USUAL.map((datatype, i) => [datatype, FIRST_USUAL + i]));
const MOST_REMEMBERED = 1 << 15;
const LONGEST_REMEMBERED = 256;

/** Adds two codes. */
export function writeCell(codes: Code[], cell: Cell): void {
  if (cell instanceof Term) codes.push(sortOf(cell), cell.value);
  else if (cell === undefined) codes.push(ABSENT, 0);
  else codes.push(SEVERAL, codesOf(cell));
}

export function codesOf(terms: readonly Cell[]): Code[] {
  const codes: Code[] = [];
  for (const term of terms) writeCell(codes, term);
  return codes;
}

export function sortOf({ kind, datatype, language }: Term): Sort {
  if (kind <= Kind.Iri) return kind === Kind.Iri ? IRI : BLANK;
  return kind === Kind.LanguageString ? `@${language}` : (USUAL_SORTS.get(datatype) ?? datatype);
}

/** Gives the same term again for a value that repeats, which saves parsing it and lets operators compare pointers. */
export class TermReader {
  private readonly known = new Map<string, { readonly sort: Sort; readonly term: Term }>();

  cell(codes: readonly Code[], at: number): Cell {
    const sort = codes[at] as Sort;
    if (sort === ABSENT) return undefined;
    if (sort === SEVERAL) return this.terms(codes[at + 1] as Code[]);
    const text = codes[at + 1] as string;
    const found = this.known.get(text);
    if (found?.sort === sort) return found.term;
    const term = termOf(sort, text);
    if (this.known.size === MOST_REMEMBERED) this.known.clear();
    if (text.length <= LONGEST_REMEMBERED) this.known.set(text, { sort, term });
    return term;
  }

  terms(codes: readonly Code[]): Term[] {
    const terms: Term[] = [];
    for (let at = 0; at < codes.length; at += 2) terms.push(this.cell(codes, at) as Term);
    return terms;
  }
}

export function termOf(sort: Sort, text: string): Term {
  if (typeof sort === 'string') return sort[0] === '@' ? languageString(text, sort.slice(1)) : literal(text, sort);
  return sort === IRI ? iri(text) : sort === BLANK ? blank(text) : literal(text, USUAL[sort - FIRST_USUAL]);
}
