import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { progressMessages, rejectMessages, reportMessages } from '../../../adapters/flink/results/messages.ts';
import { receivingPipeline } from '../../../adapters/flink/results/receiving-pipeline.ts';
import { integer, string } from '../../../engine/terms/term.ts';
import { eventually, managing, reading } from '../../http/managing.ts';
import { scratchFolder } from '../../http/serving.ts';
import { outputsIn, plainRun, QUERIES, TOTALS } from './plain-run.ts';

/** Nothing connects to it. */
const BROKER = 'kafka://127.0.0.1:9';
const RESULTS = '/streams/flink%20results';
const SUMS = { query: 'sums', form: 'select', variables: ['k', 'sum'], triples: [] };

const sums = (second, sum, more = {}) => {
  const [start, end] = [second * 1000, second * 1000 + 10_000];
  const rows = [[string('k'), integer(sum)]];
  return reportMessages({ ...SUMS, iri: `urn:sums:${second}`, start, end, time: end - 1, rows, ...more });
};
const rejected = (stream, kind) =>
  rejectMessages({ stream, kind, place: { file: 't/0', line: 3 }, reason: kind, text: 'x' });

/** Stands in for a topic of one partition. `topic.messages` may grow, until `topic.hasEnded`. */
function carrierOf(topic, { unwrap }) {
  const partition = { id: 'p', label: 'results/0', rank: 0 };
  const open = async ({ resume = 0 }) => {
    let [offset, isOpen] = [resume, true];
    return {
      partitions: [partition],
      next() {
        const { key, bytes } = topic.messages[offset] ?? {};
        topic.taken = offset;
        return bytes && unwrap({ partition, offset: offset++, bytes, fields: { key } }).entries[0];
      },
      fill: () => sleep(5).then(() => isOpen && !(topic.hasEnded && offset === topic.messages.length)),
      position: (needed) => Math.min(offset, needed.get('p') ?? offset),
      close: async () => {
        isOpen = false;
      },
    };
  };
  return { live: true, open };
}

async function receiving({ topic = { messages: [] }, pipeline = {}, ...options } = {}) {
  const adapt = (read) => {
    const { streams, ...rest } = receivingPipeline(read, `${BROKER}/results`);
    const results = streams.at(-1);
    const source = () => results.source(async (stream) => carrierOf(topic, stream));
    return { ...rest, streams: streams.with(-1, { ...results, source }) };
  };
  const whole = { streams: { s: { from: `${BROKER}/s` } }, queries: QUERIES, ...pipeline };
  const server = await managing({ stream: null, pipeline: whole, adapt, ...options });
  const give = async (...payloads) => {
    topic.messages.push(...payloads.flat());
    await eventually(() => expect(topic.taken).toBe(topic.messages.length));
    await server.hub.flushed(() => {});
  };
  /** The last value of each stored row or reading. */
  const values = (name) => Array.from(server.hub.store.streams.byTime(name), ({ triples }) => triples.at(-1)[2].value);
  return { ...server, give, values };
}

it.each([1, 2])(
  'stores and writes what one process would, with a stop inside a report and %i workers',
  async (workers) => {
    const plain = await plainRun();
    const messages = plain.reports.flatMap(reportMessages);
    const cut = messages.findIndex(({ id }) => id.endsWith(' 3/3'));
    // Another query's report comes between the parts.
    messages.splice(cut, 0, ...messages.splice(cut + 1, 1));
    const [folder, topic] = [scratchFolder(), { messages: [] }];
    const first = await receiving({ folder, topic, pipeline: { workers } });
    expect((await first.ask('PUT', '/queries/totals', { text: TOTALS })).state).toBe('running');
    await first.give(messages.slice(0, cut + 1));
    await first.close();

    const second = await receiving({ folder, topic, pipeline: { workers } });
    await second.give(messages.slice(cut + 1));
    topic.hasEnded = true;
    await eventually(async () => expect((await second.ask('GET', '/queries/totals')).state).toBe('ended'));
    expect((await second.ask('GET', `${RESULTS}/status`)).counts.rejected).toBe(0);
    await second.close();
    expect(plain.outputs.quads.length).toBeGreaterThan(100);
    expect(await outputsIn(folder)).toEqual(plain.outputs);
  },
);

it("closes a registered query's window when the job says that time has passed", async () => {
  const { ask, give, values } = await receiving();
  await ask('PUT', '/queries/totals', { text: TOTALS });
  await give(sums(0, 1), sums(10, 2), progressMessages('sums', 29_999), progressMessages('gone', 1));
  expect(values('totals')).toEqual([]);
  await give(progressMessages('sums', 30_000));
  expect(values('totals')).toEqual(['3']);
  expect(await ask('GET', '/queries/sums')).toMatchObject({
    state: 'running',
    watermark: '1970-01-01T00:00:30.000Z',
    counts: { reported: 2 },
  });
});

it('stores the reports of a job that follows one which has ended, and reads them again after a restart', async () => {
  const [folder, topic] = [scratchFolder(), { messages: [] }];
  const first = await receiving({ folder, topic });
  await first.ask('PUT', '/queries/totals', { text: TOTALS });
  await first.give(sums(0, 1), progressMessages('sums', Infinity), sums(30, 2), sums(40, 3));
  expect(first.values('sums')).toEqual(['1', '2', '3']);
  expect(first.logs.filter(({ msg }) => msg.includes('reports after its last'))).toHaveLength(1);
  await first.close();
  const second = await receiving({ folder, topic });
  await second.give(sums(60, 4), sums(90, 5));
  expect(second.values('totals')).toEqual(['1', '4']);
});

