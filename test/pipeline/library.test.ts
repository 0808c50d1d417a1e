import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { DataFactory } from 'n3';
import { expect, test } from 'vitest';
import * as quadrill from '../../adapters/index.ts';
import { contentOf, project, STORED_SUMS, SUMS, SUMS_CSV } from './project.ts';

const { query, run, sparql, explain, openStore, defineAggregate, UsageError } = quadrill;
const HOUR = 3_600_000;
const MAY = Date.UTC(2022, 4, 1);
const reading = (hour: number, level: number) => ({ sensor: 'a', timestamp: new Date(MAY + hour * HOUR), level });

async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

async function sums(reports: quadrill.Run): Promise<string[]> {
  return (await all(reports)).flatMap(({ rows }) => rows.map(({ sum }) => sum.value));
}

test('the library exports these values and no others', () => {
  expect(Object.keys(quadrill).sort().join(' ')).toBe(
    'LinearRegression QuadrillError UsageError defineAggregate defineKeyed defineScalar explain lift openStore query run series serve sparql update why',
  );
});

test('a query on a file gives reports of RDF/JS terms', async () => {
  const reports = query(SUMS, { streams: { readings: { from: join(project(), 'readings.csv') } } });
  const [first, second] = await all(reports);
  expect(first).toMatchObject({
    form: 'select',
    variables: ['sensor', 'sum'],
    start: new Date(MAY),
    end: new Date(MAY + HOUR),
  });
  expect(
    DataFactory.literal('8', DataFactory.namedNode('http://www.w3.org/2001/XMLSchema#integer')).equals(
      second.rows[0].sum,
    ),
  ).toBe(true);
  expect(reports.counts).toEqual({ read: 4, rejected: 0, late: 0, reported: 2 });
  await expect(all(reports)).rejects.toThrow('iterated once');
});

test('an array is put in time order, while in any other iterable a straggler is late', async () => {
  const from = [reading(0, 1), reading(1, 2), reading(0, 4)];
  expect(await sums(query(SUMS, { streams: { readings: { from } } }))).toEqual(['5', '2']);
  const rejects = [];
  const live = query(SUMS, {
    streams: { readings: { from: from.values() } },
    onReject: (reject) => rejects.push(reject),
  });
  expect(await sums(live)).toEqual(['1', '2']);
  expect(rejects).toMatchObject([{ stream: 'readings', kind: 'late', line: 3 }]);
});

test('an object with no JSON form is rejected, with a warning, and the rest are read', async () => {
  const circular = reading(0, 2);
  circular.self = circular;
  const warnings = [];
  const from = [reading(0, 1), circular, undefined, reading(0, 4)];
  const reports = query(SUMS, { streams: { readings: { from } }, onWarning: (message) => warnings.push(message) });
  expect(await sums(reports)).toEqual(['5']);
  expect([reports.counts.rejected, warnings]).toEqual([2, [expect.stringMatching(/^readings:2: rejected/)]]);
});

test('an endless source waits for the loop, and is closed when the loop is left', async () => {
  let given = 0;
  let closed = false;
  async function* endless() {
    try {
      for (;;) yield reading(given++, 1);
    } finally {
      closed = true;
    }
  }
  for await (const _ of query(SUMS, { streams: { readings: { from: endless() } } })) {
    for (let turn = 0; turn < 50; turn++) await setImmediate();
    break;
  }
  await setImmediate();
  expect(given).toBeLessThan(10);
  expect(closed).toBe(true);
});

test('a signal ends a run whose source is silent, with no unfinished window', async () => {
  async function* stalling() {
    yield* [reading(0, 1), reading(1, 2)];
    await new Promise(() => {});
  }
  const controller = new AbortController();
  const seen = [];
  for await (const { rows } of query(SUMS, {
    streams: { readings: { from: stalling() } },
    signal: controller.signal,
  })) {
    seen.push(rows[0].sum.value);
    controller.abort();
  }
  expect(seen).toEqual(['1']);
});

test("a source's own error comes out of the loop", async () => {
  async function* failing() {
    yield reading(0, 1);
    throw new Error('unplugged');
  }
  await expect(all(query(SUMS, { streams: { readings: { from: failing() } } }))).rejects.toThrow('unplugged');
});

test.each([{}, { sensors: { from: [] } }, { readings: { from: 3 } }])(
  'the streams %j are a UsageError that names the right one',
  async (streams) => {
    const error = await all(query(SUMS, { streams })).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toContain('<readings>');
  },
);

test("a user's aggregate is called", async () => {
  const product = defineAggregate({
    name: 'urn:product',
    initial: () => 1,
    add: (so, x) => so * x,
    result: (so) => so,
  });
  const streams = { readings: { from: [reading(0, 3), reading(0, 4)] } };
  expect(await sums(query(SUMS.replace('SUM(', '<urn:product>('), { streams, functions: [product] }))).toEqual(['12']);
});

