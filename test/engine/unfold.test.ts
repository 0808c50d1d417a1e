import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { jsonRows } from '../../engine/functions/json-rows.ts';
import { string } from '../../engine/terms/term.ts';
import { answers } from './running.ts';

const RECORDS = [
  { t: 0, k: 1, v: '[5, 5, 7]' },
  { t: 4, k: 2, v: '[]' },
  { t: 5, k: 3, v: '[7, null]' },
  { t: 7, k: 4, v: '[oops' },
];
const over = (window, select, rest) =>
  `SELECT ${select} FROM STREAM <s> [${window}] { [] field:k ?k ; field:v ?v ${rest}`;

describe.each([true, false])('UNFOLD, with tuning %s', (tune) => {
  const run = (query) => answers(query, RECORDS, { tune });

  it('gives a row for each value, none for an empty array, and one unbound for an error', async () => {
    expect(await run(over('RANGE 10', '?k ?x ?at', 'UNFOLD(?v AS ?x, ?at) }'))).toEqual([
      '0-10: 1 5 1 | 1 5 2 | 1 7 3 | 3 - 2 | 3 7 1 | 4 - -',
    ]);
  });

  it('takes its rows back as a window slides', async () => {
    const query = over('RANGE 6 STEP 3', '?x (COUNT(*) AS ?n)', 'UNFOLD(?v AS ?x) FILTER(?x > 0) } GROUP BY ?x');
    expect(await run(query)).toEqual(['-3-3: 5 2 | 7 1', '0-6: 5 2 | 7 2', '3-9: 7 1']);
  });

  it('repeats rows even if no variable of it is used', async () => {
    expect(await run(over('RANGE 10', '(COUNT(*) AS ?n)', 'UNFOLD(?v AS ?x) }'))).toEqual(['0-10: 6']);
  });

  it('unfolds objects, and what is nested in them', async () => {
    const rest = `FILTER(?k = 1) UNFOLD('{"a:": [9007199254740993, 1.50], "b": {}}' AS ?key, ?list) UNFOLD(?list AS ?x) }`;
    expect(await run(over('RANGE 10', '?key ?x', rest))).toEqual(['0-10: "a:" 1.50 | "a:" 9007199254740993']);
  });

  it('agrees with qf:member, which takes the last of a repeated key and reads only objects', async () => {
    const members = [`'{"a": 1, "a": 1.50}'`, `'{"b": {"a": 1}}'`, `'["a"]'`, `'{"a": 1'`, `'{"a": [2]}'`];
    const select = members.map((json, i) => `(STR(qf:member(${json}, "a")) AS ?m${i})`).join(' ');
    expect(await run(over('RANGE 10', select, 'FILTER(?k = 1) }'))).toEqual(['0-10: "1.50" - - - "[2]"']);
  });

  it('unfolds a range above an aggregate', async () => {
    const query = `SELECT ?i FROM STREAM <s> [RANGE 5] {
      { SELECT (MAX(?k) AS ?most) { [] field:k ?k } } UNFOLD(qf:range(3, ?most) AS ?i) }`;
    expect(await run(query)).toEqual(['5-10: 3 | 4']);
  });

  it('feeds a keyed function in the order of the rows', async () => {
    const rest = 'UNFOLD(?v AS ?x, ?at) BIND(qf:lag(0, ?x) AS ?before) FILTER(?k = 1) }';
    expect(await run(over('RANGE 10', '?at ?before', rest))).toEqual(['0-10: 1 - | 2 5 | 3 5']);
  });

  it('inside EXISTS, agrees with the outer solution', async () => {
    const rest = 'VALUES ?x { 5 6 } FILTER(?k = 1 && EXISTS { UNFOLD(?v AS ?x) }) }';
    expect(await run(over('RANGE 10', '?x', rest))).toEqual(['0-10: 5']);
  });

  it.each(['?k', '?x, ?x'])('refuses to bind %s again', async (variables) => {
    await expect(run(over('RANGE 10', '*', `UNFOLD(?v AS ${variables}) }`))).rejects.toThrow(
      /is already in use before this UNFOLD/,
    );
  });
});

it('reads NaN and Infinity as a record has them, and only where a value stands', () => {
  const values = (text) => jsonRows(string(text))?.map(([term]) => term?.value);
  expect(values('[7, NaN,nan, -Infinity, ": NaN", "Infinity"]')).toEqual([
    '7',
    undefined,
    undefined,
    '-Infinity',
    ': NaN',
    'Infinity',
  ]);
  for (const text of ['[NaN1]', '{NaN: 1}', '["\\NaN"]']) expect(values(text)).toBeUndefined();
});

it('finds the members that JSON.parse finds', () => {
  const plain = (term) => {
    if (term === undefined) return null;
    return term.datatype.endsWith('#string') ? term.value : JSON.parse(term.value);
  };
  fc.assert(
    fc.property(fc.array(fc.jsonValue()), fc.nat(2), (values, indent) => {
      const text = JSON.stringify(values, undefined, indent);
      expect(jsonRows(string(text)).map(([term]) => plain(term))).toEqual(JSON.parse(text));
    }),
    { seed: 1, numRuns: 300 },
  );
});
