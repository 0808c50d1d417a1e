/** Messages that workers parse, against the same ones on one thread. */
import { createRecordsBatch } from '@platformatic/kafka';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { deduplicated } from '../../adapters/deduplication/source.ts';
import { batchesIn } from '../../adapters/kafka/batches.ts';
import { KafkaCursor } from '../../adapters/kafka/cursor.ts';
import { loadMapping } from '../../adapters/lift/load.ts';
import { MessageDecoder } from '../../adapters/message/decoder.ts';
import { Inbox } from '../../adapters/message/inbox.ts';
import { defaultValue } from '../../engine/mapping/default-values.ts';
import { Field } from '../../engine/mapping/record.ts';
import { TimeSpelling } from '../../engine/mapping/time-spelling.ts';
import { Engine } from '../../engine/runtime/engine.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { string } from '../../engine/terms/term.ts';
import { lineOf } from '../engine/running.ts';
import { sampling } from '../verify/cases.ts';
import { erraticParser } from './parsing-threads.ts';

/** In place of a broker, `settings.log` has each partition's fetches. Lanes, their merge and the bookmarks are real. */
vi.mock('../../adapters/kafka/consumer.ts', async () => {
  const { Lane } = await import('../../adapters/kafka/lane.ts');
  class Consumer {
    room = { ring() {} };
    commit() {}
    async stop() {}

    constructor({ log }, _instance, bookmarks, context, listener, parsing) {
      this.lanes = log.map((fetches, index) => {
        const [, from = 0, given = 0, newest = -Infinity] = bookmarks[index] ?? [];
        const lane = new Lane(
          { topic: { name: 't', id: 'i' }, index },
          { id: `kafka:i/${index}`, label: `t/${index}`, rank: index },
          from,
          context,
          parsing,
        );
        return Object.assign(lane, { rejectsFrom: given, newest, stopAt: fetches.flat().at(-1).end });
      });
      this.run = async () => {
        listener.assigned(this.lanes);
        for (let turn = 0; log.some((fetches) => turn < fetches.length); turn++) {
          for (const lane of this.lanes) {
            const batches = (log[lane.index][turn] ?? []).filter(({ end }) => end > lane.fetchAt);
            lane.add({ batches, end: lane.stopAt }, performance.now());
          }
          listener.fetched();
          await new Promise(setImmediate);
        }
      };
    }
  }
  return { Consumer };
});

const some = (arbitrary, maxLength) => fc.array(arbitrary, { minLength: 1, maxLength });
const mostly = (usual, ...others) =>
  fc.oneof(
    { arbitrary: usual, weight: 4 * others.length },
    ...others.map((one) => (one instanceof fc.Arbitrary ? one : fc.constant(one))),
  );
const pool = fc.record({
  count: fc.integer({ min: 2, max: 3 }),
  least: fc.constantFrom(0, 0, 150),
  full: fc.constantFrom(1, 300, 2000),
  delays: some(fc.nat(3), 5),
});
const iso = (second) => new Date(Date.UTC(2024, 0, 1, 0, 0, second)).toISOString();

const PREFIXES =
  'PREFIX f: <urn:quadrill:field:> PREFIX air: <https://example.org/air/> PREFIX s: <http://www.w3.org/ns/sosa/>';
const QUERIES = {
  mapped: [
    'SELECT ?id (COUNT(*) AS ?n) (AVG(?v) AS ?m) FROM STREAM <s> [RANGE 6s STEP 3s] { ?o air:sensorId ?id ; s:hasSimpleResult ?v } GROUP BY ?id',
    'SELECT ?o ?t FROM STREAM <s> [RANGE 4s] { ?o s:resultTime ?t }',
  ],
  plain: [
    'SELECT ?k (GROUP_CONCAT(STR(?v)) AS ?all) (SAMPLE(?v) AS ?one) FROM STREAM <s> [RANGE 5s] { [] f:key ?k ; f:temperature ?v } GROUP BY ?k',
    'SELECT ?id ?before FROM STREAM <s> [RANGE 2s] { [] f:sensor_id ?id ; f:temperature ?v BIND (qf:lag(?id, ?v) AS ?before) }',
  ],
  whole: ['SELECT * FROM STREAM <s> [RANGE 3s] { ?r ?p ?v }'],
};

/** Few sensors and seconds, so that subjects repeat within and across partitions. */
const reading = fc.record({
  step: fc.constantFrom(0, 0, 1, 2),
  behind: mostly(fc.constant(0), 2, 9),
  sensor_id: fc.nat(2),
  temperature: mostly(fc.nat(3), null, [1, 2], { inner: 1 }),
});
const record = fc.record({
  key: fc.constantFrom('a', 'b'),
  value: mostly(some(reading, 2), '{"timestamp":', '{"v":1}', null),
});
const batch = fc.record({
  records: some(record, 4),
  fault: mostly(fc.constant('none'), fc.constantFrom('damaged', 'aborted')),
});

