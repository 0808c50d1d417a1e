import fc from 'fast-check';
import { expect, test } from 'vitest';
import { prepareAggregate } from '../../engine/functions/aggregate-call.ts';
import type { Accumulator, Value } from '../../engine/functions/definition.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Expression } from '../../engine/language/algebra.ts';
import { compareTerms } from '../../engine/terms/order.ts';
import { sameTerm } from '../../engine/terms/row.ts';
import { decimal, double, float, integer, Kind, string, type Term } from '../../engine/terms/term.ts';
import { QF } from '../../engine/terms/vocabulary.ts';
import { anyValue, exactTerm, numberTerm, xsd } from '../terms/arbitraries.ts';
import { call, constant, show, variable } from './evaluate.ts';

const functions = new FunctionRegistry();
const prepare = (name: string, distinct = false, ...rest: Expression[]) =>
  prepareAggregate(
    { variable: '#0', name, args: [variable('x'), ...rest], distinct, at: { line: 2 } },
    functions,
    undefined,
  );

// The references hold every number as a BigInt with enough decimal places for any double.
const PLACES = 1074;
const POWERS = Array.from({ length: PLACES + 1 }, (_, power) => 10n ** BigInt(power));

function fixed(term: Term): bigint {
  if (term.kind <= Kind.Decimal) return BigInt(term.units) * POWERS[PLACES - term.scale];
  const [bits] = new BigUint64Array(Float64Array.of(Math.abs(term.number)).buffer);
  const mantissa = bits >> 52n ? ((bits & (2n ** 52n - 1n)) + 2n ** 52n) << ((bits >> 52n) - 1n) : bits;
  return ((mantissa * POWERS[PLACES]) >> 1074n) * (term.number < 0 ? -1n : 1n);
}

function numeric(compute: (terms: Term[], kind: number) => Value) {
  return (values: Value[]) =>
    values.every((value) => value?.isNumeric)
      ? compute(values as Term[], Math.max(Kind.Integer, ...values.map((value) => value?.kind ?? 0)))
      : undefined;
}

const floating = (kind: number, value: number) => (kind === Kind.Float ? float(value) : double(value));
const short = (value: bigint) => decimal(value / POWERS[PLACES - 30], 30);

const sum = (averages: boolean) =>
  numeric((terms, kind) => {
    if (terms.length === 0) return integer(0);
    const divisor = averages ? terms.length : 1;
    const special = terms.filter((term) => !Number.isFinite(term.number));
    if (special.length > 0)
      return floating(
        kind,
        special.reduce((total, term) => total + term.number, 0),
      );
    const total = terms.reduce((sofar, term) => sofar + fixed(term), 0n);
    if (kind > Kind.Decimal) return floating(kind, Number(`${total}e-${PLACES}`) / divisor);
    if (!averages) return kind === Kind.Integer ? integer(total / POWERS[PLACES]) : short(total);
    const places = Math.max(18, short(total).value.split('.')[1]?.length ?? 0);
    return decimal(total / BigInt(divisor) / POWERS[PLACES - places], places);
  });

const percentile = (percent: number) =>
  numeric((terms, kind) => {
    if (terms.length === 0) return undefined;
    if (terms.some((term) => Number.isNaN(term.number))) return floating(kind, Number.NaN);
    const position = percent * (terms.length - 1);
    const [low, high, part] = [terms[Math.floor(position / 100)], terms[Math.ceil(position / 100)], position % 100];
    if (kind <= Kind.Decimal) return short((fixed(low) * BigInt(100 - part) + fixed(high) * BigInt(part)) / 100n);
    return floating(
      kind,
      low.number === high.number ? low.number : low.number * (1 - part / 100) + high.number * (part / 100),
    );
  });

/** Each reference gets the values in term order. */
const AGGREGATES: [name: string, reference: (values: Value[]) => Value, ...rest: Expression[]][] = [
  ['COUNT', (values) => integer(values.filter(Boolean).length)],
  ['SUM', sum(false)],
  ['AVG', sum(true)],
  ['MIN', (values) => (values.includes(undefined) ? undefined : values[0])],
  ['MAX', (values) => (values.includes(undefined) ? undefined : values.at(-1))],
  ['SAMPLE', (values) => values.find(Boolean)],
  [
    'GROUP_CONCAT',
    (values) =>
      values.every((value) => value && value.kind !== Kind.Blank)
        ? string(values.map((value) => value?.value).join('|'))
        : undefined,
    constant(string('|')),
  ],
  ['MEDIAN', percentile(50)],
  [`${QF}percentile`, percentile(95), constant(decimal(95, 2))],
];

const wide = fc.double({ noNaN: true, noDefaultInfinity: true }).map(double);
const nearHalves = fc.constantFrom(1, 2 ** -53, 2 ** -106, -(2 ** -106), 2 ** -52, 1e16, -1e16, 0.1).map(double);
const histories = fc
  .constantFrom<fc.Arbitrary<Value>>(exactTerm, numberTerm, anyValue, wide, nearHalves)
  .chain((value) =>
    fc.array(
      fc.record({
        action: fc.constantFrom('add', 'add', 'remove', 'merge', 'merge', 'subtract', 'restore'),
        values: fc.array(fc.tuple(value, fc.constantFrom(1, 1, 1, 3)), { maxLength: 4 }),
        pick: fc.nat(),
        asks: fc.boolean(),
      }),
      { maxLength: 25, size: 'max' },
    ),
  );

