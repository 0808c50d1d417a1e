import { once } from 'node:events';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { plainLine } from '../../adapters/cli/serve-messages.ts';
import { bearer, WRITE } from '../http/raw.ts';
import { scratchFolder, serving } from '../http/serving.ts';
import { withStore } from '../recovery/stored.ts';
import { quadrill, start } from './command.ts';

function started(folder, words, environment = {}) {
  const running = start(folder, `serve --port 0 ${words}`, environment);
  onTestFinished(() => void running.child.kill('SIGKILL'));
  return running;
}

it('prints its URL, takes tokens from the environment, and leaves no temporary store after SIGTERM', async () => {
  const folder = scratchFolder();
  const { child, outcome } = started(folder, '--log-level debug', { TMPDIR: folder, QUADRILL_WRITE_TOKEN: WRITE });
  const url = (await once(child.stdout, 'data'))[0].trim();
  expect((await fetch(`${url}/metrics`)).status).toBe(401);
  expect((await fetch(`${url}/metrics`, { headers: bearer(WRITE) })).status).toBe(200);
  expect((await fetch(`${url}/metrics?access_token=${WRITE}`)).status).toBe(200);
  const second = await quadrill(folder, `serve --port ${new URL(url).port}`);
  expect([second.status, second.stderr]).toEqual([1, expect.stringContaining('the port is in use')]);
  child.kill('SIGTERM');
  const { status, stdout, stderr } = await outcome;
  expect([status, stdout]).toEqual([0, `${url}\n`]);
  const messages = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).msg);
  expect(messages).toEqual(expect.arrayContaining([expect.stringContaining('is temporary'), 'answered', 'stopped']));
  expect(stderr).not.toContain('0123456789');
  expect(readdirSync(folder).filter((name) => name.startsWith('quadrill-'))).toEqual([]);
});

it.each([
  ['only a store', 'store: data', {}],
  [
    'a query',
    'streams: { s: { from: http } }\nqueries: { q: { text: "ASK FROM STREAM <s> [RANGE 1s] { ?s ?p ?o }" } }',
    {
      chart: expect.stringMatching(/\d\/#\/results\?name=q$/),
      WebSocket: expect.stringMatching(/^ws:.*\/streams\/q$/),
    },
  ],
])('serves a pipeline with %s, and logs its addresses', async (_, text, more) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'p.yaml'), text);
  const { child, outcome } = started(folder, 'p.yaml', { TMPDIR: folder });
  const url = (await once(child.stdout, 'data'))[0].trim();
  child.kill('SIGTERM');
  const ready = (await outcome).stderr.split('\n').find((line) => line.includes('"ready"'));
  expect(JSON.parse(ready)).toMatchObject({ console: `${url}/`, SPARQL: `${url}/sparql`, ...more });
});

const checkpointOf = (text) => (folder) =>
  withStore(folder, (store) => store.saveState('checkpoint', Buffer.from(text)), false);

function spoilLog(folder) {
  const logs = join(folder, 'store/logs');
  for (const path of readdirSync(logs, { recursive: true }))
    if (statSync(join(logs, path)).isFile()) writeFileSync(join(logs, path), 'x'.repeat(100));
}

it.each([
  ['the checkpoint is damaged', checkpointOf('1 x')],
  ['the checkpoint has format 99', checkpointOf('99 x')],
  ['the message log is damaged', spoilLog],
  ['the store is damaged', (folder) => writeFileSync(join(folder, 'store/quadrill-store.json'), '')],
])('exits with 2, on which a supervisor gives up, if %s', async (cause, spoil) => {
  const { folder, send, close } = await serving({ pipeline: { streams: { s: { from: 'http' } } } });
  await send('POST', '/streams/s', { time: '2024-01-01T00:00:00Z', v: 1 });
  await close();
  await spoil(folder);
  const { status, stderr } = await started(folder, 'pipeline.json').outcome;
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});

it('words its log for a terminal, with no control character from the data', () => {
  const line = JSON.stringify({ level: 'warn', time: '2022-05-01T10:20:30.000Z', stream: 's', msg: 'no \x1b[2J time' });
  expect(plainLine(line)).toMatch(/^10:20:30Z warning: no [ -~]+ time stream="s"\n$/);
});

it('stops cleanly while it starts', async () => {
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'slow.mjs'),
    'console.log("loading"); await new Promise((done) => setTimeout(done, 1e6));',
  );
  const { child, printed, outcome } = started(folder, '--functions slow.mjs');
  await printed('loading');
  child.kill('SIGINT');
  expect(await outcome).toEqual({ status: 0, stdout: 'loading\n', stderr: '' });
});

it.each([
  ['--port 70000', '--port must be a whole number from 0 to 65535'],
  ['readings.csv', '`quadrill init readings.csv` writes one'],
  ['--max-body lots', '--max-body must be a size'],
  ['--cors https://a.example/page', '--cors must be * or an origin'],
])('refuses %s', async (words, message) => {
  const { status, stderr } = await started(scratchFolder(), words).outcome;
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
