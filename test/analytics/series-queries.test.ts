import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sparql } from '../../adapters/index.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { double, integer } from '../../engine/terms/term.ts';
import { QF } from '../../engine/terms/vocabulary.ts';
import { prepare } from '../engine/running.ts';
import { serve, topic } from '../engine/serving.ts';
import * as plain from './plain-series.ts';

const [FILLED, ACROSS, LATEST, LANDMARK] = Array.from(
  readFileSync('docs/time-series.md', 'utf8').matchAll(/```sparql \S+\n(.*?)```/gs),
  ([, text]) => text,
);
const MINUTE = 60_000;
const at = (minute, fields) => ({ t: minute * MINUTE, time: new Date(minute * MINUTE).toISOString(), ...fields });
const RAW = `'{"time":"number","points":[[12,3],[13,3],[14,4],[17,4],[22,5],[24,6]]}'^^qd:series`;

/** Each report's rows, with date-times as minutes. */
async function reportsOf(query, streams, options) {
  const { engine, reports } = prepare(query, streams, options);
  await engine.run();
  const cell = (term) =>
    term?.datatype.endsWith('dateTime') ? term.number / MINUTE : term?.isNumeric ? term.number : term?.value;
  return reports.map(({ rows }) => rows.map((row) => row.map(cell)));
}

async function once(pattern, onWarning = () => {}) {
  const { rows } = await sparql(`SELECT ?a ?b { ${pattern} }`, { onWarning });
  return rows.map(({ a, b }) => [a?.value, b?.value].join(' ').trim()).join(', ');
}

describe('the examples of the manual', () => {
  test('a window is sampled, filled and unfolded', async () => {
    const readings = [at(1.5, { sensor: 'a', x: 10 }), at(1.7, { sensor: 'a', x: 12 }), at(4, { sensor: 'a', x: 17 })];
    expect(await reportsOf(FILLED, { readings })).toEqual([[11, 13, 15, 17].map((x, i) => ['a', i + 1, x])]);
  });

  test('a transition counts however many windows it spans', async () => {
    const rooms = Array.from({ length: 50 }, (_, i) =>
      at(i, { room: 'a', temperature: i < 5 ? 19.5 : i < 43 ? 20.2 : 21, fan: i }),
    );
    expect((await reportsOf(ACROSS, { rooms })).flat()).toEqual([
      ['a', 0, 5, 20, 2.5],
      ['a', 5, 43, 21, 24],
    ]);
  });

  test('each request is answered once, with the latest reading of its sensor', async () => {
    const readings = [
      ['a', 1, 10],
      ['b', 2, 20],
      ['a', 4, 11],
      ['a', 4.5, 10],
      ['b', 7, 21],
      ['a', 9, 12],
      ['b', 9, 22],
    ];
    const requests = [
      ['a', 0],
      ['a', 3],
      ['b', 5],
      ['a', 6],
      ['b', 8],
      ['a', 9],
      ['b', 9],
      ['c', 10],
      ['a', 99],
    ];
    const found = await reportsOf(LATEST, {
      readings: readings.map(([sensor, minute, x]) => at(minute, { sensor, x })),
      requests: requests.map(([sensor, minute], id) => at(minute, { sensor, id })),
    });
    expect(found.flat()).toEqual([undefined, 10, 20, 10, 21, 12, 22, undefined, 12].map((state, id) => [id, state]));
  });

  test('a landmark reports the sensors that changed', async () => {
    const readings = [at(0, { sensor: 'a', x: 1 }), at(0.5, { sensor: 'b', x: 2 }), at(1, { sensor: 'b', x: 'off' })];
    expect(await reportsOf(LANDMARK, { readings })).toEqual([
      [
        ['a', 1],
        ['b', 2],
      ],
      [['b', 'off']],
    ]);
  });
});

test('an open run, a window half full and the latest values survive a restart', async () => {
  const queries = {
    across: ACROSS,
    latest:
      'SELECT (qf:latest(?r, ?x) AS ?v) FROM STREAM <rooms> [NOW] { [] field:room ?r ; field:fan ?f BIND (IF(?f = 7, ?f, 1/0) AS ?x) FILTER (?f IN (7, 49)) }',
  };
  const rooms = topic();
  const streams = [{ name: 'rooms', source: rooms.source }];
  const readings = Array.from({ length: 52 }, (_, i) => at(i, { room: 'a', temperature: i < 43 ? 20 : 21, fan: i }));
  const before = serve({ streams, queries });
  await rooms.send(readings.slice(0, 25));
  await before.stop();
  const after = serve({ streams, queries, restoring: { snapshot: before.engine.snapshot() } });
  await rooms.send(readings.slice(25));
  await after.stop();
  expect(after.reports.across).toEqual([expect.stringMatching(/00:00:00.*00:43:00.* 21 21\.5$/)]);
  expect(after.reports.latest).toEqual(['2940000-2940000: 7']);
});

