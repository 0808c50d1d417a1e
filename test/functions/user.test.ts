import { DataFactory } from 'n3';
import { expect, test, vi } from 'vitest';
import { prepareAggregate } from '../../engine/functions/aggregate-call.ts';
import type { FunctionDefinition, KeyedFunction } from '../../engine/functions/definition.ts';
import { compileExpression } from '../../engine/functions/expression.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { defineAggregate, defineKeyed, defineScalar } from '../../engine/functions/user.ts';
import { loadState, saveState, toPlain } from '../../engine/functions/user-values.ts';
import { literal } from '../../engine/terms/literal.ts';
import { integer, string, XSD_INTEGER } from '../../engine/terms/term.ts';
import examples from '../../examples/functions.js';
import { evaluate, expressionOf, scopeOf, show, variable } from './evaluate.ts';

vi.mock('quadrill', () => import('../../engine/functions/user.ts'));

const EX = 'http://example.org/functions#';
const name = `${EX}f`;

function registryOf(...definitions: FunctionDefinition[]) {
  const functions = new FunctionRegistry();
  const warnings: string[] = [];
  functions.onFailure = ({ message }) => warnings.push(message);
  for (const definition of definitions) functions.add(definition);
  const aggregate = (iri: string, arity = 1, distinct = false) =>
    prepareAggregate(
      { variable: '#0', name: iri, args: Array(arity).fill(variable('x')), distinct },
      functions,
      undefined,
    );
  const keyed = (iri: string) =>
    (functions.get(iri) as KeyedFunction).prepare({ constants: [], base: undefined })(string('key'));
  return { scope: scopeOf(functions), warnings, aggregate, keyed };
}

test('the example module defines a working function of each kind', () => {
  const { scope, aggregate, keyed } = registryOf(...examples);
  expect(show(evaluate('ex:fahrenheit(37.5)', scope))).toBe('double 99.5');

  const share = aggregate(`${EX}shareAbove`, 2).create(true);
  for (const x of [10, 20, 30, 24, 50]) share.add([integer(x), integer(25)], 1);
  share.add([integer(50), integer(25)], -1);
  expect(show(share.result())).toBe('double 0.25');

  const [rate, restored] = [keyed(`${EX}ratePerSecond`), keyed(`${EX}ratePerSecond`)];
  expect(rate.next([integer(10)], 0)).toBeUndefined();
  restored.load(rate.save());
  expect(restored.next([undefined], 1000)).toBeUndefined();
  expect(show(restored.next([integer(16)], 2000))).toBe('integer 3');
});

test('arguments are JavaScript values, or RDF/JS terms on request', () => {
  const { scope } = registryOf(
    defineScalar({ name, call: (x) => x }),
    defineScalar({ name: `${EX}term`, terms: true, call: (x) => x }),
  );
  const results = ['ex:f(1.50)', 'ex:term(1.50)', 'ex:f(true)', 'ex:f("a"@en)', 'ex:f(NOW())'].map((text) =>
    show(evaluate(text, scope)),
  );
  expect(results).toEqual([
    'double 1.5',
    'decimal 1.50',
    'boolean true',
    '"a"@en',
    'dateTime 2022-05-01T00:00:00.000Z',
  ]);
});

test.each([
  [() => JSON.parse('{'), 'JSON'],
  [() => [1], 'it must give a number'],
  [() => Promise.reject(new Error('later')), 'cannot be async'],
])('a callback that fails gives an evaluation error and a warning', (call, reason) => {
  const { scope, warnings } = registryOf(defineScalar({ name, call }));
  expect(show(evaluate('COALESCE(ex:f(), 0)', scope))).toBe('integer 0');
  expect(warnings).toEqual([expect.stringMatching(`^<${name}> failed: .*${reason}`)]);
});

test('a broken geometry in the data gives an evaluation error and a warning', () => {
  const { scope, warnings } = registryOf();
  expect(compileExpression(expressionOf('geof:sfWithin(?x, ?x)'), scope)([string('POINT(1)')])).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining('not valid WKT: "POINT(1)"')]);
});

