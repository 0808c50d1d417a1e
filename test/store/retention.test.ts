import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { query } from '../../adapters/index.ts';
import { presentOf, retentionSink } from '../../adapters/store/retention.ts';
import { string } from '../../engine/terms/term.ts';
import { serving } from '../http/serving.ts';
import { entryCounts, ex, temporaryFolder, temporaryStore } from './fixtures.ts';

let made = 0;
const at = (time) => ({
  stream: 's',
  name: ex(++made),
  time,
  arrival: time,
  triples: [[ex(made), ex('p'), string('v')]],
});
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const times = (store, stream) => Array.from(store.streams.byTime(stream), ({ time }) => time);
const COUNT = 'SELECT (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 10s] { [] field:v ?v }';
const readings = range(0, 101).map((second) => ({ time: new Date(second * 1000).toISOString(), v: second }));

it.each([
  ['one time alone says nothing', [5, 5], -Infinity],
  ['old data counts by its own time', [1, 2, 3, 3, 3], 2],
  ['a wrong date at the end is not believed', [1, 2, 900], 2],
  ['wrong dates apart do not bear each other out', [1, 900, 2, 901], 2],
  ['wrong dates in a row stop at the clock', [998, 5000, 5001, 5002], 1000],
  ['a stream that stays ahead of the clock is believed', [998, ...range(5000, 5040)], 5038],
])('the present of a stream: %s', async (_, written, present) => {
  const { streams } = await temporaryStore();
  streams.writeElements(written.map(at));
  expect(presentOf(streams, 's', 1000)).toBe(present);
});

it('removes in steps, keeps up with a faster writer, and frees the terms', async () => {
  const folder = temporaryFolder();
  const store = await temporaryStore(folder);
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const sink = retentionSink(store.streams, 's', 10, (message) => expect.fail(message));
  sink.open();
  store.streams.writeElements(range(0, 1000).map(at));
  vi.advanceTimersByTime(500);
  expect(times(store, 's')[0]).toBeGreaterThan(0);
  expect(times(store, 's')[0]).toBeLessThan(600);
  for (let round = 1; round <= 4; round++) {
    store.streams.writeElements(range(1000 * round, 1000 * round + 1000).map(at));
    vi.advanceTimersByTime(round < 4 ? 1 : 1000);
    expect(times(store, 's').length).toBeLessThan(1100);
  }
  expect(times(store, 's')).toEqual(range(4988, 5000));
  sink.close(false);
  await store.close();
  // Twelve names, the stream's, two predicates and the text.
  expect((await entryCounts(folder)).ids).toBe(16);
});

it('a server applies it to a registered stream and to the results of a query', async () => {
  const { send, folder } = await serving({
    pipeline: {
      streams: { s: { from: 'http', format: 'json' } },
      queries: { count: { text: COUNT, retention: '20s' } },
    },
  });
  await send('PUT', '/streams/t', { from: 'http', format: 'json', to: 'store', retention: '2s' });
  for (const name of ['s', 't']) await send('POST', `/streams/${name}`, readings);
  const store = await temporaryStore(join(folder, 'store'), { readOnly: true });
  const seconds = (name) => times(store, name).map((time) => Math.ceil(time / 1000));
  await expect.poll(() => seconds('count'), { timeout: 10_000 }).toEqual([70, 80, 90, 100]);
  await expect.poll(() => seconds('t'), { timeout: 10_000 }).toEqual([97, 98, 99, 100]);
});

it('a run that ends leaves nothing that is too old', async () => {
  const store = join(temporaryFolder(), 'store');
  const from = join(temporaryFolder(), 'readings.json');
  writeFileSync(from, JSON.stringify(readings.slice(0, 100)));
  for await (const _ of query(COUNT, { streams: { s: { from } }, store, name: 'count', retention: '10s' }));
  const opened = await temporaryStore(store);
  expect(times(opened, opened.streams.names()[0]).map((time) => Math.ceil(time / 1000))).toEqual([80, 90, 100]);
});

it.each([
  [{ to: 'store', retention: 30 }, 'retention needs a unit'],
  [{ to: 'store', retention: '0s' }, 'must be longer than 0'],
  [{ to: 'store', retention: '6M' }, 'may mean minutes or months'],
  [{ to: [], retention: '1d' }, 'has a retention, but is not stored'],
])('refuses %j', async (settings, message) => {
  const response = await (await serving()).send('PUT', '/streams/s', { from: 'http', ...settings });
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(message)]);
});
