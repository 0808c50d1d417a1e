import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { run } from '../../adapters/index.ts';
import { openStore } from '../../adapters/store/store.ts';
import { Backlog } from '../../adapters/webhook/backlog.ts';
import { BacklogSink } from '../../adapters/webhook/backlog-sink.ts';
import { eventually, managing, SUM } from './managing.ts';
import { receiver } from './receiver.ts';
import { scratchFolder } from './serving.ts';

const sums = (hook) => hook.taken.map(({ body }) => JSON.parse(body).results.bindings[0].sum.value);
const ids = (hook) => hook.requests.map(({ headers }) => headers['webhook-id']);

async function runTo(to, options = {}) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'in.csv'), 'time,v\n1970-01-01T00:00:01Z,1\n1970-01-01T00:00:11Z,2\n');
  const pipeline = { streams: { s: { from: 'in.csv' } }, queries: { q: { text: SUM, to } } };
  writeFileSync(join(folder, 'pipeline.json'), JSON.stringify(pipeline));
  for await (const _ of run(join(folder, 'pipeline.json'), { onWarning: () => {}, ...options }));
}

it('a run waits for its webhook, and sends again under the same id', async () => {
  const hook = await receiver(() => [hook.requests.length === 1 ? 503 : 200]);
  await runTo(hook.url);
  expect(sums(hook)).toEqual(['1', '2']);
  const [first, again, second] = ids(hook);
  expect([again === first, second === first]).toEqual([true, false]);
});

it('a redirect is not followed, and fails a run', async () => {
  const hook = await receiver(() => [307, { location: '/elsewhere' }]);
  await expect(runTo(hook.url)).rejects.toThrow('it redirects');
  expect(hook.requests).toHaveLength(1);
});

it('a run that is stopped tries its webhook once more, and says what was not delivered', async () => {
  const [hook, stop] = [await receiver(() => [503]), new AbortController()];
  await expect(runTo(hook.url, { signal: stop.signal, onWarning: () => stop.abort() })).rejects.toThrow(
    'took no result',
  );
  expect(hook.requests).toHaveLength(2);
});

it('RDF goes as JSON-LD, from a stream and from a query', async () => {
  const hook = await receiver();
  const text = 'CONSTRUCT { <x:a> <x:b> ?v } FROM STREAM <s> [RANGE 10s] { [] field:v ?v }';
  const pipeline = { streams: { s: { from: 'http', to: hook.url } }, queries: { q: { text, to: hook.url } } };
  const { push } = await managing({ stream: null, pipeline });
  await push([1, 1], [11, 2]);
  await eventually(() =>
    expect(hook.taken.map(({ headers }) => headers['quadrill-stream']).sort()).toEqual([...'qss']),
  );
  for (const { headers, body } of hook.taken)
    expect([headers['content-type'], JSON.parse(body)['@graph'].length]).toEqual(['application/ld+json', 1]);
});

it('what a dead webhook is owed outlasts a restart, and its credentials are never shown', async () => {
  const hook = await receiver(() => [500]);
  const first = await managing({ allow: [hook.url] });
  await first.ask('PUT', '/queries/q', { text: SUM, to: `${hook.url.replace('//', '//me:hush@')}/in?key=hush` });
  await first.push([1, 1], [11, 2], [21, 3], [31, 4]);
  await eventually(async () =>
    expect((await first.ask('GET', '/queries/q')).to[1]).toMatchObject({ waiting: 3, failure: 'HTTP status 500' }),
  );
  const shown = [await first.ask('GET', '/queries/q'), await first.ask('GET', '/queries'), first.logs];
  expect(JSON.stringify(shown)).not.toContain('hush');
  await first.close();
  hook.answer = () => [200];
  await managing({ folder: first.folder, allow: [hook.url] });
  await eventually(() => expect(sums(hook)).toEqual(['1', '2', '3']));
  expect(hook.taken[0]).toMatchObject({
    path: '/in?key=hush',
    headers: { authorization: `Basic ${btoa('me:hush')}`, 'webhook-id': ids(hook)[0] },
  });
});

it('a silent webhook holds up no other query, and goes with its query', async () => {
  const [silent, other] = [await receiver(() => undefined), await receiver()];
  const { ask, push } = await managing({ allow: [silent.url, other.url] });
  await ask('PUT', `/queries/q?to=${silent.url}`, SUM);
  await ask('PUT', `/queries/r?to=${other.url}`, SUM);
  await push([1, 1], [11, 2], [21, 3]);
  await eventually(() => expect([sums(other), silent.requests.length]).toEqual([['1', '2'], 1]));
  expect((await ask('DELETE', '/queries/q')).status).toBe(204);
  expect((await ask('PUT', `/queries/q?to=${silent.url}`, SUM)).to[1].waiting).toBe(0);
});

it('a query can be dropped while a destination makes the engine wait', async () => {
  const hook = await receiver();
  const { ask, send } = await managing({ allow: [hook.url] });
  await ask('PUT', `/queries/q?to=${hook.url}`, SUM);
  const write = vi.spyOn(BacklogSink.prototype, 'write').mockReturnValueOnce(new Promise(() => {}));
  await send('POST', '/streams/s', 'time,v\n1970-01-01T00:00:01Z,1\n1970-01-01T00:00:11Z,2\n');
  await eventually(() => expect(write).toHaveBeenCalled());
  expect((await ask('DELETE', '/queries/q')).status).toBe(204);
}, 15_000);

it('a full backlog keeps the oldest results, and counts the others as lost', async () => {
  const hook = await receiver(() => [500]);
  const store = await openStore(scratchFolder());
  const warnings = [];
  const sink = new BacklogSink({
    url: hook.url,
    postOf: (body) => ({ id: body, stream: 'q', type: 'text/plain', body }),
    backlog: async () => new Backlog(store, 'q', hook.url),
    warn: (message) => warnings.push(message),
    mostBytes: 2,
  });
  await sink.open();
  for (const body of 'abcd') {
    sink.write(body);
    sink.flush();
  }
  expect(sink.delivery()).toMatchObject({ waiting: 2, lost: 2 });
  expect(warnings).toEqual([expect.stringContaining('are lost')]);
  hook.answer = () => [200];
  await eventually(() => expect(hook.taken.map(({ body }) => body)).toEqual(['a', 'b']));
  await sink.close();
  await store.close();
});