describe('aggregates', () => {
  const whole = (min, max) => fc.integer({ min, max });
  const readings = fc.array(fc.tuple(whole(0, 12), whole(-3, 3)), { minLength: 1, maxLength: 25, size: 'max' });

  test.each([true, false])('sliding windows give what each window’s readings do; tuned: %s', async (tune) => {
    const query = `SELECT (STR(qf:series(?u, ?x)) AS ?s) (qf:first(?u, ?x) AS ?f) (qf:last(?u, ?x) AS ?l) (qf:rate(?u, ?x, 2) AS ?r)
      (qf:timeWeightedMean(?u, ?x) AS ?m) (qf:timeWeightedMean(?u, ?x, "linear") AS ?n) (MIN(?t) AS ?from) (MAX(?t) AS ?to)
      FROM STREAM <s> [RANGE 9ms STEP 3ms] { [] field:t ?t ; field:u ?u ; field:x ?x } HAVING (COUNT(*) > 0)`;
    const property = fc.asyncProperty(readings, async (points) => {
      const rows = (
        await reportsOf(
          query,
          points.map(([u, x], t) => ({ t, u, x })),
          { tune },
        )
      ).flat();
      expect(rows.length).toBeGreaterThan(0);
      for (const [text, ...found] of rows) {
        const [from, to] = found.splice(-2);
        const held = points.slice(from, to + 1).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
        const [[t0, first], [t1, last], wanted] = [held[0], held.at(-1), plain.plainSeries(held)];
        const means = ['last', 'linear'].map((word) => plain.plainTimeWeightedMean(wanted, word));
        const rate = t0 === t1 ? undefined : (2 * (last - first)) / (t1 - t0);
        expect(plain.rounded([JSON.parse(text).points, ...found])).toBe(
          plain.rounded([wanted, first, last, rate, ...means]),
        );
      }
    });
    await fc.assert(property, { seed: 9, numRuns: 40 });
  });

  const creator = (name) => new FunctionRegistry().get(QF + name).prepare({ constants: [undefined, undefined] });
  const filled = (state, points, weight = 1) => {
    for (const [time, value] of points) state.add([integer(time), double(value / 10)], weight);
    return state;
  };

  test.each(['series', 'timeWeightedMean', 'first', 'last', 'rate'])(
    'qf:%s ignores order, what has left, and a restore',
    (name) => {
      const create = creator(name);
      const property = fc.property(readings, readings, (kept, gone) => {
        const restored = create(true);
        restored.load(filled(create(true), [...gone, [0, Number.NaN], ...kept].reverse()).save());
        filled(restored, [...gone, [0, Number.NaN]], -1);
        expect(restored.result()?.value).toBe(filled(create(false), kept).result()?.value);
      });
      fc.assert(property, { seed: 9, numRuns: 100 });
    },
  );

  test.each(['first', 'last', 'rate'])('qf:%s keeps no more for many readings than for two', (name) => {
    const size = (length) =>
      filled(
        creator(name)(false),
        Array.from({ length }, (_, i) => [i >> 2, i]),
      )
        .save()
        .flat(9).length;
    expect(size(1000)).toBe(size(2));
  });

  test.each([
    ['qf:series(?t, ?x)', '(1 1) (2 "NaN"^^xsd:double)', ''],
    ['qf:series(?t, ?x)', '(1 1) ("2020-01-01T00:00:00Z"^^xsd:dateTime 2)', ''],
    ['qf:series(?t, ?x)', '', ''],
    ['qf:last(?t, ?x)', '(1 "on") (2 UNDEF) (UNDEF 3) ("x" 4)', 'on'],
    [
      'qf:rate(?t, ?x)',
      '("2020-01-01T00:00:00Z"^^xsd:dateTime 2) ("2020-01-01T01:00:04+01:00"^^xsd:dateTime 4)',
      '0.5',
    ],
    [
      'qf:rate(?t, ?x, "1m")',
      '("2020-01-01T00:00:00Z"^^xsd:dateTime 2) ("2020-01-01T00:00:04Z"^^xsd:dateTime 4)',
      '30',
    ],
    ['qf:rate(?t, ?x, "1m")', '(1 1) (2 2)', ''],
  ])('%s of %s', async (call, rows, wanted) => {
    expect(await once(`SELECT (${call} AS ?a) { VALUES (?t ?x) { ${rows} } }`)).toBe(wanted);
  });
});