test('a pipeline writes its targets, and its store answers sparql and RDF/JS', async () => {
  const folder = project({
    'p.yaml':
      'store: db\nstreams: { readings: { from: readings.csv } }\nqueries: { sums: { file: sums.rq, to: [store, o.csv] } }',
  });
  expect((await all(run(join(folder, 'p.yaml')))).map((report) => report.query)).toEqual(['sums', 'sums']);
  expect(contentOf(folder, 'o.csv')).toBe(SUMS_CSV);
  const store = await openStore(join(folder, 'db'));
  const quads = await all(store.match(null, DataFactory.namedNode('urn:quadrill:field:sum')));
  const { rows } = await sparql(STORED_SUMS, { store: join(folder, 'db') });
  await store.close();
  expect(quads.map(({ object }) => object.value).sort()).toEqual(['2', '5', '8']);
  expect(rows.map(({ sum }) => sum.value)).toEqual(['2', '5', '8']);
});

test('ASK gives a boolean, and CONSTRUCT gives quads', async () => {
  const data = [join(project({ 'a.ttl': '<urn:a> <urn:p> <urn:b> .' }), 'a.ttl')];
  expect(await sparql('ASK { ?s ?p ?o }', { data })).toEqual({
    form: 'ask',
    variables: [],
    rows: [],
    quads: [],
    boolean: true,
  });
  const { quads } = await sparql('CONSTRUCT { ?o ?p ?s } { ?s ?p ?o }', { data });
  const expected = DataFactory.quad(...['urn:b', 'urn:p', 'urn:a'].map((iri) => DataFactory.namedNode(iri)));
  expect(quads.map((quad) => expected.equals(quad))).toEqual([true]);
});

test('explain needs no stream', async () => {
  expect(await explain(SUMS)).toMatch(/fused/i);
});

const streams = { readings: { from: [reading(0, 1)] } };

test.each([
  [() => all(query(undefined, {})), 'the query, must be a string, not undefined'],
  [() => all(query(SUMS)), 'the options of query() must be an object such as { streams: … }'],
  [() => all(query(SUMS, { streams: { readings: 'a.csv' } })), '<readings> must be an object such as { from: … }'],
  [() => all(query(SUMS, { streams: { readings: { from: 'a', latness: '1s' } } })), 'did you mean "lateness"?'],
  [() => all(query(SUMS, { streams: { readings: { from: ['a', {}] } } })), '"from" of the stream <readings> must'],
  [() => all(query(SUMS, { streams, verfy: true })), 'did you mean "verify"?'],
  [() => all(query(SUMS, { streams, signal: new AbortController() })), 'must be an AbortSignal'],
  [() => all(query(SUMS, { streams, functions: [null] })), '"functions" of query() must be an array'],
  [() => all(run()), 'the pipeline file, must be a path'],
  [() => all(run('p.yaml', null)), 'the options of run() must be an object'],
  [() => sparql('ASK {}', { graphs: new Map() }), '"graphs" of sparql() must be an object'],
  [() => explain(SUMS, { store: 3 }), '"store" of explain() must be a path'],
  [() => openStore('db', { readonly: true }), 'did you mean "readOnly"?'],
  [() => sparql(''), 'the query is empty'],
  [() => explain('# soon\nPREFIX ex: <urn:>'), 'the query is empty'],
  [() => sparql('CLEAR ALL'), 'this is an update, not a query'],
])('wrong call %# is a UsageError that says what is wrong', async (call, message) => {
  const error = await call().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toContain(message);
});

test('a URL stands for a path', async () => {
  const folder = project({
    'a b.ttl': '<urn:a> <urn:p> <urn:b> .',
    'p.yaml': 'streams: { readings: { from: readings.csv } }\nqueries: { sums: { file: sums.rq } }',
  });
  const [from, store, data, file] = ['readings.csv', 'd b', 'a b.ttl', 'p.yaml'].map((name) =>
    pathToFileURL(join(folder, name)),
  );
  expect(await sums(query(SUMS, { streams: { readings: { from } }, store }))).toEqual(['5', '2', '8']);
  expect(await sums(run(file))).toEqual(['5', '2', '8']);
  expect((await sparql('ASK { ?r field:sum 8 . <urn:a> ?p ?o }', { store, data: [data] })).boolean).toBe(true);
  await (await openStore(store, { readOnly: true })).close();
});

test('a run with verify ends with a verdict', async () => {
  const reports = query(SUMS, { streams, verify: true });
  expect(await sums(reports)).toEqual(['1']);
  expect(reports.verdict).toMatch(/Oxigraph/);
});
