import fc from 'fast-check';
import { expect, it } from 'vitest';
import { lagText, rateText } from '../../adapters/console/web/overview/figures.ts';
import { layOut } from '../../adapters/console/web/overview/layout.ts';
import { Rates } from '../../adapters/console/web/overview/rates.ts';

it('places each node once, and takes each edge one column at a time to the right', () => {
  const picks = fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 3 }), { maxLength: 30 });
  const property = fc.property(picks, picks, (queries, sinks) => {
    const nodes = ['a', 'b'].map((id) => ({ id, kind: 'stream', inputs: [] }));
    for (const [kind, all] of Object.entries({ query: queries, sink: sinks })) {
      for (const picked of all) {
        const before = nodes.filter((node) => node.kind !== 'sink');
        nodes.push({
          id: `n${nodes.length}`,
          kind,
          inputs: [...new Set(picked.map((i) => before[i % before.length].id))],
        });
      }
    }
    const { columns, edges } = layOut(nodes);
    const columnOf = (slot) => columns.findIndex((slots) => slots.includes(slot));
    const placed = columns.flat().filter((slot) => !slot.startsWith('lane'));
    expect(placed.sort()).toEqual(nodes.map(({ id }) => id).sort());
    expect(edges).toHaveLength(nodes.flatMap(({ inputs }) => inputs).length);
    for (const { from, lanes, to } of edges) {
      const steps = [from, ...lanes, to].map(columnOf);
      expect(steps).toEqual(steps.map((_, i) => steps[0] + i));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

/** The rate after a look each second. */
function ratesOf(totals) {
  const rates = new Rates();
  return totals.map((total, second) => rates.look([{ id: 'a', total }], 1000 * second).get('a'));
}

it('measures a rate, its end, and a count that starts over', () => {
  expect(ratesOf([50, 60, 70, 0, 4])).toEqual([undefined, 10, 10, undefined, 4]);
  expect(ratesOf([0, 10, ...Array(20).fill(20)]).at(-1)).toBe(0);
});

it('holds the rate of a rare report steady', () => {
  const rates = ratesOf(Array.from({ length: 200 }, (_, second) => Math.floor((second + 7) / 20)));
  expect(new Set(rates.slice(40).map(rateText))).toEqual(new Set(['3/min']));
});

it('writes figures briefly', () => {
  expect([undefined, 0, 0.5, 1.04, 72.4, 12_345].map(rateText)).toEqual([
    '…',
    'idle',
    '30/min',
    '1/s',
    '72/s',
    '12.3K/s',
  ]);
  expect([0, 850, 1540, 125_000, 4e10].map(lagText)).toEqual(['0 ms', '850 ms', '1.5 s', '2.1 min', '1.3 y']);
});
