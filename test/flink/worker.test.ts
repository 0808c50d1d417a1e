import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { dataflowOf } from '../../adapters/flink/dataflow.ts';
import { layoutOf } from '../../adapters/flink/layout.ts';
import { fieldsByName } from '../../adapters/flink/worker/columns.ts';
import { framesIn, Replies, Reply } from '../../adapters/flink/worker/frames.ts';
import { readPipeline } from '../../adapters/pipeline/pipeline-file.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { readings as airReadings, HEADER } from '../../queries/air/generate.js';
import { readings as machineReadings, writeMachines } from '../../queries/machines/generate.js';
import { messageOf } from '../../queries/machines/messages.js';
import { readings as plantReadings } from '../../queries/plant/generate.js';
import { periods } from '../../queries/wearables/messages.js';
import { mappedCase } from '../engine/mapped-cases.ts';
import { CURRENT } from '../mapping/records.ts';
import { sampling } from '../verify/cases.ts';
import { inOneEngine, openTask, Simulation, simulate } from './simulation.ts';

const folder = mkdtempSync(join(tmpdir(), 'quadrill-flink-'));
afterAll(() => rmSync(folder, { recursive: true }));

const SETTINGS = { name: 'test', keyGroups: 5, results: 'kafka://localhost/results' };
const S = { from: 'kafka://localhost/s', format: 'json', time: 't', timeUnit: 'ms' };
const quiet = () => {};

function pipelineOf(streams, queries, overrides = {}) {
  const texts = Object.entries(queries).map(([name, query]) => {
    const { text, ...rest } = typeof query === 'string' ? { text: query } : query;
    return [name, { text: `PREFIX : <x:> PREFIX e: <http://e/> ${text}`, ...rest }];
  });
  writeFileSync(join(folder, 'p.yaml'), JSON.stringify({ streams, queries: Object.fromEntries(texts) }));
  return readPipeline(join(folder, 'p.yaml'), overrides, quiet);
}

const useCase = (file, environment) => readPipeline(`queries/${file}`, { environment }, quiet);

function dealt(messages, count, partitionOf = (_, i) => i) {
  return Array.from({ length: count }, (_, index) =>
    messages.filter((message, i) => partitionOf(message, i) % count === index),
  );
}

const texts = (records) => records.map((record) => JSON.stringify(record));

function outcome({ reports, rejects }) {
  const line = ({ iri, start, end, rows, triples }) =>
    `${iri} ${start} ${end} ${[...rows, ...triples].map((row) => Array.from(row, (term) => term && termText(term))).join('|')}`;
  const queries = {};
  for (const report of reports) queries[report.query] = [...(queries[report.query] ?? []), line(report)];
  const rejected = rejects.map(
    ({ kind, place, reason, text }) => `${kind} ${place.file}:${place.line} ${reason} ${text}`,
  );
  return { queries, rejected: rejected.sort() };
}

async function agrees(pipeline, topics, dice) {
  const expected = await inOneEngine(pipeline, topics);
  const results = await simulate(pipeline, topics, dice);
  expect(outcome(results)).toEqual(outcome(expected));
  return results;
}

const splitOf = async (pipeline) => (await dataflowOf(pipeline, SETTINGS, quiet)).lines;

