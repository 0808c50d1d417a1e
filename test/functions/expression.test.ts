import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../engine/errors.ts';
import { effectiveBoolean } from '../../engine/functions/comparison.ts';
import type { Value } from '../../engine/functions/definition.ts';
import { compileCondition, compileExpression } from '../../engine/functions/expression.ts';
import { Memo } from '../../engine/functions/memo.ts';
import type { Expression } from '../../engine/language/algebra.ts';
import type { Row } from '../../engine/terms/row.ts';
import { integer, iri, string } from '../../engine/terms/term.ts';
import { anyTerm, anyValue, numberTerm } from '../terms/arbitraries.ts';
import { call, constant, evaluate, expressionOf, scopeOf, show, variable } from './evaluate.ts';

const scope = scopeOf();
const column = fc.constantFrom('x', 'y').map(variable);
const calls = (names: string[], ...args: fc.Arbitrary<Expression>[]) =>
  fc.tuple(fc.constantFrom(...names), ...args).map(([name, ...rest]) => call(name, ...rest));
const COMPARISONS = ['<', '<=', '>', '>=', '=', '!='];
const limit = fc.oneof(
  calls(COMPARISONS, column, numberTerm.map(constant)),
  calls(COMPARISONS, numberTerm.map(constant), column),
);
const { expression } = fc.letrec<{ expression: Expression }>((tie) => ({
  expression: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(column, column, anyTerm.map(constant)),
    calls(['&&'], calls(['&&'], limit, limit), fc.oneof(limit, tie('expression'))),
    calls(['FLOOR', 'STR', '!', '-', 'ISNUMERIC', 'BOUND'], tie('expression')),
    calls(
      [...COMPARISONS, '+', '*', '/', '&&', '||', 'COALESCE', 'CONCAT', 'IN'],
      tie('expression'),
      tie('expression'),
    ),
    calls(['IF', 'NOT IN'], tie('expression'), tie('expression'), tie('expression')),
  ),
}));

/** One call at a time, on constants: nothing is remembered, fused or specialised. */
function interpret(node: Expression, row: Row): Value {
  if (node.type === 'variable') return row[scope.column(node.name)];
  if (node.type !== 'call') return node.type === 'term' ? node.term : undefined;
  const args = node.args
    .map((arg) => interpret(arg, row))
    .map((value) => (value ? constant(value) : variable('absent')));
  return compileExpression(call(node.name, ...args), scope)([]);
}

test('a compiled expression gives what evaluating it call by call gives', () => {
  const value = fc.oneof(numberTerm, anyValue);
  fc.assert(
    fc.property(expression, fc.array(fc.tuple(value, value), { minLength: 8 }), (node, rows) => {
      const [compiled, condition] = [compileExpression(node, scope), compileCondition(node, scope)];
      for (const row of [...rows, ...rows]) {
        const expected = interpret(node, row);
        expect([show(compiled(row)), condition(row)]).toEqual([show(expected), effectiveBoolean(expected) === true]);
      }
    }),
    { seed: 8, numRuns: 600 },
  );
});

test('a result is computed once for each of a few thousand repeating values', () => {
  let computed = 0;
  const memo = new Memo((value) => string(`${value?.value} was number ${++computed}`));
  for (let i = 0; i < 15_000; i++)
    expect(memo.get(integer(i % 5000))?.value).toBe(`${i % 5000} was number ${(i % 5000) + 1}`);
});

test('remembering stops when values do not repeat', () => {
  const memo = new Memo((value) => string(`${value?.value}`));
  for (let i = 0; i < 20_000; i++) memo.get(integer(i));
  expect(memo.get(integer(1))).not.toBe(memo.get(integer(1)));
});

test('a call that varies is neither folded nor remembered', () => {
  const compiled = compileExpression(expressionOf('STR(FLOOR(?x) + RAND())'), scopeOf());
  expect(show(compiled([integer(1)]))).not.toBe(show(compiled([integer(1)])));
});

test('a wrong pattern that comes from the data is an evaluation error', () => {
  const compiled = compileExpression(expressionOf('REGEX("ab", ?x)'), scope);
  expect(['a.', '(', 'c'].map((pattern) => show(compiled([string(pattern)])))).toEqual([
    'boolean true',
    'error',
    'boolean false',
  ]);
});

test.each([
  ['qf:lagg(1, 2)', 'test.rq:3:1: unknown function qf:lagg; the nearest known one is qf:lag'],
  ['ex:sqrt(2)', 'the nearest known one is <http://www.w3.org/2005/xpath-functions/math#sqrt>'],
  ['1 + xsd:integer(1, 2)', 'test.rq:3:5: xsd:integer takes 1 argument, not 2'],
  ['qf:eventTime()', 'qf:eventTime takes 1 to 3 arguments, not 0'],
  ['qf:median(?x)', 'qf:median is an aggregate'],
  ['REGEX(?x, "(")', 'test.rq:3:1: REGEX: '],
  ['REGEX(?x, "a", "g")', 'unknown flag "g"'],
  ['REGEX(?x, "(a)\\\\1")', 'back-references are not supported'],
  ['REPLACE(?x, "a*", "b")', 'the pattern matches the empty string'],
  ['geof:distance(?x, ?y, uom:furlong)', 'unknown unit'],
  ['geof:sfWithin(?x, "POLYGON((0 0, 1 0, 1 1, 0 1))")', 'not valid WKT'],
  ['geof:sfWithin("POINT(5.093.518 3)", ?x)', 'not valid WKT'],
])('%s is refused before any row: %s', (text, message) => {
  expect(() => evaluate(text)).toThrow(UsageError);
  expect(() => evaluate(text)).toThrow(message);
});

test('a memo keeps no long text, as an argument or as a result', () => {
  const memo = new Memo((value) => string('x'.repeat(value?.number ?? 0)));
  expect(memo.get(integer(10))).toBe(memo.get(integer(10)));
  for (const argument of [integer(5000), string('a'.repeat(5000)), iri(`urn:${'a'.repeat(5000)}`)])
    expect(memo.get(argument)).not.toBe(memo.get(argument));
});
