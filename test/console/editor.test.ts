import { StringStream } from '@codemirror/language';
import { Text } from '@codemirror/state';
import { describe, expect, it } from 'vitest';
import { SPARQL_KEYWORDS, STREAM_KEYWORDS, UPDATE_KEYWORDS } from '../../adapters/console/web/editor/keywords.ts';
import { markOf } from '../../adapters/console/web/editor/problem-mark.ts';
import { sparqlTokens } from '../../adapters/console/web/editor/sparql-tokens.ts';
import { suggest } from '../../adapters/console/web/editor/suggestions.ts';
import { examplesFor } from '../../adapters/console/web/query/examples.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { parseQuery } from '../../engine/language/parse.ts';
import { keyword } from '../../engine/language/syntax/tokens.ts';

const XSD = 'http://www.w3.org/2001/XMLSchema#';

function coloured(text) {
  const state = sparqlTokens.startState(2);
  return text.split('\n').flatMap((line) => {
    const tokens = [];
    for (const stream = new StringStream(line, 2, 2); !stream.eol(); stream.start = stream.pos) {
      const kind = sparqlTokens.token(stream, state);
      if (kind !== null) tokens.push(`${kind} ${stream.current()}`);
    }
    return tokens;
  });
}

describe('colours', () => {
  it("know each of the parser's own keywords, or the server lists it as a function", () => {
    const functions = new FunctionRegistry().list().map(({ name }) => name);
    const known = [...SPARQL_KEYWORDS, ...STREAM_KEYWORDS, ...UPDATE_KEYWORDS, ...functions];
    expect(Object.keys(keyword).filter((word) => !known.includes(word))).toEqual([]);
  });

  it.each([
    [
      'on <s#a> [range PT1M step 1h30m] # b',
      'keyword on|url <s#a>|keyword range|number PT1M|keyword step|number 1h30m|comment # b',
    ],
    ['[NOW] now() qf:lag(?é) :a.', 'keyword NOW|macroName now|macroName qf:lag|variableName ?é|namespace :a'],
    ['?a < 2 """#\n\\"""" UNFOLD', 'variableName ?a|number 2|string """#|string \\""""|keyword UNFOLD'],
  ])('split %j', (text, tokens) => expect(coloured(text).join('|')).toBe(tokens));
});

it('marks the token at a place, and stays inside a text that has become shorter', () => {
  const text = Text.of(['a', '"😀" ?wrong x']);
  expect(markOf(text, { message: '', line: 2, column: 6 })).toMatchObject({ from: 7, to: 13 });
  expect(markOf(text, { message: '', line: 9, column: 99 })).toMatchObject({ from: 15, to: 15 });
  expect(markOf(text, { message: '' })).toBeUndefined();
});

describe('suggestions', () => {
  const vocabulary = {
    streams: ['readings', 'urn:x:doors'],
    predicates: [{ iri: 'urn:x:open', stream: 'urn:x:doors' }],
    functions: [
      { name: 'http://www.w3.org/2005/xpath-functions/math#sqrt', kind: 'scalar', minArguments: 1, maxArguments: 1 },
    ],
  };
  const at = (text, isContinuous = true) => suggest(text, text.length, vocabulary, isContinuous).suggestions;
  const labels = (...given) => at(...given).map(({ label }) => label);

  it('are streams after STREAM, and variables after ?', () => {
    expect(labels('PREFIX x: <urn:x:> SELECT * FROM STREAM ')).toEqual(['<readings>', 'x:doors']);
    expect(labels('PREFIX x: <urn:x:> SELECT * FROM STREAM <u')).toEqual(['<readings>', '<urn:x:doors>']);
    expect(labels('SELECT ?one $two { ?one FILTER(1<?o')).toEqual(['?one', '?two']);
  });

  it("spell predicates with the text's prefixes, and declare a function's usual one", () => {
    expect(labels('PREFIX x: <urn:x:> ASK { ?s x:')).toContain('x:open');
    expect(at('ASK { FILTER(sq').find(({ label }) => label === 'math:sqrt').declaration).toMatch(/^PREFIX math: <http/);
  });

  it('have windows only in a continuous query, and updates only outside one', () => {
    const among = (isContinuous) => labels('R', isContinuous).filter((label) => ['RANGE', 'INSERT'].includes(label));
    expect([among(true), among(false)]).toEqual([['RANGE'], ['INSERT']]);
  });
});

it.each([
  [[], 2],
  [[{ iri: 'urn:x:a b>', datatype: `${XSD}double` }], 5],
  [
    [
      { iri: 'urn:quadrill:field:room', datatype: `${XSD}string` },
      { iri: 'urn:quadrill:field:Temp%20C', datatype: `${XSD}integer` },
    ],
    5,
  ],
])('gives examples that parse, for %j', (predicates, count) => {
  const streams = examplesFor('café', predicates).map(({ text }) => parseQuery(text).windows[0].stream);
  expect(streams).toEqual(Array(count).fill('café'));
});