describe('workers that are checkpointed, failed and rescaled give the reports and rejects of one engine', {
  timeout: 0,
}, () => {
  it('for random mappings, records and queries', async () => {
    const seen = { all: 0, split: 0, late: 0 };
    const shapes = fc.record({ seed: fc.integer(), partitions: fc.integer({ min: 1, max: 3 }), lateness: fc.nat(14) });
    const property = fc.asyncProperty(mappedCase, shapes, fc.boolean(), async (sample, shape, reportEmpty) => {
      const mapping = sample.mapping && join(folder, 'm.ttl');
      if (mapping) writeFileSync(mapping, CURRENT + sample.mapping);
      const stream = { ...S, mapping, lateness: `${shape.lateness}ms` };
      const pipeline = await pipelineOf({ s: stream }, { q: { text: sample.query, reportEmpty } });
      const { counts, rejects } = await agrees(pipeline, { s: dealt(texts(sample.records), shape.partitions) }, shape);
      expect((counts.late ?? 0) + (counts.rejected ?? 0)).toBe(rejects.length);
      seen.all++;
      if (counts.late > 0) seen.late++;
      if ((await splitOf(pipeline))[0].includes('split by')) seen.split++;
    });
    await fc.assert(property, sampling(60));
    expect(seen.split).toBeGreaterThan(seen.all / 8);
    expect(seen.late).toBeGreaterThan(seen.all / 8);
  });

  it('for the air queries, from messages of several rows', async () => {
    const pipeline = await useCase('air/pipeline.yaml', { AIR_READINGS: 'kafka://localhost/air' });
    const rows = [...airReadings({ rows: 1500, sensors: 12, periodMs: 900_000 })].map((row) => row.trim());
    const air = dealt(rows, 3, (row) => Number.parseInt(row, 10)).map((own) =>
      Array.from({ length: Math.ceil(own.length / 7) }, (_, i) => [HEADER, ...own.slice(7 * i, 7 * i + 7)].join('\n')),
    );
    const { reports } = await agrees(pipeline, { air }, { seed: 1, most: 20 });
    expect(new Set(reports.map(({ query }) => query)).size).toBe(9);
    expect((await splitOf(pipeline)).filter((line) => !line.includes('split by'))).toEqual([]);
  });

  it('for wearables, whose messages come late and twice, and whose models move between tasks', async () => {
    const pipeline = await useCase('wearables/pipeline.yaml', { WEARABLES_FROM: 'kafka://localhost/wear' });
    const sent = [...periods({ people: 1, seconds: 3, start: Date.UTC(2024, 0, 1) })].flat();
    const chest = sent.filter(({ topic }) => topic.includes('chest')).map(({ payload }) => payload);
    const wear = dealt([...chest, ...chest.slice(-20)], 2, (text) => Number(text.includes('gyro')));
    const { reports, counts } = await agrees(pipeline, { wear }, { seed: 2, most: 60, calm: 2 });
    expect(reports.length).toBeGreaterThan(0);
    expect(counts.repeated).toBe(20);
    expect(await splitOf(pipeline)).toEqual(['anomalies: split by ?sensor']);
  });

  it('for machines, which is RDF and runs as one task', async () => {
    writeMachines(folder, { messages: 40 });
    const pipeline = await useCase('machines/pipeline.yaml', {
      MACHINES_OBSERVATIONS: 'kafka://localhost/machines',
      MACHINES_METADATA: join(folder, 'metadata.nt'),
    });
    const machines = dealt([...machineReadings({ messages: 40 })].map(messageOf), 2);
    const { reports } = await agrees(pipeline, { machines }, { seed: 3, most: 8 });
    expect(reports.length).toBeGreaterThan(0);
    expect(await splitOf(pipeline)).toEqual([
      "anomalies: runs as one task, since its window's edges depend on the elements",
    ]);
  });

  it('for the plant, which reasons', async () => {
    const pipeline = await useCase('plant/pipeline.yaml', { PLANT_READINGS: 'kafka://localhost/plant' });
    const records = [...plantReadings()]
      .slice(0, 1500)
      .map((one) => ({ ...one, time: new Date(one.time).toISOString() }));
    const { reports } = await agrees(pipeline, { plant: dealt(texts(records), 2) }, { seed: 4, most: 400, calm: 3 });
    expect(reports.map(({ query }) => query)).toEqual(expect.arrayContaining(['impact', 'causes']));
  });

  it('for queries that read results, join streams, list every field or stand apart', async () => {
    const pipeline = await pipelineOf(
      { s: S, t: { ...S, from: 'kafka://localhost/t,u' }, far: { ...S, from: 'kafka://localhost/t' } },
      {
        sums: 'SELECT ?k (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 10 STEP 5] { [] field:k ?k ; field:v ?v } GROUP BY ?k',
        top: 'SELECT (MAX(?sum) AS ?top) FROM STREAM <sums> [RANGE 20] { [] field:sum ?sum }',
        pairs: `SELECT ?v ?w FROM NAMED WINDOW :a ON <s> [RANGE 10] FROM NAMED WINDOW :b ON <t> [ELEMENTS 3 STEP 1]
          { WINDOW :a { [] field:k ?k ; field:v ?v } WINDOW :b { [] field:k ?k ; field:v ?w } }`,
        all: 'SELECT * FROM STREAM <far> [RANGE 15] { ?s ?p ?o }',
      },
    );
    const made = (step) =>
      texts(Array.from({ length: 30 }, (_, i) => ({ t: i * step, k: i % 4, v: i, n: i % 5 ? 'é"' : { a: [i] } })));
    const topics = { s: dealt([...made(2), 'not JSON'], 3), t: dealt(made(1), 2), u: [made(2)] };
    for (const seed of [1, 2, 3]) {
      const { reports, counts } = await agrees(pipeline, topics, { seed });
      expect(new Set(reports.map(({ query }) => query)).size).toBe(4);
      expect(counts).toMatchObject({ read: 120, rejected: 1, reported: reports.length });
    }
    const { dataflow } = await dataflowOf(pipeline, SETTINGS, quiet);
    expect(dataflow.stages.map(({ id }) => id)).toEqual(['sides s', 'merge s', 'sides far', 'merge far']);
  });

  it.each([
    ['sides and the merge', ['k', 10], ['v', 10], 'ELEMENTS 2'],
    ['the merge alone', ['k', 900], ['v', 900], 'ELEMENTS 2'],
    ["the first query's side alone", ['k', 10], ['v', 900], 'RANGE 900'],
    ["the second query's side alone", ['k', 900], ['v', 10], 'RANGE 900'],
  ])('for entries that are late for %s', async (_, first, second, window) => {
    const by = ([key, range]) => `SELECT ?${key} (COUNT(*) AS ?n) FROM STREAM <s> [RANGE ${range}]
      { [] field:k ?k ; field:v ?v } GROUP BY ?${key}`;
    const other = `SELECT (SUM(?v) AS ?sum) FROM STREAM <s> [${window}] { [] field:v ?v }`;
    const pipeline = await pipelineOf({ s: { ...S, format: 'csv' } }, { a: by(first), b: by(second), other });
    // Each late message has one row twice.
    const messages = Array.from({ length: 8 }, (_, i) => [`${50 + i},${i},${i}`, `${i},${i},${9 * i}\n`.repeat(2)]);
    const s = [messages.flat().map((rows) => `t,k,v\n${rows}`)];
    for (const seed of [1, 2, 3]) expect((await agrees(pipeline, { s }, { seed, calm: 1 })).counts.late).toBe(16);
  });

  it('for a mapping that iterates, and for decimal commas and dates that only the reader can settle', async () => {
    writeFileSync(
      join(folder, 'parts.yarrrml'),
      'mappings:\n  m:\n    sources: [[s.json~jsonpath, "$.parts[*]"]]\n    s: http://e/$(id)\n    po: [[http://e/v, $(v)]]\n',
    );
    const pipeline = await pipelineOf(
      { s: { ...S, mapping: 'parts.yarrrml' }, c: { from: 'kafka://localhost/c', format: 'csv', time: 't' } },
      {
        parts: 'SELECT ?s (COUNT(?v) AS ?n) FROM STREAM <s> [RANGE 10] { ?s e:v ?v } GROUP BY ?s',
        commas: 'SELECT ?t (SUM(?v) AS ?sum) FROM STREAM <c> [RANGE 40d] { [] field:t ?t ; field:v ?v } GROUP BY ?t',
      },
    );
    const s = [
      texts(
        [1, 2, 12].map((t) => ({
          t,
          parts: [
            { id: 'a', v: t },
            { id: 'b', v: 1 },
          ],
        })),
      ),
    ];
    const c = [['t;v\n25/03/2022 10:00;1,5\n03/04/2022 10:00;2,25\n']];
    const { reports } = await agrees(pipeline, { s, c }, { seed: 5 });
    expect(reports.flatMap(({ rows }) => rows.map((row) => row[1].value)).sort()).toEqual([
      '1',
      '1',
      '1',
      '1.5',
      '2',
      '2.25',
    ]);
  });
});

