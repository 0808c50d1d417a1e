/** Terms as pairs of values in a JSON array: what sort of term it is, and its text. */
import { literal } from '../../../engine/terms/literal.ts';
import { blank, iri, Kind, languageString, type Term } from '../../../engine/terms/term.ts';
import { XSD } from '../../../engine/terms/vocabulary.ts';

/** A number below, a datatype's IRI, or `@` and a language. */
type Sort = number | string;
/** A sort, or a text. */
export type Code = number | string;

const [BLANK, IRI, FIRST_USUAL] = [2, 3, 4];
/** Parcels lie in savepoints, so this list may only grow at its end. */
const USUAL = ['string', 'integer', 'decimal', 'double', 'dateTime', 'boolean'].map((name) => XSD + name);
const USUAL_SORTS = new Map(USUAL.map((datatype, i) => [datatype, FIRST_USUAL + i]));
const MOST_REMEMBERED = 1 << 15;
const LONGEST_REMEMBERED = 256;

/** Adds two codes for each term. */
export function codesOf(terms: readonly Term[], codes: Code[] = []): Code[] {
  for (const term of terms) codes.push(sortOf(term), term.value);
  return codes;
}

export function sortOf({ kind, datatype, language }: Term): Sort {
  if (kind <= Kind.Iri) return kind === Kind.Iri ? IRI : BLANK;
  return kind === Kind.LanguageString ? `@${language}` : (USUAL_SORTS.get(datatype) ?? datatype);
}

/** Gives the same term again for a value that repeats, which saves parsing it and lets operators compare pointers. */
export class TermReader {
  private readonly known = new Map<string, { readonly sort: Sort; readonly term: Term }>();

  private term(sort: Sort, text: string): Term {
    const found = this.known.get(text);
    if (found?.sort === sort) return found.term;
    const term = termOf(sort, text);
    if (this.known.size === MOST_REMEMBERED) this.known.clear();
    if (text.length <= LONGEST_REMEMBERED) this.known.set(text, { sort, term });
    return term;
  }

  terms(codes: readonly Code[]): Term[] {
    const terms: Term[] = [];
    for (let at = 0; at < codes.length; at += 2) terms.push(this.term(codes[at], codes[at + 1] as string));
    return terms;
  }
}

export function termOf(sort: Sort, text: string): Term {
  if (typeof sort === 'string') return sort[0] === '@' ? languageString(text, sort.slice(1)) : literal(text, sort);
  return sort === IRI ? iri(text) : sort === BLANK ? blank(text) : literal(text, USUAL[sort - FIRST_USUAL]);
}
