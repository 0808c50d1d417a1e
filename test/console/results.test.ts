import { describe, expect, it } from 'vitest';
import { csvOf } from '../../adapters/console/web/results/csv.ts';
import { HeldReports } from '../../adapters/console/web/results/held-reports.ts';
import { changed } from '../../adapters/console/web/results/layout.ts';
import { panelMaker } from '../../adapters/console/web/results/points.ts';
import { readReport } from '../../adapters/console/web/results/report.ts';
import { gridOf, rankingsOf } from '../../adapters/console/web/results/standing.ts';
import { suggest } from '../../adapters/console/web/results/suggestion.ts';
import { aligned } from '../../adapters/console/web/results/thinning.ts';

const XSD = 'http://www.w3.org/2001/XMLSchema#';
const range = (count) => Array.from({ length: count }, (_, i) => i);
const typed = (value, type) => ({ type: 'literal', value: String(value), datatype: XSD + type });
const term = (value) => {
  if (value instanceof Date) return typed(value.toISOString(), 'dateTime');
  if (typeof value === 'string') return { type: value.startsWith('urn:') ? 'uri' : 'literal', value };
  return typed(value, typeof value === 'boolean' ? 'boolean' : Number.isInteger(value) ? 'integer' : 'double');
};
const rowOf = (record) => Object.fromEntries(Object.entries(record).map(([name, value]) => [name, term(value)]));
/** So many reports, a second apart. */
const reportsOf = (count, recordsAt) =>
  range(count).map((i) => {
    const records = recordsAt(i);
    return {
      variables: Object.keys(records[0]),
      rows: records.map(rowOf),
      start: 1000 * i,
      time: 1000 * i + 1000,
      size: 1,
    };
  });
const layoutOf = (reports, changes = {}) => {
  const { view, layoutFor } = suggest(reports);
  return changed(layoutFor(changes.view ?? view), changes);
};
const wave = (i, k) => 20.25 + ((i * 7 + k * 5) % 11);

describe('the layout that suits', () => {
  it.each([
    [
      'statistics of many properties, which happen to fall in order',
      (i) =>
        range(8).map((k) => ({ sensor: 'urn:s', property: `urn:p${k}`, count: 6, min: 90.5 - k, mean: 100.5 + i - k })),
      { view: 'chart', values: ['mean'], panels: 'by property' },
    ],
    [
      'numbered sensors',
      (i) => range(5).map((k) => ({ sensor: k, count: 60, mean: wave(i, k) })),
      { view: 'chart', keys: ['sensor'], values: ['mean', 'count'], panels: 'values' },
    ],
    [
      'a first column of numbers that recur',
      (i) => range(3).map((k) => ({ line: k, mean: wave(i, k) })),
      { view: 'chart', keys: ['line'], values: ['mean'] },
    ],
    [
      'values of one scale',
      (i) => [{ mean: wave(i, 0), median: wave(i, 1) }],
      { view: 'chart', keys: [], panels: 'one' },
    ],
    ['very many keys', (i) => range(300).map((k) => ({ sensor: k, mean: wave(i, k) })), { view: 'ranking' }],
    [
      'sorted rows',
      (i) => range(5).map((k) => ({ name: `n${(i + k) % 9}`, sold: 90 - k })),
      { view: 'ranking', keys: ['name'] },
    ],
    [
      'two rankings',
      (i) => range(4).map((k) => ({ ranking: k < 2 ? 'warm' : 'cold', location: k, mean: wave(i, k) })),
      { view: 'ranking', panels: 'by ranking', keys: ['location'] },
    ],
    [
      'named cells',
      (i) => range(16).map((k) => ({ cell: `cell_${k}`, mean: wave(i, k) })),
      { view: 'heat', cells: ['cell'] },
    ],
    [
      'coordinates',
      (i) => range(6).map((k) => ({ latBand: k % 2, lonBand: k % 3, mean: wave(i, k) })),
      { view: 'heat', cells: ['lonBand', 'latBand'], values: ['mean'] },
    ],
    [
      'errors by batch',
      (i) => [{ problem: 'heat', examples: 10, error: 1 / (i + 2), open: i > 5 }],
      { view: 'curve', along: 'examples', values: ['error'] },
    ],
    [
      'several quantities',
      (i) => range(4).map((k) => ({ room: `urn:r${k % 2}`, variable: `urn:v${k >> 1}`, latest: wave(i, k) })),
      { view: 'chart', keys: ['room', 'variable'], panels: 'by variable' },
    ],
    [
      'scored axes',
      (i) =>
        range(2).map((k) => ({
          user: 'urn:u',
          sensor: `urn:s${k}`,
          timestamp: new Date(i),
          x: wave(i, k),
          y: 0.5,
          x_score: 0.1,
        })),
      { view: 'chart', keys: ['sensor'], along: 'timestamp', marks: ['x_score'] },
    ],
    ['names that never recur', (i) => [{ reading: `urn:r${i}`, value: wave(i, 0) }], { view: 'chart', keys: [] }],
    ['a tally', () => [{ part: 'urn:p', fault: 'urn:f', machines: 3 }], { view: 'ranking', keys: ['part', 'fault'] }],
    ['no number', () => [{ machine: 'urn:m', part: 'urn:p' }], { view: 'table' }],
  ])('%s', (_, recordsAt, expected) => expect(layoutOf(reportsOf(40, recordsAt))).toMatchObject(expected));
});