const SUM = 'SELECT ?k (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 10] { [] field:k ?k ; field:v ?v } GROUP BY ?k';

describe('a job', () => {
  const s = [texts([1, 2, 11, 12].map((t) => ({ t, k: 'a', v: t })))];

  it('writes to a Kafka target what one process would', async () => {
    const pipeline = await pipelineOf({ s: S }, { q: { text: SUM, bare: true, to: 'kafka://localhost/out?key=k' } });
    const { messages } = await simulate(pipeline, { s }, { seed: 1 });
    const written = messages.filter(({ writer }) => writer === 'write to out');
    expect(written.map(({ key, type, value }) => `${key} ${type} ${value}`)).toEqual([
      'a application/json {"k":"a","sum":3}',
      'a application/json {"k":"a","sum":23}',
    ]);
  });

  it.each([
    [false, 0],
    [true, 1],
  ])('with includeRejects: %s makes %i elements of a tombstone', async (includeRejects, count) => {
    const stream = { from: S.from, format: 'json', time: 'arrival', includeRejects };
    const q = 'SELECT ?why FROM STREAM <s> [NOW] { [] field:rejectReason ?why }';
    const { reports } = await simulate(await pipelineOf({ s: stream }, { q }), { s: [[undefined]] }, { seed: 1 });
    expect(reports.map(({ rows }) => rows[0][0].value)).toEqual(Array(count).fill('the message holds no record'));
  });

  it('sends only the fields of a mapping that its queries read', async () => {
    const mapping = resolve('queries/air/readings.rml.ttl');
    const stream = { from: S.from, format: 'json', time: 'timestamp', mapping };
    const fieldsFor = async (more) => {
      const text = 'SELECT ?v FROM STREAM <s> [RANGE 1h] { ?o <http://www.w3.org/ns/sosa/hasSimpleResult> ?v }';
      const { branches } = await layoutOf(await pipelineOf({ s: stream }, { q: text + more }), quiet);
      return [...fieldsByName(branches[0].streams[0]).keys()];
    };
    expect(await fieldsFor('')).toEqual(['sensor_id', 'timestamp\0spelling', 'temperature']);
    expect(await fieldsFor(' ORDER BY ?o')).toEqual(['sensor_id', 'timestamp', 'temperature']);
  });

  it('refuses a savepoint that holds the windows of a query that has changed, unless it is reset', async () => {
    const simulation = new Simulation(await pipelineOf({ s: S }, { q: SUM }), { s: [s[0].slice(0, 2)] });
    await simulation.start(2);
    while (await simulation.read(() => 0, 1));
    await simulation.checkpoint();
    const changed = { q: SUM.replace('SUM', 'MAX') };
    await expect(simulation.start(2, await pipelineOf({ s: S }, changed))).rejects.toThrow(/changed since: q.*--reset/);
    await simulation.start(2, await pipelineOf({ s: S }, changed, { reset: true }));
    await simulation.end();
    expect(simulation.results.reports.flatMap(({ rows }) => rows[0][1].value)).toEqual(['2']);
  });

  it.each([
    [{ from: 'readings.csv' }, /<s> must be read from Kafka/],
    [{ from: S.from, format: 'json', interval: '1s' }, /<s> has "interval"/],
    [{ ...S, from: 'kafka://localhost/s?untill=end' }, /untill/],
  ])('is refused for the stream %j', async (stream, message) => {
    await expect(splitOf(await pipelineOf({ s: stream }, { q: SUM }))).rejects.toThrow(message);
  });
});