test.each(
  AGGREGATES.flatMap((aggregate) => [false, true].map((distinct) => [aggregate[0], distinct, aggregate] as const)),
)(
  '%s (distinct: %s) equals a plain recomputation after any adding, removing, merging, subtracting, clearing and restoring',
  (name, distinct, [, reference, ...rest]) => {
    const { create } = prepare(name, distinct, ...rest);
    const restored = (state: Accumulator, removable: boolean) => {
      const copy = create(removable);
      copy.load(state.save());
      return copy;
    };
    const check = (state: Accumulator, held: [Value, number][]) => {
      const all = held.flatMap(([value, weight]) => Array<Value>(weight).fill(value)).sort(compareTerms);
      const values = distinct ? all.filter((value, i) => i === 0 || !sameTerm(value, all[i - 1])) : all;
      expect(show(state.result())).toBe(show(reference(values)));
    };
    fc.assert(
      fc.property(histories, (history) => {
        let total = create(true);
        const loose: [Value, number][] = [];
        const panes: { state: Accumulator; values: [Value, number][] }[] = [];
        const cleared: Accumulator[] = [];
        for (const { action, values, pick, asks } of history) {
          if (action === 'add') {
            for (const [value, weight] of values) total.add([value], weight);
            loose.push(...values);
          } else if (action === 'remove') {
            for (const [value, weight] of loose.splice(pick % (loose.length + 1), 3)) total.add([value], -weight);
          } else if (action === 'merge') {
            const state = cleared.pop() ?? create(false);
            for (const [value, weight] of values) state.add([value], weight);
            total.merge(state);
            panes.push({ state, values });
          } else if (action === 'subtract') {
            for (const { state } of panes.splice(pick % (panes.length + 1), 2)) {
              total.subtract?.(state);
              state.clear?.();
              if (state.clear !== undefined) cleared.push(state);
            }
          } else {
            total = restored(total, true);
            for (const pane of panes) pane.state = restored(pane.state, false);
          }
          if (asks) check(total, [...loose, ...panes.flatMap((pane) => pane.values)]);
        }
        const merged = create(false);
        for (const { state } of panes) merged.merge(state);
        check(
          merged,
          panes.flatMap((pane) => pane.values),
        );
      }),
      { seed: 9, numRuns: Number(process.env.QUADRILL_RUNS ?? 80) },
    );
  },
);

test.each([
  ['MEDIAN', percentile(50)],
  ['MAX', (values: Value[]) => values.at(-1)],
])('%s follows a long window that drifts, whether it slides by little or by much', (name, reference) => {
  const noise = fc.sample(fc.nat(3000), { seed: 10, numRuns: 14_000 });
  const readings = noise.map((n, i) => decimal(n + (i >> 1), 2));
  const state = prepare(name).create(true);
  for (const [i, reading] of readings.entries()) {
    state.add([reading], 1);
    if (i >= 5000) state.add([readings[i - 5000]], -1);
    if (i < 4500 || (i > 7000 && i < 9000) || i % 101 !== 0) continue;
    const window = readings.slice(Math.max(i - 4999, 0), i + 1).sort((a, b) => a.number - b.number);
    expect(show(state.result())).toBe(show(reference(window)));
  }
});

test('a huge value and a NaN that have left leave no trace in a sum, nor in its type', () => {
  const state = prepare('SUM').create(true);
  const passing = [double(1.7e308), double(1.7e308), double(Number.NaN), xsd('0.000000000000000000000001', 'decimal')];
  state.add([integer(3)], 1);
  for (const value of passing) state.add([value], 1);
  for (const value of passing) state.add([value], -1);
  expect(show(state.result())).toBe('integer 3');
});

test('COUNT(*) counts solutions, and COUNT(DISTINCT *) different ones', () => {
  const counts = [false, true].map((distinct) => {
    const state = prepareAggregate({ variable: '#0', name: 'COUNT', args: [], distinct }, functions, undefined).create(
      false,
    );
    const row: Value[] = [undefined, undefined];
    for (const n of [1, 2, 1]) {
      row[1] = integer(n);
      state.add(row, 1);
    }
    return show(state.result());
  });
  expect(counts).toEqual(['integer 3', 'integer 2']);
});

test('the fraction of a percentile is a constant expression from 0 to 1', () => {
  const state = prepare(`${QF}percentile`, false, call('/', constant(integer(1)), constant(integer(4)))).create(false);
  for (const n of [40, 10, 30, 20]) state.add([integer(n)], 1);
  expect(show(state.result())).toBe('decimal 17.5');
  for (const fraction of [constant(integer(95)), variable('p'), call('RAND')]) {
    expect(() => prepare(`${QF}percentile`, false, fraction)).toThrow(
      '2: qf:percentile: the second argument must be a constant',
    );
  }
});
