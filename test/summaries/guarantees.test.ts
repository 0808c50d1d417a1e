import { describe, expect, it } from 'vitest';
import { unfold } from '../../engine/functions/unfolding.ts';
import { literal } from '../../engine/terms/literal.ts';
import { blank, decimal, double, integer, iri, languageString, string } from '../../engine/terms/term.ts';
import { XSD } from '../../engine/terms/vocabulary.ts';
import { aggregate, call, countsOf, divided, meanOf, onePass, randomFrom, sent, times } from './states.ts';

const skewed = (count, random) => times(count, () => string(`w${Math.floor(1 / (random() + 0.002))}`));

describe('variance', () => {
  const [variance, population, stddev] = [
    aggregate('variance'),
    aggregate('variance', { population: true }),
    aggregate('stddev'),
  ];
  const of = (create, terms) => onePass(create, terms).result()?.value;

  it('gives the textbook values', () => {
    const terms = [2, 4, 4, 4, 5, 5, 7, 9].map(integer);
    expect([of(population, terms), of(variance, terms)]).toEqual(['4', '4.571428571428571428']);
    expect(of(stddev, terms)).toBe(String(Math.sqrt(32 / 7)));
    expect([of(variance, [integer(1)]), of(population, [integer(1)]), of(population, [])]).toEqual([
      undefined,
      '0',
      undefined,
    ]);
    expect(of(variance, [integer(1), integer(2), string('3')])).toBeUndefined();
    expect(of(stddev, [1, Infinity].map(double))).toBe('NaN');
  });

  it('loses nothing to a large mean, or to squares beyond a double', () => {
    const near = [4, 7, 13, 16].map((offset) => double(1e15 + offset));
    expect(of(variance, near)).toBe('30');
    expect(of(variance, [0.1, 0.1, 0.1].map(double))).toBe('0');
    for (const size of [1e300, 1e-300]) expect(of(stddev, [-size, 0, size].map(double)) / size).toBeCloseTo(1, 14);
  });

  it('equals one pass to the last digit', () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = randomFrom(seed);
      const terms = times(60, (i) =>
        seed % 2 && i % 2 ? double(random() * 10 ** (i % 20)) : decimal(Math.floor(random() * 1e9), i % 7),
      );
      for (const create of [variance, stddev])
        expect(divided(create, terms, random).result().value).toBe(of(create, terms));
    }
  });
});

it('never counts a frequent item over, nor under by more than its bound, which is within n / (k + 1)', () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = randomFrom(seed);
    const counters = 1 + (seed % 20);
    const terms = skewed(1000, random);
    const summary = divided(aggregate('frequentItems', { counters }), terms, random).result();
    const rows = new Map(unfold(summary).map(([item, count, most]) => [item.value, [count.number, most.number]]));
    const bound = call('errorBound', summary).number;
    expect(rows.size).toBeLessThanOrEqual(counters);
    expect(bound).toBeLessThanOrEqual(terms.length / (counters + 1));
    const faults = [...countsOf(terms)].filter(([item, truth]) => {
      const [count, most] = rows.get(item) ?? [0, bound];
      return count > truth || truth > most || most !== count + bound;
    });
    expect(faults).toEqual([]);
  }
});

describe('the distinct count', () => {
  it('tells apart terms that differ in anything', () => {
    const typed = ['integer', 'decimal', 'int', 'double'].map((type) => literal('1', XSD + type));
    const others = [iri('1'), blank('1'), string('1'), languageString('1', 'en'), languageString('1', 'de')];
    const terms = [...typed, ...others, literal('1.0', `${XSD}decimal`), integer(1), undefined];
    expect(onePass(aggregate('approxDistinct'), terms).result().number).toBe(10);
  });

  it('has no bias and its standard error, from where it stops being exact on', () => {
    const create = aggregate('approxDistinct', { error: 0.07 });
    const runs = 200;
    for (const count of [33, 100, 300, 640, 1300, 5000]) {
      const errors = times(runs, (run) => {
        const terms = times(count, (i) => integer(run * 1e4 + i));
        return onePass(create, terms).result().number / count - 1;
      });
      // It has 256 registers.
      expect(Math.abs(meanOf(errors))).toBeLessThan((3 * 0.065) / Math.sqrt(runs));
      expect(Math.sqrt(meanOf(errors.map((error) => error ** 2)))).toBeLessThan(0.065 * 1.15);
    }
  });

  it('is exact and small for few values by default, and then within 1%', () => {
    const create = aggregate('approxDistinct', { summary: true });
    const summaryOf = (count) =>
      onePass(
        create,
        times(count, (i) => iri(`x:${i}`)),
      ).result();
    expect(summaryOf(3).value.length).toBeLessThan(70);
    expect(call('estimate', summaryOf(2048)).number).toBe(2048);
    const large = summaryOf(200_000);
    expect(call('errorBound', large).number).toBeLessThan(0.01);
    expect(Math.abs(call('estimate', large).number / 200_000 - 1)).toBeLessThan(0.025);
  });
});