function fetchesOf(fetches) {
  let [second, offset] = [10, 0];
  const lineOfReading = ({ step, behind, ...rest }) => {
    second += step;
    return JSON.stringify({ timestamp: iso(second - behind), ...rest });
  };
  const packed = ({ records, fault }) => {
    const { buffer } = createRecordsBatch(
      records.map(({ key, value }) => ({
        key: Buffer.from(key),
        value: value && Buffer.from(Array.isArray(value) ? value.map(lineOfReading).join('\n') : value),
        timestamp: 0n,
      })),
    );
    buffer.writeBigInt64BE(BigInt(offset));
    offset += records.length;
    if (fault === 'damaged') buffer[buffer.length - 2] ^= 1;
    return { ...batchesIn(buffer, [])[0], isData: fault !== 'aborted' };
  };
  return fetches.map((batches) => batches.map(packed));
}

/** Each of `runs` stops after so many entries, and the next goes on from its snapshot. */
async function outcomeOf({ log, kind, lateness, deduplicate }, mapping, runs, tally) {
  const stream = { format: 'json', time: 'timestamp', lateness, deduplicate };
  const decoder = new MessageDecoder(stream);
  const seen = { reports: QUERIES[kind].map(() => []), rejected: [], late: [], read: 0 };
  let snapshot: string | undefined;
  for (let { threads, entries } of runs) {
    const aborter = new AbortController();
    const open = async (context) => {
      const reader = decoder.open(context);
      const parser = threads && erraticParser(threads, stream, reader, context, tally);
      const cursor = new KafkaCursor({ log, stream, stopsAtEnd: true }, 'instance', reader, parser, context);
      const next = cursor.next.bind(cursor);
      cursor.next = () => {
        if (--entries < 0) aborter.abort();
        return next();
      };
      return cursor;
    };
    const engine = new Engine({ onReject: (reject) => seen[reject.kind].push(JSON.stringify(reject)) });
    const source = deduplicated({ live: true, describe: async () => decoder.describe(), open }, stream);
    engine.addStream({ name: 's', source, lateness, mapping: kind === 'mapped' ? mapping : undefined });
    for (const [i, text] of QUERIES[kind].entries()) {
      const write = (report) => void seen.reports[i].push(`${report.iri} ${lineOf(report)}`);
      engine.addQuery({ name: `q${i}`, text: `${PREFIXES} ${text}` }).to({ write });
    }
    if (snapshot !== undefined) engine.restore({ snapshot: JSON.parse(snapshot) });
    const failure = await engine.run(aborter.signal).then(
      () => undefined,
      (error) => error,
    );
    seen.read += engine.counts.read;
    if (failure !== undefined) expect(failure.message).toMatch(/every record was rejected/);
    if (engine.ending !== 'stopped') break;
    snapshot = JSON.stringify(engine.snapshot());
  }
  // Which partition is read first depends on when its batches come, with one thread too.
  return { ...seen, rejected: seen.rejected.sort() };
}

it("gives one thread's results, late entries and rejects on any partitions, batches and restores", {
  timeout: 0,
}, async () => {
  const mapping = await loadMapping('queries/air/readings.rml.ttl');
  const [tally, totals] = [{ entries: 0 }, { read: 0, late: 0, rejected: 0 }];
  const sample = fc
    .record({
      log: some(some(some(batch, 3), 3).map(fetchesOf), 3),
      kind: fc.constantFrom('mapped', 'mapped', 'plain', 'whole'),
      lateness: fc.constantFrom(0, 3000),
      deduplicate: fc.constantFrom(undefined, undefined, ['sensor_id', 'timestamp']),
    })
    // Which of two partitions' repeats is kept depends on which is read first.
    .map((one) => (one.log.length > 1 ? { ...one, deduplicate: undefined } : one));
  const stops = fc.array(fc.record({ threads: fc.option(pool, { nil: undefined }), entries: fc.nat(25) }), {
    maxLength: 2,
  });
  const property = fc.asyncProperty(sample, stops, pool, async (one, stopped, threads) => {
    const expected = await outcomeOf(one, mapping, [{ entries: Infinity }]);
    expect(await outcomeOf(one, mapping, [...stopped, { threads, entries: Infinity }], tally)).toEqual(expected);
    totals.read += expected.read;
    totals.late += expected.late.length;
    totals.rejected += expected.rejected.length;
  });
  await fc.assert(property, sampling(50));
  expect(tally.entries).toBeGreaterThan(totals.read / 2);
  expect(Math.min(totals.late, totals.rejected)).toBeGreaterThan(0);
});

const typed = (text, type) => (text === 'NA' ? undefined : string(`${type} ${text}`));
const FIELDS = ['t', 'v', 'key', 'absent']
  .flatMap((name) => [new Field(name, 'name', defaultValue), new Field(`$.${name}`, 'jsonpath', typed)])
  .concat(new TimeSpelling(new Field('t', 'name', string)), new Field('$..inner', 'jsonpath', typed));