describe("a reader's watermark", () => {
  const last = (replies) => {
    const reply = replies.findLast(({ type }) => type === Reply.Watermark || type === Reply.Idle);
    return reply && (reply.type === Reply.Idle ? 'idle' : reply.double());
  };
  const at = (handle, t) => [handle, t, JSON.stringify({ t, k: 1, v: 1 })];
  const open = async (count) => {
    const reader = await openTask(await pipelineOf({ s: { ...S, idle: '5s' } }, { q: SUM }), SETTINGS, 'read s');
    await reader.assign(Array.from({ length: count }, (_, index) => ({ topic: 's', index })));
    return reader;
  };

  it('waits for a partition with a backlog for ever, and follows the clock once it is drained and idle', async () => {
    const reader = await open(2);
    expect(last(await reader.records([at(0, 9000), at(1, 1000)]))).toBe(1000);
    await reader.tick(0, 9000, [0]);
    expect(last(await reader.tick(60_000, 9000, [0]))).toBeUndefined();
    await reader.tick(60_000, 9000, [0, 1]);
    expect(last(await reader.tick(65_300, 9000, [0, 1]))).toBe(1300);
  });

  it('leaves out an idle partition that is far behind the other readers, until its next record', async () => {
    const reader = await open(1);
    await reader.records([at(0, 1000)]);
    await reader.tick(0, 900_000, [0]);
    expect(last(await reader.tick(5100, 900_000, [0]))).toBe('idle');
    expect(last(await reader.records([at(0, 950_000)]))).toBe(950_000);
  });

  it('waits for a stream that has never had a record, and then for its other partitions', async () => {
    const reader = await open(2);
    await reader.tick(0, -Infinity, [0, 1]);
    expect(last(await reader.tick(60_000, -Infinity, [0, 1]))).toBeUndefined();
    expect(last(await reader.records([at(0, 1000)]))).toBeUndefined();
    expect(last(await reader.tick(60_200, 1000, [0, 1]))).toBeUndefined();
    expect(last(await reader.tick(65_400, 1000, [0, 1]))).toBe(1200);
  });

  it('is not moved by a record from the far future, which is rejected', async () => {
    const replies = await (await open(1)).records([at(0, 1000), at(0, Date.now() + 7_200_000)]);
    expect(last(replies)).toBe(1000);
    expect(JSON.parse(replies.find(({ type }) => type === Reply.Counts).rest())).toEqual({ read: 1, rejected: 1 });
  });
});

it('reads frames however the pipe cuts them', async () => {
  const replies = new Replies(['a']);
  replies.state(7, 'é'.repeat(4000));
  replies.parcel('a', 3, -Infinity, 'p');
  const bytes = replies.done();
  for (const size of [1, 3, 4096, bytes.length]) {
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
      bytes.subarray(i * size, (i + 1) * size),
    );
    const frames = [];
    for await (const frame of framesIn(chunks)) frames.push([frame.type, frame.rest().length]);
    expect(frames).toEqual([
      [Reply.State, 8004],
      [Reply.Parcel, 17],
      [Reply.Done, 0],
    ]);
  }
});
