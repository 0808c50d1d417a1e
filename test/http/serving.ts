/** A server in this process, on a free port of loopback, that stops when the test ends. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { startServer } from '../../adapters/http/server.ts';
import { readPipeline } from '../../adapters/pipeline/pipeline-file.ts';
import { DEFAULT_SETTINGS } from '../../adapters/settings/server.ts';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'quadrill-http-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `pipeline` is the file's content, as an object. A second server on the same `folder` has the first one's store. */
export async function serving({ pipeline = {}, folder = scratchFolder(), adapt = (read) => read, ...settings } = {}) {
  const file = join(folder, 'pipeline.json');
  writeFileSync(file, JSON.stringify({ store: 'store', streams: {}, ...pipeline }));
  const logs = [];
  const log = pino({}, { write: (line) => logs.push(JSON.parse(line)) });
  const description = await readPipeline(file, { serves: true }, (message) => log.warn(message));
  const server = await startServer(adapt(description), { ...DEFAULT_SETTINGS, port: 0, ...settings }, log);
  let isClosed = false;
  const close = () => {
    isClosed = true;
    return server.close();
  };
  // A test that closes it has been told how that went.
  onTestFinished(() => (isClosed ? server.stopped.catch(() => {}) : close()));
  /** A body that is no string is sent as JSON. */
  const send = (method, path, body = undefined, headers = {}) => {
    const isJson = body !== undefined && typeof body !== 'string';
    return fetch(server.url + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: isJson ? { 'content-type': 'application/json', ...headers } : headers,
    });
  };
  return { ...server, close, folder, logs, send };
}
