/** The pipelines of this folder as processes on this machine, with WebSockets on loopback between them. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { randomOf, secondOf } from './records.js';

const MAIN = fileURLToPath(new URL('../../dist/adapters/cli/main.js', import.meta.url));
const LIFELINE = new URL('lifeline.js', import.meta.url).href;
/** Each site with the size of its windows. */
export const SITES = { north: '10s', south: '5s', west: '2s' };
/** So that the first windows are full at once. In milliseconds. */
const BACKLOG = 70_000;

export async function freeLink() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return `ws://127.0.0.1:${port}`;
}

/** `ended` rejects if it fails before the signal has stopped it. */
export function startLayer(name, environment, signal, output = 'inherit') {
  const pipeline = fileURLToPath(new URL(`${name}.yaml`, import.meta.url));
  const child = spawn(process.execPath, ['--import', LIFELINE, MAIN, 'run', pipeline, '--format', 'table', '--quiet'], {
    env: { ...process.env, ...environment },
    stdio: ['pipe', output, output, 'ipc'],
  });
  child.stdin.on('error', () => {});
  signal.addEventListener('abort', () => child.kill());
  const ended = once(child, 'exit').then(([status]) => {
    if (status !== 0 && !signal.aborted) throw new Error(`${name}.yaml has failed`);
  });
  return { input: child.stdin, ended };
}

/** Feeds the sites in real time until the signal aborts, or else that many seconds of records at once. */
export async function runSites(link, folder, signal, { seconds, output } = {}) {
  const start = 1000 * Math.floor((Date.now() - (seconds === undefined ? BACKLOG : 1000 * seconds)) / 1000);
  const runs = Object.entries(SITES).flatMap(([site, every], i) => {
    const environment = { EDGE_SITE: site, EDGE_EVERY: every, EDGE_TO: link, EDGE_STORE: join(folder, site) };
    const { input, ended } = startLayer('site', { ...environment, EDGE_RECORDS: '-' }, signal, output);
    return [ended, feed(input, site, randomOf(i + 1), start, start + 1000 * (seconds ?? Infinity), signal)];
  });
  await Promise.all(runs);
}

async function feed(input, site, random, start, end, signal) {
  for (let time = start; time < end && !signal.aborted; time += 1000) {
    await sleep(Math.max(0, time + 1000 - Date.now()), undefined, { signal }).catch(() => {});
    await new Promise((resolve) => input.write(secondOf(site, time, random), resolve));
  }
  if (!signal.aborted) input.end();
}
