import { describe, expect, it } from 'vitest';
import { broken, unbroken } from './restoring.ts';
import { answers, prepare } from './running.ts';
import { serve, topic } from './serving.ts';

/** With no feature, a model predicts the mean of its labels, which shows exactly which of them it has seen. */
const learn = (window, model = '"m"', options = '', stream = 'a') =>
  `SELECT ?p FROM STREAM <${stream}> [${window}] { [] field:y ?y ; field:m ?m BIND(qf:learn(${model}, ?y${options}) AS ?p) }`;
const read = (window, model = '"m"', stream = 'b') =>
  `SELECT ?t ?p FROM STREAM <${stream}> [${window}] { [] field:t ?t ; field:m ?m BIND(qf:predict(${model}) AS ?p) }`;
const labelled = (...times) => times.map((t, i) => ({ t, y: (i * i) % 17, m: 'm' }));
const asked = (...times) => times.map((t) => ({ t, m: 'm' }));
const mean = (examples) => examples.reduce((sum, { y }) => sum + y, 0) / examples.length;

async function outcome(queries, streams, options = {}, name = Object.keys(queries).at(-1)) {
  const warnings = [];
  const { engine } = prepare(queries, streams, { onWarning: (message) => warnings.push(message), ...options });
  const rows = [];
  const values = (row) => row.map((term) => (term?.isNumeric ? term.number : term?.value));
  engine.queries.find((query) => query.name === name).watch((report) => rows.push(...report.rows.map(values)));
  await engine.run();
  return { rows, warnings };
}

const near = (value) => (Number.isNaN(value) ? undefined : expect.closeTo(value, 9));

describe('a reader sees exactly the training with earlier event time', () => {
  const a = labelled(3, 5, 5, 9, 10, 14, 20, 21, 21, 33, 40, 47);
  const b = asked(1, 3, 4, 5, 6, 10, 19, 21, 22, 35, 47, 60);
  const trainers = [
    'NOW',
    'RANGE 10',
    'RANGE 30 STEP 7',
    'RANGE 8 STEP 8',
    'RANGE UNBOUNDED STEP 25',
    'ELEMENTS 4',
    'SESSION 5',
  ];
  const readers = ['NOW', 'RANGE 25', 'RANGE 30 STEP 10', 'ELEMENTS 3', 'SESSION 3'];

  it.each(trainers)('when the trainer has [%s]', async (window) => {
    for (const other of readers) {
      for (const variant of [0, 1, 2, 3, 4, 5, 6, 7]) {
        const model = variant % 3 === 0 ? '?m' : '"m"';
        const [trainer, reader] = [learn(window, model), read(other, model)];
        const queries = variant & 1 ? { trainer, reader } : { reader, trainer };
        const options = { tune: (variant & 2) === 0, live: (variant & 4) !== 0 };
        const { rows } = await outcome(queries, variant % 5 < 2 ? { a, b } : { b, a }, options, 'reader');
        expect(new Set(rows.map(([t]) => t)).size).toBe(b.length);
        expect(rows).toEqual(rows.map(([t]) => [t, near(mean(a.filter((example) => example.t < t)))]));
      }
    }
  });

  it("above an aggregate, where the training has its report's time", async () => {
    const trainer = 'SELECT (qf:learn("m", SUM(?y)) AS ?p) FROM STREAM <a> [RANGE 10] { [] field:y ?y }';
    const streams = {
      a: [
        { t: 1, y: 2 },
        { t: 2, y: 4 },
        { t: 15, y: 10 },
      ],
      b: asked(9, 10, 19, 20),
    };
    const { rows } = await outcome({ trainer, reader: read('NOW') }, streams);
    expect(rows).toEqual([
      [9, undefined],
      [10, 6],
      [19, 6],
      [20, 8],
    ]);
  });

  it.each([true, false])('in the same query, where qf:learn gives the same (tuned: %s)', async (tune) => {
    const query = `SELECT ?t ?p ?q FROM STREAM <a> [RANGE 20] {
      [] field:t ?t ; field:y ?y BIND(qf:learn("m", ?y) AS ?p) BIND(qf:predict("m") AS ?q) }`;
    const { rows } = await outcome({ query }, { a }, { tune });
    const earlier = (t) => mean(a.filter((example) => example.t < t));
    expect(rows.sort(([s], [t]) => s - t)).toEqual(a.map(({ t }) => [t, near(earlier(t) || 0), near(earlier(t))]));
  });

  it.each([true, false])('across stops and restores (tuned: %s)', async (tune) => {
    for (const options of ['', `, '{"batch":2,"gateError":5,"forgetting":0.9}'`]) {
      const queries = { trainer: learn('RANGE 30 STEP 7', '?m', options), reader: read('RANGE 25') };
      const whole = await unbroken(queries, { a, b }, { tune });
      expect(whole.join()).toMatch(/ \d+\.\d{5}/);
      for (const stops of [[3, 4, 5, 6], [11], [17, 2]])
        expect(await broken(queries, { a, b }, { tune }, stops)).toEqual(whole);
    }
  });

  it('where the trainer learns from the reader', async () => {
    const reader = `SELECT ?t ?y ?m ?p FROM STREAM <a> [NOW] { [] field:t ?t ; field:y ?y ; field:m ?m BIND(qf:predict("m") AS ?p) }`;
    const examples = labelled(1, 2, 3, 4);
    const { rows } = await outcome({ trainer: learn('NOW', '"m"', '', 'reader'), reader }, { a: examples });
    expect(rows.map((row) => row[3])).toEqual([undefined, 0, 0.5, near(5 / 3)]);
  });
});

