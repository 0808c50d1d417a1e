/** Splits SPARQL and its stream dialects into tokens for colouring. Whether the text is right is for the server to say. */
import type { StreamParser, StringStream } from '@codemirror/language';
import { SPARQL_KEYWORDS, STREAM_KEYWORDS, UPDATE_KEYWORDS } from './keywords.ts';

export interface State {
  /** What ends the long string that the line began in. */
  quotes: string | undefined;
  depth: number;
}

const KEYWORDS = new Set([...SPARQL_KEYWORDS, ...UPDATE_KEYWORDS, ...STREAM_KEYWORDS]);

/** The first that matches counts. */
const TOKENS: readonly (readonly [RegExp, string])[] = [
  [/^#.*/, 'comment'],
  [/^(?:"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?)/, 'string'],
  [/^<[^\s<>"{}|^`]*>/, 'url'],
  [/^[?$][\p{L}\p{N}\p{M}_]+/u, 'variableName'],
  [/^@[a-z]+(?:-[a-z\d]+)*/i, 'meta'],
  [/^(?:[\p{L}_][\p{L}\p{N}\p{M}_.-]*)?:(?:\.*(?:[\p{L}\p{N}\p{M}_:%-]|\\.))*/u, 'namespace'],
  [/^P(?=T?\d)[\d.WDTHMS]+\b/i, 'number'],
  // With any unit, as in `1h30m`.
  [/^\d*\.?\d+(?:e[+-]?\d+)?(?:[a-z]+\d*)*/i, 'number'],
];

export const sparqlTokens: StreamParser<State> = {
  name: 'sparql',
  startState: () => ({ quotes: undefined, depth: 0 }),
  token(stream, state) {
    if (state.quotes === undefined && stream.eatSpace()) return null;
    state.quotes ??= matched(stream, /^(?:"""|''')/);
    if (state.quotes !== undefined) return longString(stream, state, state.quotes);
    const kind = TOKENS.find(([pattern]) => stream.match(pattern))?.[1];
    if (kind !== undefined) return kind === 'namespace' && stream.peek() === '(' ? 'macroName' : kind;
    const word = matched(stream, /^\w+/);
    if (word !== undefined) return kindOfWord(word, stream);
    const mark = stream.next();
    if (mark === '{') state.depth++;
    if (mark === '}' && state.depth > 0) state.depth--;
    return null;
  },
  indent: ({ quotes, depth }, after, { unit }) =>
    quotes === undefined ? Math.max(0, depth - Number(after.startsWith('}'))) * unit : null,
  languageData: { commentTokens: { line: '#' }, indentOnInput: /^\s*\}$/ },
};

function matched(stream: StringStream, pattern: RegExp): string | undefined {
  return (stream.match(pattern) as RegExpMatchArray | null)?.[0];
}

function longString(stream: StringStream, state: State, quotes: string): string {
  while (!stream.eol() && state.quotes !== undefined) {
    if (stream.match(quotes)) state.quotes = undefined;
    else if (stream.next() === '\\') stream.next();
  }
  return 'string';
}

function kindOfWord(word: string, stream: StringStream): string | null {
  const upper = word.toUpperCase();
  const isCalled = Boolean(stream.match(/^\s*\(/, false));
  if (word === 'a' || (KEYWORDS.has(upper) && !(upper === 'NOW' && isCalled))) return 'keyword';
  if (upper === 'TRUE' || upper === 'FALSE') return 'bool';
  return isCalled ? 'macroName' : null;
}