it('publishes to subscribers, keeps to a retention, and leaves kafka: targets to the job', async () => {
  const queries = { sums: { ...QUERIES.sums, to: ['store', `${BROKER}/sums`], retention: '1m' } };
  const { ask, send, give, values } = await receiving({ pipeline: { queries } });
  expect((await ask('GET', '/queries/sums')).to.map(({ location }) => location)).toEqual(['store']);
  const events = (await send('GET', '/streams/sums', undefined, { accept: 'text/event-stream' })).body.getReader();
  await give(sums(0, 41), sums(86_400, 42), sums(86_410, 43));
  for (let seen = ''; !/"41".*"42"/s.test(seen); ) seen += Buffer.from((await events.read()).value);
  await events.cancel();
  await eventually(async () => expect(values('sums')).toEqual(['42', '43']));
});

it("gives a query that is registered later the job's stored results, and then its new ones", async () => {
  const { ask, give, values } = await receiving();
  await give(sums(0, 1), sums(10, 2));
  await ask('PUT', '/queries/totals', { text: TOTALS, since: '1970-01-01T00:00:00Z' });
  await give(sums(20, 4), sums(30, 8));
  await eventually(() => expect(values('totals')).toEqual(['7']));
});

it('stores the inconsistencies that the job finds, and warns of them', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'rules.n3'), '{ ?x <urn:quadrill:field:v> 0 } => false .');
  const { give, logs, values } = await receiving({ folder, pipeline: { rules: 'rules.n3' } });
  const found = { variables: ['rule', 'subject', 'premises'], rows: [['r', 'x', 'why'].map(string)] };
  await give(sums(0, 0, { query: 'sums-inconsistencies', ...found }));
  expect(values('sums-inconsistencies')).toEqual(['why']);
  expect(logs.at(-1).msg).toContain('sums: inconsistency in the window');
});

it("counts the job's rejects, but not twice those of a stream that it reads too", async () => {
  const streams = { s: { from: `${BROKER}/s` }, own: { from: 'http', to: 'store' } };
  const { ask, give } = await receiving({ pipeline: { streams } });
  await give(...['s', 'own'].flatMap((name) => [rejected(name, 'rejected'), rejected(name, 'late')]));
  expect((await ask('GET', '/streams/s/status')).counts).toEqual({ read: 0, rejected: 1, late: 1 });
  expect((await ask('GET', '/streams/own/status')).counts).toEqual({ read: 0, rejected: 0, late: 1 });
  expect((await ask('GET', '/streams/s/rejects')).rejects[0]).toMatchObject({ kind: 'late', file: 't/0', line: 3 });
});

it('evaluates no query of the pipeline on a stream that it reads too', async () => {
  const { ask, push, values, give } = await receiving({ pipeline: { streams: { s: { from: 'http', to: 'store' } } } });
  await push([1, 5], [100, 6]);
  await give();
  expect(values('s')).toEqual(['5', '6']);
  expect((await ask('GET', '/queries/none')).counts.reported).toBe(0);
});

it("reads a stream in a consumer group that is not the job's", () => {
  const from = [`${BROKER}/s?group=air&start=latest`];
  const pipeline = { streams: [{ name: 's', from, to: [{ location: 'store' }] }], queries: [] };
  expect(receivingPipeline(pipeline, `${BROKER}/r`).streams[0].from).toEqual([
    `${BROKER}/s?group=air-serve&start=latest`,
  ]);
});

it('warns once of reports that do not fit, and keeps them and foreign messages with the rejects', async () => {
  const { give, logs, folder, values } = await receiving({ pipeline: { rejects: 'rejects.jsonl' } });
  const misfits = [0, 10].flatMap((at) => [
    ...sums(at, 1, { query: 'old' }),
    ...sums(at, 2, { variables: ['sum', 'k'] }),
  ]);
  const sent = [...misfits, { bytes: Buffer.from(JSON.stringify(reading(1, 1))) }];
  await give(sent, sums(20, 3));
  expect(values('sums')).toEqual(['3']);
  expect(logs.map(({ msg }) => msg.split(';')[0]).filter((msg) => msg.startsWith('results/0:'))).toEqual([
    `results/0:0: the job reports a query "old", which the server's pipeline lacks`,
    `results/0:1: the job's query "sums" gives ?sum ?k, and the server's gives ?k ?sum`,
  ]);
  const kept = readFileSync(join(folder, 'rejects.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);
  expect(kept.map(({ file, line, text }) => [file, line, text])).toEqual(
    sent.map(({ bytes }, offset) => ['results/0', offset, bytes.toString('base64')]),
  );
});

it('says what cannot be done with a query or a stream that is on Flink', async () => {
  const { send } = await receiving();
  for (const [reason, ...request] of [
    ['runs on Flink, so this server has none of its windows', 'GET', '/queries/sums/why?triple=x'],
    ['runs on Flink, so this server cannot pause', 'POST', '/queries/sums/pause'],
    ['runs on Flink, so it changes only with', 'PUT', '/queries/sums', { text: TOTALS }],
    ['runs on Flink, so it changes only with', 'DELETE', '/queries/sums'],
    ['only the job on Flink reads <s>', 'PUT', '/queries/new', { text: QUERIES.sums.text }],
    ['only the job on Flink reads <s>', 'POST', '/trial', { text: QUERIES.sums.text }],
    ['only the job on Flink reads <s>', 'PUT', '/streams/asks', { from: 'http', clock: 's' }],
    ['only the job on Flink reads <s>', 'GET', '/streams/s', undefined, { accept: 'text/event-stream' }],
  ]) {
    const response = await send(...request);
    expect([response.status, await response.text()]).toEqual([409, expect.stringContaining(reason)]);
  }
});