describe('quantiles', () => {
  it.each([
    ['readings about zero', (random) => Math.round(random() * 400 - 200) / 10, false],
    ['all magnitudes', (random) => (random() < 0.5 ? -1 : 1) * 10 ** (random() * 608 - 300), true],
  ])('keep their relative error at every rank of %s', (_, draw, widens) => {
    for (let seed = 0; seed < 5; seed++) {
      const random = randomFrom(seed);
      const values = times(1001, () => draw(random));
      const summary = divided(aggregate('quantiles', { error: 0.05 }), values.map(double), random).result();
      const bound = call('errorBound', summary).number;
      expect(bound > 0.05).toBe(widens);
      expect(unfold(summary).length).toBeLessThanOrEqual(801);
      const sorted = values.toSorted((a, b) => a - b);
      const faults = times(201, (i) => [sorted[5 * i], call('estimate', summary, decimal(5 * i, 3)).number]).filter(
        ([truth, estimate]) => !(Math.abs(estimate - truth) <= Math.abs(truth) * bound * (1 + 1e-9)),
      );
      expect(faults).toEqual([]);
    }
  });

  it('treat infinities, NaN and what is no number as qf:percentile does', () => {
    const at = (fraction, ...terms) =>
      call('estimate', onePass(aggregate('quantiles'), terms).result(), double(fraction))?.value;
    const ends = [-Infinity, 0, Infinity].map(double);
    expect([0, 0.5, 1].map((fraction) => at(fraction, ...ends))).toEqual(['-INF', '0', 'INF']);
    expect([at(0, double(Number.NaN)), at(0, integer(1), string('x')), at(0)]).toEqual(['NaN', undefined, undefined]);
  });
});

it('estimates the second moment with no bias, and a variance within 2 F₂² / width', () => {
  const errors = times(300, (seed) => {
    const random = randomFrom(seed);
    const terms = times(400, () => string(`${seed} ${Math.floor(random() ** 2 * 150)}`));
    const truth = [...countsOf(terms).values()].reduce((sum, count) => sum + count * count, 0);
    return divided(aggregate('secondMoment', { error: 0.1 }), terms, random).result().number / truth - 1;
  });
  expect(Math.abs(meanOf(errors))).toBeLessThan((3 * 0.1) / Math.sqrt(300));
  expect(meanOf(errors.map((error) => error ** 2))).toBeLessThan(0.1 ** 2 * 1.2);
});

it.each([0.1, 0.01])('gives a Bloom filter no false negative, and false positives at the rate %f', (error) => {
  const members = times(3000, (i) => integer(i));
  const filter = divided(aggregate('bloomFilter', { capacity: 3000, error }), members, randomFrom(1)).result();
  expect(members.every((term) => call('mayContain', filter, term).number === 1)).toBe(true);
  const rate = meanOf(times(40_000, (i) => call('mayContain', filter, integer(3000 + i)).number));
  expect(rate / error).toBeLessThan(1.2);
  expect(Math.abs(rate / call('errorBound', filter).number - 1)).toBeLessThan(0.2);
});

describe('a sample', () => {
  const create = aggregate('reservoir', { size: 2 });
  const pairOf = (state) =>
    string(
      unfold(state.result())
        .map(([item]) => item.value)
        .sort()
        .join(''),
    );
  const letters = (text) => [...text].map(string);
  const equalSides = (seed) => {
    const state = onePass(create, letters('aabc'), `${seed} left`);
    state.merge(sent(create, onePass(create, letters('aabc'), `${seed} right`)));
    return state;
  };
  const weighted = (removable) => (seed) => {
    const state = create(removable);
    state.seed(String(seed));
    for (const [i, term] of letters('abc').entries()) state.add([term], i === 0 ? 4 : 2);
    return state;
  };

  it.each([
    ['random splits', (seed) => divided(create, letters('aaaabbcc'), randomFrom(seed))],
    ['sides with equal data', equalSides],
    ['weights', weighted(false)],
    ['a sliding window', weighted(true)],
  ])('makes every pair of solutions as likely as any other, under %s', (_, draw) => {
    const runs = 2000;
    const counts = countsOf(times(runs, (seed) => pairOf(draw(seed))));
    // Of the 28 pairs among four a, two b and two c.
    const shares = Object.entries({ aa: 6, ab: 8, ac: 8, bb: 1, bc: 4, cc: 1 });
    const terms = shares.map(
      ([pair, share]) => ((counts.get(pair) ?? 0) - (runs * share) / 28) ** 2 / ((runs * share) / 28),
    );
    // χ² with 5 degrees of freedom passes 20.5 once in a thousand.
    expect(6 * meanOf(terms)).toBeLessThan(20.5);
  });
});

describe.each([
  ['approxDistinct', { error: 0.1, summary: true }],
  ['bloomFilter', { capacity: 200 }],
  ['secondMoment', { error: 0.1, summary: true }],
  ['quantiles', { error: 0.25 }],
  ['reservoir', { size: 9 }, true],
])('qf:%s', (name, options, distinct) => {
  const create = aggregate(name, options, distinct === true);
  const termsOf = (count, random) => times(count, () => double(2 ** Math.floor(random() ** 3 * 1000)));

  it('gives the very literal of one pass, however it is split and merged', () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = randomFrom(seed);
      const terms = termsOf(seed * seed, random);
      expect(divided(create, terms, random).result().value).toBe(onePass(create, terms).result().value);
    }
  });

  it('gives that literal as panes or rows come and go', () => {
    const random = randomFrom(1);
    const parts = times(30, (i) => termsOf(i % 9 === 0 ? 700 : i, random));
    const panes = parts.map((part) => onePass(create, part));
    const byPanes = create(true);
    let byRows = create(true);
    for (const [i, part] of parts.entries()) {
      if (i >= 6) byPanes.subtract(panes[i - 6]);
      byPanes.merge(panes[i]);
      for (const term of part) byRows.add([term], 1);
      for (const term of parts[i - 6] ?? []) byRows.add([term], -1);
      if (i % 7 === 0) byRows = sent(create, byRows, true);
      const { value } = onePass(create, parts.slice(Math.max(0, i - 5), i + 1).flat()).result();
      expect([byPanes.result().value, byRows.result().value]).toEqual([value, value]);
    }
  });
});