describe('messages', () => {
  it('an ASK report is a row with its answer', () => {
    const report = readReport(
      '{"head":{},"boolean":true,"window":{"start":"1970-01-01T00:00:00Z","end":"1970-01-01T00:00:01Z"}}',
    );
    expect(report).toMatchObject({ rows: [{ answer: term(true) }], start: 0, time: 1000 });
    expect(layoutOf([report])).toMatchObject({ view: 'chart', values: ['answer'] });
  });

  it("an element's rows keep every triple, whatever its predicates are called", () => {
    const node = {
      '@id': 'urn:a',
      'urn:x:n': ['1', '2'],
      'urn:y:n': { '@id': '_:b' },
      'urn:x:subject': 's',
      'urn:x:__proto__': 'p',
    };
    const time = { '@value': '1970-01-01T00:00:02Z', '@type': `${XSD}dateTime` };
    const {
      variables,
      rows,
      time: read,
    } = readReport(JSON.stringify({ 'prov:generatedAtTime': time, '@graph': [node] }));
    expect(read).toBe(2000);
    expect(csvOf(variables, rows)).toBe(
      'subject,n,urn:y:n,urn:x:subject,__proto__\r\nurn:a,1,_:b,s,p\r\nurn:a,2,,,\r\n',
    );
  });
});

it('CSV keeps text from being a formula, and numbers as they are', () => {
  const rows = [rowOf({ a: '=1+1', b: -2.5 }), rowOf({ a: 'x,"y"\nz' })];
  expect(csvOf(['a', 'b', 'constructor'], rows)).toBe('a,b,constructor\r\n\'=1+1,-2.5,\r\n"x,""y""\nz",,\r\n');
});

it('the oldest reports go when there are too many rows or characters, and the newest stays', () => {
  const held = new HeldReports(5, 100);
  const after = (time, rows, size) => {
    held.add({ time, rows: range(rows), size });
    return held.list().map((report) => report.time);
  };
  for (const time of range(12)) after(time, 0, 1);
  expect(after(12, 2, 1)).toEqual([9, 10, 11, 12]);
  expect(after(13, 1, 99)).toEqual([12, 13]);
  expect(after(14, 9, 500)).toEqual([14]);
  expect(after(15, 1, 1)).toEqual([15]);
});

describe('series', () => {
  const panelsOf = (reports, changes) => panelMaker(layoutOf(reports, changes))(reports);

  it('a score marks its own value only', () => {
    const reports = reportsOf(4, (i) => [{ x: i + 0.5, y: 1.5, x_score: i === 2 ? 0.9 : 0.1 }]);
    const marks = panelsOf(reports).panels.map(({ title, series }) => [title, series[0].marked]);
    expect(marks).toEqual([
      ['x', [2]],
      ['y', []],
      ['x_score', [2]],
    ]);
  });

  it('are capped, and the filter finds the others', () => {
    const reports = reportsOf(2, (i) => range(100).map((k) => ({ sensor: k, mean: wave(i, k) })));
    expect(panelsOf(reports, { view: 'chart' })).toMatchObject({ keysShown: 40, keysFound: 100 });
    expect(panelsOf(reports, { view: 'chart', only: '77' }).panels[0].series).toMatchObject([{ label: 'sensor 77' }]);
  });

  it('a learning curve sums batches, but not totals', () => {
    const xsOf = (examples) =>
      panelsOf(reportsOf(3, (i) => [{ examples: examples[i], loss: 0.5 }])).panels[0].series[0].xs;
    expect(xsOf([10, 10, 5])).toEqual([10, 20, 25]);
    expect(xsOf([10, 20, 25])).toEqual([10, 20, 25]);
  });

  it('share one axis, in order', () => {
    expect(
      aligned(
        [
          { xs: [3, 1], ys: [30, 10] },
          { xs: [2], ys: [5] },
        ],
        10,
      ),
    ).toEqual([
      [1, 2, 3],
      [10, null, 30],
      [null, 5, null],
    ]);
  });

  it('keep each peak and dip at its place when they are thinned', () => {
    const xs = range(50_000);
    const [axis, ys] = aligned([{ xs, ys: xs.map((x) => ({ 777: 9, 31234: -9 })[x] ?? Math.sin(x)) }], 1000);
    expect(axis.length).toBeLessThanOrEqual(1004);
    expect(Math.abs(axis[ys.indexOf(9)] - 777)).toBeLessThan(200);
    expect(Math.abs(axis[ys.indexOf(-9)] - 31_234)).toBeLessThan(200);
  });
});

it('a ranking is falling, unless the query made it rise', () => {
  const rows = [
    ['warm', 'a', 8.5],
    ['warm', 'b', 9.5],
    ['warm', 'c', 7.5],
    ['cold', 'd', -3.5],
    ['cold', 'e', 1.5],
  ];
  const reports = reportsOf(1, () => rows.map(([ranking, place, mean]) => ({ ranking, place, mean })));
  const lists = [...rankingsOf(reports, layoutOf(reports))].map(
    ([title, list]) => `${title} ${list.map(({ label }) => label)}`,
  );
  expect(lists).toEqual(['warm b,a,c', 'cold d,e']);
});

it.each([
  [['cell_0', 'cell_1', 'cell_3'], {}, '01/.2'],
  [['cell_1', 'cell_2', 'cell_3', 'cell_4'], {}, '01/23'],
  [['cell_0', 'cell_1', 'cell_5'], { across: '3' }, '01./..2'],
  [['7_1', '8_1', '8_2'], {}, '01/.2'],
])('the cells %j make a grid, from the bottom left', (names, changes, expected) => {
  const reports = reportsOf(1, () => names.map((cell, mean) => ({ cell, mean })));
  const { xs, ys, at } = gridOf(reports, reports, layoutOf(reports, changes));
  expect(ys.map((y) => xs.map((x) => at(x, y)?.value ?? '.').join('')).join('/')).toBe(expected);
});