describe('operations', () => {
  const SAMPLED = `qf:sample(${RAW}, 2, "nearest", 11, 25)`;

  test.each([
    [SAMPLED, `11 3, 13 ${10 / 3}, 15 4, 17 4, 21 5, 23 5.5, 25 6`],
    [`qf:fillGaps(STRDT(STR(${SAMPLED}), qd:series))`, `11 3, 13 ${10 / 3}, 15 4, 17 4, 19 4.5, 21 5, 23 5.5, 25 6`],
    [`qf:downsample(${SAMPLED}, "right")`, `11 3, 15 ${(10 / 3 + 4) / 2}, 19 4, 23 5.25`],
    [`qf:upsample(qf:sample(${RAW}, 20, "left"), "right")`, '0 3.5, 10 3.5, 20 5.5, 30 5.5'],
    [`qf:runs(qf:mapValues(${RAW}, "ceil", 2))`, '12 4, 22 6'],
    [`qf:runs(qf:mapValues(qf:mapValues(${RAW}, "multiply", 0.1), "floor", 0.1))`, '12 0.3, 14 0.4, 22 0.5, 24 0.6'],
    [`qf:runs(qf:mapValues(qf:mapValues(${RAW}, "add", -5), "abs"))`, '12 2, 14 1, 22 0, 24 1'],
    [`qf:transitions(${RAW})`, '12 14, 14 22, 22 24'],
    [`qf:transitions(${RAW}, "all")`, '12 14, 12 22, 12 24, 14 22, 14 24, 22 24'],
  ])('unfolding %#', async (expression, wanted) => {
    expect(await once(`UNFOLD (${expression} AS ?a, ?b)`)).toBe(wanted);
  });

  test('an average includes both ends, and a gap is told', async () => {
    expect(await once(`BIND (qf:transitionAverage(${RAW}, 17, 22) AS ?a) BIND (qf:isSampled(${SAMPLED}) AS ?b)`)).toBe(
      '4.5 false',
    );
  });

  test.each([
    ['qf:sample(?s, 0)', 'a step must be'],
    ['qf:sample(?s, "P1M"^^xsd:duration)', 'a step must be'],
    ['qf:sample(?s, 1, "up")', 'argument 3 must be the constant "nearest"'],
    ['qf:sample(?s, 1, "left", 0)', 'give the end'],
    ['qf:sample(?s, 1, "left", 0, 1e9)', 'the most is 1000000'],
    ['qf:fillGaps(?s, ?how)', 'argument 2 must be the constant'],
    ['qf:mapValues(?s, "round", 0)', 'above 0'],
    ['qf:runs("1 2 3")', 'not a valid qd:series'],
    ['qf:rate(?t, ?x, ?per)', 'must be a constant'],
  ])('%s stops the query at its place', async (call, message) => {
    const answer = sparql(`SELECT\n (${call} AS ?a) {}`, { onWarning() {} });
    await expect(answer).rejects.toThrow(/query:2:3: qf:/);
    await expect(answer).rejects.toThrow(message);
  });

  test.each([
    [RAW, 'qf:sample(?s, 0.000001)', 'the most is 1000000'],
    [RAW, 'qf:sample(?s, "1m")', 'the step must be a number too'],
    [RAW, 'qf:fillGaps(?s)', 'sample it first'],
    [
      `'{"time":"dateTime","interval":[0,2,1],"points":[]}'^^qd:series`,
      'qf:upsample(?s)',
      'whole number of milliseconds',
    ],
    ...[
      'null',
      '{',
      '{"time":"number","points":[[1,null]]}',
      '{"time":"dateTime","points":[[1e20,1]]}',
      '{"time":"number","interval":[0,4,2],"points":[[1,1]]}',
      '{"time":"number","interval":[0,1e15,1],"points":[]}',
    ].map((text) => [`'${text}'^^qd:series`, 'qf:runs(?s)', 'not a valid qd:series']),
  ])('bad data gives no value and a warning: %s, %s', async (given, call, message) => {
    const warnings = [];
    expect(await once(`VALUES ?s { ${given} } BIND (${call} AS ?a)`, (warning) => warnings.push(warning))).toBe('');
    expect(warnings.join()).toContain(message);
  });

  const aggregated = (name, rows, onWarning) =>
    once(`{ SELECT (qf:${name}(?t, ?x) AS ?a) { VALUES (?t ?x) { ${rows} } } }`, onWarning);

  test.each([
    ...['series', 'timeWeightedMean', 'rate', 'first', 'last'].map((name) => [name, '("noon" 1)', 'a time must be']),
    ['series', '("2024-02-30"^^xsd:date 1)', 'a time must be'],
    ['series', '(1 1) ("2024-02-03"^^xsd:date 1)', 'some times are numbers'],
    ['timeWeightedMean', '(1 1) (2 "n/a")', 'a value must be a finite number'],
  ])('qf:%s of %s says why it has no value', async (name, rows, message) => {
    const warnings = [];
    expect(await aggregated(name, rows, (warning) => warnings.push(warning))).toBe('');
    expect(warnings.join()).toContain(`qf:${name} got a bad reading: ${message}`);
  });

  test('a date is a time', async () => {
    const rows =
      '("2024-01-01"^^xsd:date 0) ("2024-01-02T00:00:00Z"^^xsd:dateTime 7) ("2024-01-03+01:00"^^xsd:date 169200)';
    expect(Number(await aggregated('rate', rows))).toBe(1);
  });
});