it("a reader does not wait for a trainer whose window only the reader's results can close", async () => {
  const reader = 'SELECT ?y ?m (qf:predict("m") AS ?p) FROM STREAM <a> [NOW] { [] field:y ?y ; field:m ?m }';
  const { rows, warnings } = await outcome(
    { trainer: learn('RANGE 10', '"m"', '', 'reader'), reader },
    { a: labelled(1, 2, 3, 14, 15) },
  );
  expect(rows).toHaveLength(5);
  expect(warnings).toEqual([expect.stringContaining('waits for this query in turn')]);
});

describe('a model has one trainer', () => {
  it('a second that names it is refused', async () => {
    await expect(answers({ first: learn('NOW'), second: learn('RANGE 5') }, { a: labelled(1) })).rejects.toThrow(
      'the query "second" cannot train the model "m": "first" does',
    );
  });

  it('a second whose data names it learns nothing', async () => {
    const queries = { second: learn('NOW', '?m', '', 'c'), first: learn('NOW'), reader: read('NOW') };
    const c = [1, 6].map((t) => ({ t, y: 100, m: 'm' }));
    const { rows, warnings } = await outcome(queries, { a: labelled(4, 5), b: asked(9), c });
    expect(rows).toEqual([[9, 0.5]]);
    expect(warnings).toEqual(['qf:learn on "m" is unbound: the query "first" trains it, and a model has one trainer']);
  });
});

