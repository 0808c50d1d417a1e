/** The vocabulary: Traqula's SPARQL 1.1 tokens, and those that the stream dialects add. */
import { createToken, type ImplArgs } from '@traqula/core';
import { lex } from '@traqula/rules-sparql-1-1';

export type TokenType = Parameters<ImplArgs['CONSUME']>[0];

export interface Token {
  readonly tokenType: TokenType;
  /** The text, with Unicode escapes decoded and keywords in upper case. */
  readonly image: string;
  readonly startOffset: number;
  /** The offset of the last character, as Traqula counts. */
  readonly endOffset: number;
}

function tokenType(label: string): TokenType {
  return createToken({ name: `Stream ${label}`, label });
}

const STREAM_KEYWORDS = [
  ...(['REGISTER', 'QUERY', 'STREAM', 'RSTREAM', 'ISTREAM', 'DSTREAM', 'COMPUTED', 'EVERY', 'WINDOW', 'ON'] as const),
  ...(['RANGE', 'STEP', 'SLIDE', 'TUMBLING', 'UNBOUNDED', 'ELEMENTS', 'TRIPLES', 'SESSION', 'UNTIL', 'MOVES'] as const),
  ...(['MEDIAN', 'ADJUST', 'UNFOLD'] as const),
] as const;

export const keyword = Object.fromEntries(STREAM_KEYWORDS.map((word) => [word, tokenType(word)])) as Readonly<
  Record<(typeof STREAM_KEYWORDS)[number], TokenType>
>;

/** What follows `REGISTER QUERY`, even if it is spelled like a keyword. */
export const queryName: TokenType = tokenType('a name');
/** A duration or a count. */
export const size: TokenType = tokenType('a size');
/** The word after a size that is a bare number. */
export const unit: TokenType = tokenType('a unit');
/** A word or character that no rule takes. The parser reports it, since it knows what should have come. */
export const stray: TokenType = tokenType('stray text');
export const endOfText: TokenType = tokenType('the end of the text');

/** How a keyword or symbol is written. */
export function spelling(type: TokenType): string {
  if (type === lex.groupByGroup) return 'GROUP';
  if (type === lex.order) return 'ORDER';
  return type === lex.a ? 'a' : (type.LABEL ?? type.name).toUpperCase();
}

function bySpelling(types: readonly TokenType[]): ReadonlyMap<string, TokenType> {
  return new Map(types.map((type) => [spelling(type), type]));
}

/** In upper case, but for `a`. Some are two words, such as `NOT IN`. */
export const KEYWORDS: ReadonlyMap<string, TokenType> = bySpelling([
  ...lex.allBaseTokens.tokenVocabulary,
  ...lex.builtIn.allBuiltInCalls.tokenVocabulary,
  ...lex.graph.allGraphTokens.tokenVocabulary,
  ...Object.values(keyword),
]);

export const SYMBOLS: ReadonlyMap<string, TokenType> = bySpelling(lex.symbols.allSymbols.tokenVocabulary);
