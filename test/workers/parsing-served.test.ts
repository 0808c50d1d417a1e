/** Pushed messages that real threads parse, and what is said of streams that they cannot. */
import { expect, it, onTestFinished, vi } from 'vitest';
import { explain } from '../../adapters/index.ts';
import { Thread } from '../../adapters/workers/thread.ts';
import { PUSHED } from '../http/raw.ts';
import { serving } from '../http/serving.ts';

const PATIENCE = { timeout: 30_000 };
const pipeline = { workers: 2, streams: { s: { ...PUSHED, time: 'time' } } };
const summing = (name) => `SELECT (SUM(?x) AS ?${name}) FROM STREAM <s> [RANGE 1s] { [] field:${name} ?x }`;
/** So many readings within one second. */
const burst = (second, count, v) =>
  Array.from({ length: count }, (_, i) => ({ time: new Date(second * 1000 + (i % 1000)).toISOString(), v, w: 2 * v }));

async function sums({ send }, name) {
  const text = `SELECT ?sum { [] field:${name} ?sum } ORDER BY ?sum`;
  const { results } = await (await send('GET', `/sparql?query=${encodeURIComponent(text)}`)).json();
  return results.bindings.map(({ sum }) => Number(sum.value));
}

/** The calls that hand a thread messages. */
function parcels() {
  const spy = vi.spyOn(Thread.prototype, 'parse');
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.contexts.filter((_, i) => spy.mock.calls[i][1].parcel.lengths.length > 0);
}

it('a server takes and drops queries and subscribers while workers parse, and keeps a trickle to itself', async () => {
  const sent = parcels();
  const server = await serving({ pipeline });
  const { send } = server;
  const push = async (records) => (await send('POST', '/streams/s', records)).json();
  await send('PUT', '/queries/v', summing('v'));
  expect(await push(burst(1, 1000, 1))).toMatchObject({ accepted: 1000, rejected: 0 });
  expect(await push(burst(2, 1, 5))).toMatchObject({ accepted: 1 });
  await expect.poll(() => sums(server, 'v'), PATIENCE).toEqual([1000]);
  expect(sent()).toHaveLength(1);

  await send('PUT', '/queries/w', summing('w'));
  const subscriber = await send('GET', '/streams/s?format=nquads', undefined, { accept: 'text/event-stream' });
  await push(burst(3, 500, 7));
  let heard = '';
  for await (const bytes of subscriber.body) {
    heard += Buffer.from(bytes);
    if (heard.includes('field:w> "14"')) break;
  }
  expect(await push([...burst(4, 1000, 3), { v: 1 }])).toMatchObject({ accepted: 1000, rejected: 1 });
  await expect.poll(() => sums(server, 'v'), PATIENCE).toEqual([5, 1000, 3500]);
  expect((await send('DELETE', '/queries/v')).ok).toBe(true);
  expect(sent()).toHaveLength(3);
  await server.close();

  const again = await serving({ pipeline: { ...pipeline, workers: 1 }, folder: server.folder });
  await again.send('POST', '/streams/s', burst(5, 1, 0));
  await expect.poll(() => sums(again, 'w'), PATIENCE).toEqual([6000, 7000]);
});

it('a server stops when a worker that parses is lost, and has kept what it accepted', async () => {
  const sent = parcels();
  const server = await serving({ pipeline: { ...pipeline, queries: { v: { text: summing('v'), to: 'store' } } } });
  const ended = expect(server.stopped).rejects.toThrow('has died');
  await server.send('POST', '/streams/s', burst(1, 1000, 1));
  await sent()[0].close();
  await ended;
  await server.close().catch(() => {});
  const again = await serving({
    pipeline: { ...pipeline, queries: { v: { text: summing('v'), to: 'store' } } },
    folder: server.folder,
  });
  await again.send('POST', '/streams/s', burst(2, 1, 0));
  await expect.poll(() => sums(again, 'v'), PATIENCE).toEqual([1000]);
});

it.each([
  [{ format: 'json', time: 't' }, 'parsed on 3 workers'],
  [{ format: 'json' }, 'parsed on the main thread, since its time field is guessed'],
  [{ time: 't' }, 'parsed on the main thread, since its messages may be RDF'],
  [{ format: 'csv', interval: '1s' }, 'parsed on the main thread, since its times are counted off'],
])('explain tells where the messages of %j are parsed', async (settings, line) => {
  const streams = { s: { from: 'kafka://127.0.0.1:1/t', ...settings } };
  expect(await explain(summing('v'), { streams, workers: 3 })).toContain(`stream <s>: ${line}`);
});