describe('arguments', () => {
  const onEach = (call) => `SELECT ?p FROM STREAM <s> [NOW] { [] field:x ?x ; field:y ?y BIND(${call} AS ?p) }`;

  it('bad examples are unbound, warned of once, and leave no trace', async () => {
    const s = [
      [1, 3],
      ['a', 9],
      ['b', 9],
      ['[1,2]', 9],
      [2, 'no'],
      ['1e200', 1],
      [2, 5],
      [10, 0],
    ].map(([x, y], t) => ({ t, x, y }));
    const { rows, warnings } = await outcome({ query: onEach('qf:learn(:m, ?y, ?x)') }, { s });
    expect(rows.flat()).toEqual([0, ...Array(5).fill(undefined), 3, near(21)]);
    expect(warnings.map((warning) => warning.split('unbound: ')[1])).toEqual([
      'a feature is not a finite number',
      'the model has 1 feature, not 2',
      'the label is not a finite number',
      'the label or a term is beyond ±1e+140',
    ]);
  });

  it('a model that nothing trains is unbound, with one warning', async () => {
    const { rows, warnings } = await outcome({ reader: read('NOW') }, { b: asked(1, 2) });
    expect(rows).toEqual([
      [1, undefined],
      [2, undefined],
    ]);
    expect(warnings).toEqual([expect.stringContaining('no query trains a model of that name')]);
  });

  it.each([
    ['no trainer', {}, 'no query trains a model of that name, and the store holds none'],
    [
      'a trainer of other names',
      { trainer: 'SELECT (qf:learn(STR(?t), 1) AS ?p) FROM STREAM <b> [NOW] { [] field:t ?t }' },
      'the model has learnt nothing yet',
    ],
  ])('with %s, the status says why there is no prediction', async (_, others, reason) => {
    const fields = ['refusal', 'open', 'examples'].map(
      (field) => `(STR(qf:modelStatus("m", "${field}")) AS ?${field})`,
    );
    const reader = `SELECT ${fields.join(' ')} FROM STREAM <b> [NOW] { [] field:t ?t }`;
    const { rows, warnings } = await outcome({ ...others, reader }, { b: asked(1) });
    expect(rows).toEqual([[reason, 'false', '0']]);
    expect(warnings).toEqual([]);
  });

  it.each([
    [`qf:learn("m", ?y, ?x, '{"degre":2}')`, 'the nearest is "degree"'],
    [`qf:learn("m", ?y, ?x, '{"gateBatches":2}')`, 'needs "gateError"'],
    ['qf:learn(7, ?y, ?x)', 'must be a string or an IRI'],
    [`qf:predict("m", ?x, '{}')`, 'takes no options'],
    ['qf:modelStatus("m", "eror")', 'must be one of'],
  ])('%s is refused before any data is read', async (call, message) => {
    await expect(answers(onEach(call), [{ t: 0, x: 1, y: 1 }])).rejects.toThrow(message);
  });

  it('features and options can come from the data', async () => {
    const query = `SELECT ?p FROM STREAM <s> [RANGE 1] {
      { SELECT ?y ?o (qf:vector(?i, ?x) AS ?v) { [] field:i ?i ; field:x ?x ; field:y ?y ; field:o ?o } GROUP BY ?y ?o }
      BIND(qf:learn("m", ?y, ?v, ?o) AS ?p) }`;
    const o = '{"degree":2,"weights":[0,1,100],"gateError":null}';
    const s = Array.from({ length: 9 }, (_, t) => [t, t + 1, (t * t * t) % 11]).flatMap(([t, u, v]) => [
      { t, i: 10, x: v + 2, y: u * (v + 2), o },
      { t, i: 9, x: u, y: u * (v + 2), o },
    ]);
    const { rows } = await outcome({ query }, { s });
    expect([rows[0], rows[8]]).toEqual([[1 + 100 * 2], [near(9 * 8)]]);
  });

  it('a vector with two values for a position is unbound', async () => {
    const query = 'SELECT (qf:vector(?i, ?x) AS ?v) FROM STREAM <s> [RANGE 3 STEP 1] { [] field:i ?i ; field:x ?x }';
    const s = [
      { t: 0, i: 'b', x: 1 },
      { t: 1, i: 'a', x: 2.5 },
      { t: 2, i: 'b', x: 3 },
    ];
    expect((await outcome({ query }, { s })).rows.flat()).toEqual(['[1]', '[2.5,1]', undefined, '[2.5,3]', '[3]']);
  });
});

