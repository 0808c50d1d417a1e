/** pipeline.yaml in a process of its own, with its files in a temporary folder. */
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { WebSocket } from 'ws';

const MAIN = fileURLToPath(new URL('../../dist/adapters/cli/main.js', import.meta.url));
export const PIPELINE = fileURLToPath(new URL('pipeline.yaml', import.meta.url));

/** Gives `work` a folder that is removed afterwards. */
export async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'quadrill-rooms-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What makes the pipeline take pushes, for the instances in the folder's rooms.ttl. */
export function pushedInto(folder) {
  return {
    ROOMS_READINGS: 'http',
    ROOMS_REQUESTS: 'http',
    ROOMS_INSTANCES: join(folder, 'rooms.ttl'),
    ROOMS_OUT: folder,
  };
}

/** Serves the pipeline on loopback for as long as `work` runs, and gives it a client. */
export async function withServer(environment, work) {
  const args = [MAIN, 'serve', PIPELINE, '--port', '0', '--quiet'];
  const child = spawn(process.execPath, args, {
    env: { ...process.env, ...environment },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'close');
  const failed = ended.then(() => Promise.reject(new Error('the server has ended')));
  try {
    const [url] = await Promise.race([once(createInterface(child.stdout), 'line'), failed]);
    return await Promise.race([work(clientOf(url)), failed]);
  } finally {
    child.kill();
    await ended;
  }
}

export function clientOf(url) {
  return {
    async push(stream, records) {
      const body = records.map((record) => `${JSON.stringify(record)}\n`).join('');
      const headers = { 'content-type': 'application/x-ndjson' };
      const response = await fetch(`${url}/streams/${stream}`, { method: 'POST', body, headers });
      const answer = await response.text();
      if (!response.ok) throw new Error(`pushing to ${stream} gave ${response.status}: ${answer}`);
    },
    /** Resolves to an iterator of the query's reports from now on: each one's end in seconds, and its rows as texts. */
    async subscribe(query) {
      const socket = new WebSocket(`${url.replace('http', 'ws')}/streams/${query}`);
      const messages = on(socket, 'message', { close: ['close'] });
      await once(socket, 'open');
      return reportsOf(messages);
    },
  };
}

async function* reportsOf(messages) {
  for await (const [bytes] of messages) {
    const { window, results } = JSON.parse(bytes);
    const textsOf = (row) => Object.fromEntries(Object.entries(row).map(([name, { value }]) => [name, value]));
    yield { end: Date.parse(window.end) / 1000, rows: results.bindings.map(textsOf) };
  }
}
