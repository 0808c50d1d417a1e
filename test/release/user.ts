/** The built package, used as a user does. Writing a release's set and testing it both go through here. */
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { openStore, serve } from '../../dist/adapters/index.js';
import { ROOT } from '../../scripts/command.js';

export type Request = [method: string, path: string, body?: unknown];

const node = async (cwd: string, ...args: string[]) =>
  (await promisify(execFile)(process.execPath, args, { cwd })).stdout;

export const quadrill = (folder: string, ...words: string[]) =>
  node(folder, join(ROOT, 'dist/adapters/cli/main.js'), ...words);

/** A webhook that is down, and a free port for the link of edge mode. The pipelines find both in the environment. */
export async function surroundings() {
  const servers = [0, 1].map(() => createServer((_, response) => response.writeHead(503).end()).listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const [hook, link] = servers.map((server) => server.address().port);
  await once(servers[1].close(), 'close');
  const webhook = `http://127.0.0.1:${hook}/`;
  Object.assign(process.env, {
    RELEASE_WEBHOOK: webhook,
    RELEASE_BROKER: `kafka://127.0.0.1:${hook}`,
    RELEASE_LINK: `ws://127.0.0.1:${link}`,
  });
  return { webhook, close: () => servers[0].close().closeAllConnections() };
}

export async function started(folder: string, pipeline: string, options = {}) {
  const warnings: string[] = [];
  const onWarning = (message: string) => message.includes('127.0.0.1') || warnings.push(message);
  const server = await serve({
    pipeline: join(folder, pipeline),
    port: 0,
    queryTime: '2m',
    stopTime: '2m',
    onWarning,
    ...options,
  });
  const send = async (requests: Request[]) => {
    for (const [method, path, body] of requests) {
      const content =
        body === undefined ? {} : { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
      const response = await fetch(server.url + path, { method, ...content });
      const text = await response.text();
      if (!response.ok) throw new Error(`${method} ${path}: ${text}`);
    }
  };
  const get = async (path: string) => (await fetch(server.url + path)).json();
  return { ...server, warnings, send, get };
}

/** The members of each node of an event stream, by the node's path. */
export async function pagesOf(url: string, path: string): Promise<Record<string, string[]>> {
  const text = await (await fetch(url + path, { headers: { accept: 'application/n-quads' } })).text();
  const objects = (term: string) => Array.from(text.matchAll(RegExp(`/tree#${term}> <(.*?)>`, 'g')), ([, iri]) => iri);
  const pages = { [path]: objects('member') };
  for (const node of new Set(objects('node'))) Object.assign(pages, await pagesOf(url, new URL(node).pathname));
  return pages;
}

/** Every quad, as sorted lines. */
export async function quadsIn(directory: string): Promise<string[]> {
  const store = await openStore(directory, { readOnly: true });
  const lines: string[] = [];
  const shown = ({ termType, value, language, datatype }) =>
    `${termType[0]}:${value}${datatype ? `^${language || datatype.value}` : ''}`;
  for await (const { graph, subject, predicate, object } of store.match())
    lines.push([graph, subject, predicate, object].map(shown).join(' '));
  await store.close();
  return lines.sort();
}

/** Compiles program.ts strictly against the package's types, runs it, and gives what it prints. */
export async function runProgram(folder: string): Promise<string> {
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/quadrill'), 'junction');
  symlinkSync(join(ROOT, 'node_modules/@types'), join(folder, 'node_modules/@types'), 'junction');
  try {
    const options = '--strict --skipLibCheck --module nodenext --target es2022 --types node program.ts'.split(' ');
    await node(folder, join(ROOT, 'node_modules/typescript/bin/tsc'), ...options).catch(({ stdout, message }) => {
      throw new Error(stdout || message);
    });
    return await node(folder, 'program.js');
  } finally {
    for (const name of ['node_modules', 'package.json', 'program.js', 'own-store'])
      rmSync(join(folder, name), { recursive: true, force: true });
  }
}