describe('the gate', () => {
  // The batches are predicted as 0, 10, 10, 10 and 12: errors of 10, 1, 0, 8 and 0.
  const a = [
    [0, 10],
    [0, 10],
    [10, 9],
    [10, 11],
    [20, 10],
    [20, 10],
    [30, 18],
    [30, 18],
    [40, 12],
  ].map(([t, y]) => ({ t, y }));
  const trainer = `SELECT (qf:trainingStatus("m", "error") AS ?e) (qf:trainingStatus("m", "examples") AS ?n)
    (qf:trainingStatus("m", "open") AS ?open) (COUNT(?p) AS ?batch)
    FROM STREAM <a> [RANGE 10] { [] field:y ?y BIND(qf:learn("m", ?y, '{"gateError":2,"gateBatches":2}') AS ?p) }`;

  it.each([true, false])('the learning curve is a stream (tuned: %s)', async (tune) => {
    expect((await outcome({ trainer }, { a }, { tune })).rows).toEqual([
      [10, 2, 'false', 2],
      [1, 4, 'false', 2],
      [0, 6, 'true', 2],
      [8, 8, 'false', 2],
      [0, 9, 'false', 1],
    ]);
  });

  it('a reader gets a prediction or the reason for none', async () => {
    const reader =
      'SELECT (COALESCE(qf:predict("m"), qf:modelStatus("m", "refusal")) AS ?r) FROM STREAM <b> [NOW] { [] field:t ?t }';
    const need = 'the model is not accurate enough: it needs 2 batches in a row with an error below 2, and';
    expect((await outcome({ trainer, reader }, { a, b: asked(0, 5, 25, 45) })).rows.flat()).toEqual([
      'the model has learnt nothing yet',
      `${need} the last batch had 10`,
      10,
      `${need} the batch before the last 1 had 8`,
    ]);
  });
});

describe('in an engine that serves', () => {
  function served(limits = {}, queries = { reader: read('NOW'), trainer: learn('NOW', '?m') }) {
    const [a, b] = [topic(), topic()];
    const streams = [
      { name: 'a', source: a.source },
      { name: 'b', source: b.source },
    ];
    return { a, b, server: serve({ streams, queries, limits }) };
  }

  it('a reader waits for a trainer that is behind', async () => {
    const { a, b, server } = served();
    await server.wait(0);
    await b.send(asked(100));
    await a.send(labelled(1, 2));
    expect(server.reports.reader).toEqual([]);
    await a.send([
      { t: 99, y: 8, m: 'm' },
      { t: 100, y: 1000, m: 'm' },
    ]);
    expect(server.reports.reader).toEqual(['100-100: 100 3']);
    await server.stop();
  });

  it('a reader gives up on a silent trainer, once', async () => {
    const { a, b, server } = served();
    await server.wait(0);
    await a.send([{ t: -1e9, y: 7, m: 'm' }]);
    await b.send(asked(0));
    await server.wait(4000);
    expect(server.reports.reader).toEqual([]);
    await server.wait(1000);
    await b.send(asked(9000));
    expect(server.reports.reader).toEqual(['0-0: 0 7', '9000-9000: 9000 7']);
    expect(server.warnings).toEqual([expect.stringContaining('does not wait for "trainer"')]);
    await server.stop();
  });

  it('what is kept for a reader that lags is bounded', async () => {
    const { a, b, server } = served();
    await server.wait(0);
    const names = Array.from({ length: 2000 }, (_, i) => `m${i}`);
    await a.send(names.map((m) => ({ t: 0, y: 1, m })));
    await a.send(Array.from({ length: 200 }, (_, t) => ({ t: t + 1, y: 1, m: 'm' })));
    await server.snapshot();
    await b.send(asked(50, 190));
    expect(server.reports.reader).toEqual(['50-50: 50 -', '190-190: 190 1']);
    expect(server.warnings).toEqual([expect.stringContaining('no longer kept')]);
    await server.stop();
  });

  it("models count as their trainer's state, and its failure holds no reader up", async () => {
    const { a, b, server } = served({ stateBytes: 20_000 });
    await server.wait(0);
    await a.send(Array.from({ length: 200 }, (_, t) => ({ t, y: 1, m: `m${t}` })));
    await server.snapshot();
    expect(server.failures).toEqual([expect.stringContaining('query trainer: its state grew past')]);
    await b.send(asked(5000));
    expect(server.reports.reader).toEqual(['5000-5000: 5000 -']);
    await server.stop();
  });

  it('a second trainer is refused, and the first goes on', async () => {
    const { a, server } = served({}, { trainer: learn('NOW', '?m') });
    await server.wait(0);
    await a.send([{ t: 1, y: 4, m: 'm' }]);
    await expect(server.register('second', learn('NOW'))).rejects.toThrow('"trainer" does');
    await a.send([{ t: 2, y: 4, m: 'm' }]);
    expect(server.reports.trainer).toEqual(['1-1: 0', '2-2: 4']);
    await server.stop();
  });
});
