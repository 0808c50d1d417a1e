/**
 * `qf:words`: a text as a JSON array of its words, for UNFOLD. It runs for each message of the frequent-words job.
 *
 * A word is letters and digits with their marks, joined across an apostrophe between letters, and across a point or
 * comma between digits. Scripts that are written with no spaces are divided by ICU's dictionaries.
 */
import type { ScalarFunction } from '../../functions/definition.ts';
import { jsonRows, RDF_JSON } from '../../functions/json-rows.ts';
import { reserveText, spend, spendOn } from '../../functions/meter.ts';
import { oneOf, readOptions } from '../../functions/options.ts';
import type { Row } from '../../terms/row.ts';
import { integer, Kind, string, Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';

const [OTHER, LETTER, DIGIT, UNSPACED, MARK, BETWEEN_LETTERS, BETWEEN_DIGITS] = [1, 2, 3, 4, 5, 6, 7];
/** The first that matches. Between letters are also Catalan's middle dot and Hebrew's geresh and gershayim. */
const CLASSES: readonly (readonly [RegExp, number])[] = [
  [/['\u00b7\u05f3\u05f4]/, BETWEEN_LETTERS],
  [/[.,]/, BETWEEN_DIGITS],
  [/\p{M}|\p{Join_Control}/u, MARK],
  [/\p{Nd}/u, DIGIT],
  [/[^\p{L}\p{Nl}]/u, OTHER],
  [/[\p{sc=Han}\p{scx=Hira}\p{scx=Kana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u, UNSPACED],
];
const NOT_ASCII = /[^\0-\x7f]/;
/** A segmenter copies its whole text for each word, so it is given a long run in pieces. */
const LONGEST_PIECE = 512;

/** By code point; 0 until it is first met. */
let classes: Uint8Array | undefined;
let segmenter: Intl.Segmenter | undefined;
/** UNFOLD mostly asks for the words that were found last. */
let latest: { readonly term: Term; readonly words: readonly string[] } | undefined;

export const WORDS: ScalarFunction = {
  kind: 'scalar',
  name: `${QF}words`,
  arity: [1, 2],
  prepare(site) {
    const lowers = readOptions(site, 1, { case: oneOf('lower', 'keep') }).case !== 'keep';
    return (text) => {
      if (!text.isLiteral) return undefined;
      reserveText(text.value.length);
      const words = wordsOf(text.value, lowers);
      // No character of a word needs an escape.
      latest = { term: new Term(Kind.Other, words.length === 0 ? '[]' : `["${words.join('","')}"]`, RDF_JSON), words };
      return latest.term;
    };
  },
};

/** As `jsonRows`, with no parsing for what `qf:words` has just made. */
export function wordOrJsonRows(term: Term): Row[] | undefined {
  return term === latest?.term ? latest.words.map((word, i) => [string(word), integer(i + 1)]) : jsonRows(term);
}

function wordsOf(given: string, lowers: boolean): string[] {
  const text = spendOn(given.length, () => {
    const cased = lowers ? given.toLowerCase() : given;
    return NOT_ASCII.test(cased) ? cased.replaceAll('\u2019', "'").replaceAll('\u00ad', '').normalize('NFC') : cased;
  });
  const words: string[] = [];
  for (let at = 0; at < text.length; ) {
    const first = classAt(text, at);
    const end = first === LETTER || first === DIGIT || first === UNSPACED ? endOfWord(text, at, first) : at;
    if (end === at) at = after(text, at);
    else {
      if (first === UNSPACED) segment(text.slice(at, end), words);
      else words.push(text.slice(at, end));
      spend(1);
      at = end;
    }
  }
  return words;
}

function endOfWord(text: string, start: number, first: number): number {
  let before = first;
  let at = after(text, start);
  for (; at < text.length; at = after(text, at)) {
    const here = classAt(text, at);
    if (here === MARK) continue;
    if (here === OTHER || (here === UNSPACED) !== (first === UNSPACED)) break;
    if (here === BETWEEN_LETTERS || here === BETWEEN_DIGITS) {
      const wanted = here === BETWEEN_LETTERS ? LETTER : DIGIT;
      if (before !== wanted || at + 1 === text.length || classAt(text, at + 1) !== wanted) break;
    }
    before = here;
  }
  return at;
}

function segment(run: string, words: string[]): void {
  segmenter ??= new Intl.Segmenter('en', { granularity: 'word' });
  for (let at = 0; at < run.length; ) {
    const found = Array.from(segmenter.segment(run.slice(at, at + LONGEST_PIECE)), (one) => one.segment);
    // The piece's end may have cut its last word, which then starts the next piece.
    if (at + LONGEST_PIECE < run.length && found.length > 1) found.pop();
    spend(found.length);
    for (const word of found) {
      words.push(word);
      at += word.length;
    }
  }
}

function after(text: string, at: number): number {
  return at + ((text.codePointAt(at) as number) > 0xffff ? 2 : 1);
}

function classAt(text: string, at: number): number {
  const point = text.codePointAt(at) as number;
  classes ??= new Uint8Array(0x110000);
  classes[point] ||= classify(point);
  return classes[point];
}

function classify(point: number): number {
  const character = String.fromCodePoint(point);
  return CLASSES.find(([pattern]) => pattern.test(character))?.[1] ?? LETTER;
}
