import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { createLog } from '../../adapters/http/log.ts';
import { serve } from '../../adapters/index.ts';
import { PUSHED, reading } from './raw.ts';
import { scratchFolder, serving } from './serving.ts';

it('metrics count what happened, and those of a dropped stream and query go', async () => {
  const { send, url } = await serving();
  await send('PUT', '/streams/s', PUSHED);
  await send('PUT', '/queries/q', 'SELECT ?v FROM STREAM <s> [RANGE 10s] { [] field:v ?v }');
  await send('POST', '/streams/s', [reading(1, 1), reading(11, 2), reading(2, 3), { time: 'never' }]);
  const metrics = async () => (await send('GET', '/metrics')).text();
  await expect.poll(metrics, { timeout: 10_000 }).toMatch(/^quadrill_query_state_bytes\{query="q"\} [1-9]/m);
  const values = Object.fromEntries((await metrics()).split('\n').map((line) => line.split(' ')));
  expect(values).toMatchObject({
    'quadrill_stream_read_total{stream="s"}': '3',
    'quadrill_stream_late_total{stream="s"}': '1',
    'quadrill_stream_rejected_total{stream="s"}': '1',
    'quadrill_query_reports_total{query="q"}': '1',
    'quadrill_query_state{query="q",state="running"}': '1',
    'quadrill_http_responses_total{status="201"}': '2',
  });
  expect(values['quadrill_stream_watermark_lag_seconds{stream="s"}'] / (Date.now() / 1000)).toBeCloseTo(1, 5);
  for (const name of ['quadrill_store_bytes', 'process_resident_memory_bytes'])
    expect(+values[name]).toBeGreaterThan(0);

  const socket = new WebSocket(`${url.replace('http', 'ws')}/streams/q`);
  await expect.poll(metrics).toContain('quadrill_subscribers{stream="q"} 1\n');
  socket.on('error', () => {}).terminate();
  await expect.poll(metrics).toContain('quadrill_subscribers{stream="q"} 0\n');

  await send('DELETE', '/queries/q');
  await send('DELETE', '/streams/s');
  expect(await metrics()).not.toMatch(/(?:stream|query)="/);
});

it("a stream's name stays text in a label", async () => {
  const { send } = await serving({ pipeline: { streams: { 'a"}\\': PUSHED } } });
  expect(await (await send('GET', '/metrics')).text()).toContain('stream_read_total{stream="a\\"}\\\\"} 0\n');
});

it('a flood of bad entries makes ten lines of the log and a count', async () => {
  const { send, logs, close } = await serving({ pipeline: { streams: { s: PUSHED } } });
  await send('POST', '/streams/s', Array(50).fill({ time: 'never' }));
  await close();
  expect(logs.filter(({ kind }) => kind === 'rejected').map(({ more }) => more)).toEqual([
    ...Array(10).fill(undefined),
    40,
  ]);
});

it("a line of the log is JSON, and holds no URL's credentials", () => {
  const lines = [];
  createLog('info', (line) => lines.push(JSON.parse(line))).warn('"ws://u:p@ss@h/s?a=1&access_token=secret"\nfailed');
  expect(lines).toEqual([{ level: 'warn', time: expect.any(String), msg: '"ws://h/s?a=1&access_token=…"\nfailed' }]);
});

it('the library serves until its signal, and checks its options', async () => {
  const [stop, warnings] = [new AbortController(), []];
  const server = await serve({
    port: 0,
    maxBody: '1kB',
    signal: stop.signal,
    onWarning: (text) => warnings.push(text),
  });
  onTestFinished(server.close);
  expect(await (await fetch(`${server.url}/health`)).json()).toEqual({ status: 'ok', failed: [] });
  expect(warnings).toEqual([expect.stringContaining('the store is temporary')]);

  const store = join(scratchFolder(), 'store');
  await expect(serve({ port: new URL(server.url).port, store })).rejects.toThrow('the port is in use');
  expect(existsSync(store)).toBe(false);
  await expect(serve({ prot: 0 })).rejects.toThrow('unknown option "prot"');
  await expect(serve({ port: 0, queryTime: '1y' })).rejects.toThrow('"queryTime" of serve()');
  stop.abort();
  await server.stopped;
  await expect(fetch(`${server.url}/health`)).rejects.toThrow();
});

it("logs a pushed stream's doubtful time, with the key that settles it", async () => {
  const { send, logs } = await serving({ pipeline: { streams: { sheet: { from: 'http' } } } });
  await send('POST', '/streams/sheet', { time: 45292.5 });
  expect(logs.map(({ msg }) => msg)).toContainEqual(
    expect.stringMatching(/^\/streams\/sheet: .*day number.*"timeUnit" days/),
  );
});