test('an aggregate with no merge still merges and removes, and sees its values in term order', () => {
  const list = defineAggregate({
    name,
    initial: (): number[] => [],
    add: (all, x: number) => all.push(x) as never,
    result: (all) => all.join(),
  });
  const { create } = registryOf(list).aggregate(name);
  const [total, pane] = [create(true), create(false)];
  for (const n of [3, 1]) total.add([integer(n)], 1);
  pane.add([integer(2)], 2);
  total.merge(pane);
  expect(show(total.result())).toBe('"1,2,2,3"');
  total.subtract?.(pane);
  expect(show(total.result())).toBe('"1,3"');
});

test('a merge that keeps its argument cannot change the other state', () => {
  const { aggregate } = registryOf(
    defineAggregate({
      name,
      initial: (): number[] => [],
      add: (all, x: number) => void all.push(x),
      merge: (all, other) => (all.length === 0 ? other : [...all, ...other]),
      result: (all) => all.length,
    }),
  );
  const { create, removes } = aggregate(name);
  const [total, pane] = [create(false), create(false)];
  pane.add([integer(1)], 1);
  total.merge(pane);
  total.add([integer(2)], 1);
  expect([removes, show(pane.result()), show(total.result())]).toEqual([false, 'integer 1', 'integer 2']);
});

test('a pane whose aggregate threw spoils only the windows that hold it', () => {
  const { aggregate, warnings } = registryOf(
    defineAggregate({
      name,
      initial: () => 0n,
      add: (sum, x: number) => sum + 12n / BigInt(x),
      merge: (a, b) => a + b,
      subtract: (a, b) => a - b,
      result: (sum) => sum,
    }),
  );
  const { create } = aggregate(name);
  const [total, bad, restored] = [create(true), create(false), create(true)];
  total.add([integer(4)], 1);
  bad.add([integer(0)], 1);
  total.merge(bad);
  restored.load(total.save());
  expect(restored.result()).toBeUndefined();
  restored.subtract?.(bad);
  expect([show(restored.result()), warnings.length]).toEqual(['integer 3', 1]);
});

test('plain data comes back from a saved state as it was', () => {
  const state = {
    numbers: [1, Number.NaN, 2n, null, undefined, Float64Array.of(0.5)],
    typed: [BigInt64Array.of(-1n), BigUint64Array.of(2n ** 63n), Uint8ClampedArray.of(255)],
    seen: new Map([['a', new Set([new Date(5)])]]),
    tricky: JSON.parse('{"__proto__": ["Map", 1]}'),
  };
  expect(loadState(saveState(state))).toStrictEqual(state);
  expect(DataFactory.namedNode('urn:a').equals(loadState(saveState(DataFactory.namedNode('urn:a'))) as never)).toBe(
    true,
  );
});

test('a state that is not plain data is refused, with the name of its function', () => {
  const { keyed } = registryOf(defineKeyed({ name, initial: () => ({ pattern: /a/ }), next: () => 1 }));
  expect(() => keyed(name).save()).toThrow(`<${name}> cannot be saved: its state holds a RegExp`);
});

test('a keyed state that cannot be changed in place is a failure, not a count that stays at 1', () => {
  const { keyed, warnings } = registryOf(
    defineKeyed({ name, initial: () => 0, next: ({ state }) => ++state } as never),
  );
  expect(keyed(name).next([], 0)).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining('"initial" must give an object')]);
});

test('a wrong definition is refused', () => {
  const definition = defineScalar({ name, call: () => 1 });
  expect(() => defineScalar({ name: 'f', call: () => 1 })).toThrow('must be an IRI');
  expect(() => defineAggregate({ name, initial: () => 0 } as never)).toThrow('has no "add"');
  expect(() => registryOf({ name } as never)).toThrow('not a function definition');
  expect(() => registryOf(definition, definition)).toThrow('there is already a function');
});

test.each([
  ['9007199254740991', 9007199254740991],
  ['9007199254740993', 9007199254740993n],
  ['-9007199254740992', -9007199254740992n],
])('the integer %s reaches a function exactly', (text, value) => {
  expect(toPlain(literal(text, XSD_INTEGER))).toBe(value);
});