const time = mostly(
  fc.nat(70).map(iso),
  '1704067200',
  '2024/01/02 03:04',
  'soon',
  '2999-01-01',
  fc.constantFrom('03/04/2024', '25/04/2024', '04/25/2024'),
);
const json = fc
  .record({
    t: time,
    v: mostly(fc.nat(5), '7', 'é', true, null, '', 'NA', [1, 2], [3], { inner: 4 }),
    key: fc.constantFrom(undefined, undefined, 'own', 'NA'),
  })
  .map((value) => JSON.stringify(value));
const row = fc
  .tuple(time, mostly(fc.nat(5), '1.5', '', '1 234', fc.constantFrom('1,5', '1,234', '1.234')))
  .map((cells) => cells.join(';'));
const body = mostly(
  fc.oneof(
    some(json, 3).map((lines) => [lines.join('\n'), 'application/json']),
    some(row, 3).map((rows) => [`t;v\n${rows.join('\n')}`, 'text/csv']),
  ),
  ['{"t"', 'application/json'],
  [' ', undefined],
  [`[{"t":"${iso(1)}","v":1},`, 'application/json'],
  [`t,v,v\n${iso(1)},1,2`, 'text/csv'],
  [`t,w\n${iso(1)},1`, 'text/csv'],
  [`<r><t>${iso(1)}</t><v>1</v></r>`, 'application/xml'],
);

/** All that can be seen of the messages, which come in bursts. */
async function entriesOf(bursts, stream, threads, tally) {
  const seen = { receipts: [], entries: [], told: [] };
  const tell = (told) => seen.told.push(told);
  const context = { fields: [FIELDS[2]], reject: tell, warn: tell, signal: new AbortController().signal };
  const reader = new MessageDecoder(stream).open(context);
  const parser = threads && erraticParser(threads, stream, reader, context, tally);
  const inbox = new Inbox({ label: 's', reader, parser, context, log: undefined });
  const shown = (cell) => [cell ?? []].flat().map(termText);
  let arrival = Date.UTC(2025, 0, 1);
  for (const burst of bursts) {
    const offer = ([text, mediaType]) =>
      inbox.offer({ bytes: Buffer.from(text), mediaType, arrival: arrival++, fields: { key: 'beside' } });
    seen.receipts.push(await Promise.all(burst.map(offer)));
    for (let entry = inbox.next(); entry !== undefined; entry = inbox.next()) {
      const { time, offset, record, id } = entry;
      const cells = FIELDS.map((field) => shown(record.read(field)));
      seen.entries.push([time, offset, id, record.flat, cells, record.tree(), entry.text()]);
    }
  }
  await inbox.close();
  return seen;
}

it("gives one thread's values, receipts and warnings for messages of every shape", { timeout: 0 }, async () => {
  const [tally, totals] = [{ entries: 0 }, { entries: 0 }];
  const settings = fc.record({
    format: fc.constant('json'),
    time: mostly(fc.constant('t'), 'arrival'),
    dateOrder: fc.constantFrom(undefined, 'day-first'),
    decimal: fc.constantFrom(undefined, undefined, ',', '.'),
    deduplicate: fc.constantFrom(undefined, ['v'], ['key']),
  });
  const property = fc.asyncProperty(some(some(body, 6), 5), settings, pool, async (bursts, stream, threads) => {
    const expected = await entriesOf(bursts, stream);
    expect(await entriesOf(bursts, stream, threads, tally)).toEqual(expected);
    totals.entries += expected.entries.length;
  });
  await fc.assert(property, sampling(120));
  expect(tally.entries).toBeGreaterThan(totals.entries / 5);
});

/** Gives `use` each of 1,000 records a round, whose values count up. */
async function inRounds(rounds, use) {
  const [tally, warnings] = [{ entries: 0 }, []];
  const stream = { format: 'csv', time: 't', timeUnit: 'ms' };
  const context = { fields: [], warn: (warning) => warnings.push(warning) };
  const reader = new MessageDecoder(stream).open(context);
  const parser = erraticParser({ count: 1, least: 0, full: 1, delays: [0] }, stream, reader, context, tally);
  const inbox = new Inbox({ label: 's', reader, parser, context, log: undefined });
  for (let round = 0, count = 0; round < rounds; round++) {
    const rows = Array.from({ length: 1000 }, (_, i) => `1704067200000,${count + i}`);
    await inbox.offer({ bytes: Buffer.from(`t,v\n${rows.join('\n')}`) });
    for (let entry = inbox.next(); entry !== undefined; entry = inbox.next()) use(entry.record, count++);
  }
  return { parsed: tally.entries, warnings };
}

it('keeps values apart when a field has more of them than its list holds', async () => {
  let right = 0;
  const outcome = await inRounds(70, (record, count) => {
    if (record.read(FIELDS[2]).number === count) right++;
  });
  expect([right, outcome]).toEqual([70_000, { parsed: 70_000, warnings: [] }]);
});

it('stops using the workers, and says so once, when records are needed whole', async () => {
  const { parsed, warnings } = await inRounds(20, (record) => record.tree());
  expect(parsed).toBe(17_000);
  expect(warnings).toEqual([expect.stringContaining('<s> is parsed on the main thread for now')]);
});
