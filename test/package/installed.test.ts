/** The package as a stranger gets it. It needs git and the npm registry. The git URL gives the last commit. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../../scripts/command.js';

const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
/** What `npm run` and Vitest add would tell the inner npm about this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache))|NODE_ENV$|AIR_)/.test(name)),
);
const run = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd, env })).stdout;

const SOURCES = {
  async 'npm pack'(folder) {
    await run(ROOT, 'npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', folder);
    return `./quadrill-${JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version}.tgz`;
  },
  'a git URL': async () => `git+${pathToFileURL(ROOT)}#${(await run(ROOT, 'git', 'rev-parse', 'HEAD')).trim()}`,
};

const PROGRAM = `
import { defineScalar, query, type Report } from 'quadrill';

const twice = defineScalar({ name: 'urn:example:twice', call: (value) => 2 * Number(value) });
const text = 'SELECT (SUM(<urn:example:twice>(?v)) AS ?sum) FROM STREAM <s> [RANGE 1h] { [] field:v ?v }';
const reports: Report[] = [];
for await (const report of query(text, { streams: { s: { from: 's.csv' } }, functions: [twice] })) reports.push(report);
console.log(reports.map(({ rows }) => rows[0]?.sum?.value).join());
// @ts-expect-error A report has types of its own, and is not \`any\`.
reports[0]?.nothing;
`;

describe.each(Object.entries(SOURCES))('installed from %s', (_, locate) => {
  const folder = mkdtempSync(join(tmpdir(), 'quadrill-installed-'));
  const bin = (name) => join(folder, 'node_modules', '.bin', name);
  const quadrill = (words) => run(folder, bin('quadrill'), ...words.split(' '));

  beforeAll(async () => {
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    const tools = ['typescript', '@types/node'].map((name) => `${name}@${devDependencies[name]}`);
    await run(folder, 'npm', 'install', '--no-audit', '--no-fund', await locate(folder), ...tools);
    const rows = Array.from({ length: 100 }, (_, i) => `${1_650_000_000 + i},s${i % 2},${i % 10}\n`);
    writeFileSync(join(folder, 's.csv'), `time,id,v\n${rows.join('')}`);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  it('runs the air pipeline into a store, and answers a query on that', async () => {
    const air = join(folder, 'node_modules/quadrill/queries/air');
    cpSync(air, join(folder, 'air'), { recursive: true, filter: (path) => path !== join(air, 'out') });
    await run(folder, process.execPath, 'air/generate.js', 'air/out/readings.csv', '--sensors', '5', '--rows', '600');
    await quadrill('run air/pipeline.yaml');
    writeFileSync(join(folder, 'names.rq'), 'SELECT (COUNT(DISTINCT ?query) AS ?n) { [] qd:query ?query }');
    expect((await quadrill('sparql names.rq --store air/out/store --format csv')).split(/\s+/)).toEqual(['n', '9', '']);
  });

  it('scores with HTM, and gives the same on two workers', async () => {
    const pattern = '[] field:id ?id ; field:v ?v BIND (qf:htmScore(?id, ?v) AS ?score)';
    writeFileSync(join(folder, 'htm.rq'), `SELECT ?id ?v ?score FROM STREAM <s> [RANGE 1h] { ${pattern} }`);
    const command = 'query htm.rq --stream s.csv --format csv';
    const alone = await quadrill(command);
    expect(alone.match(/,s[01],\d,\d[\d.e-]*\r?$/gim)).toHaveLength(100);
    expect(await quadrill('explain htm.rq --stream s.csv --workers 2')).toContain('over 2 workers');
    expect(await quadrill(`${command} --workers 2`)).toBe(alone);
  });

  it('serves the demo, with the console and its files', async () => {
    const child = spawn(bin('quadrill'), ['demo', '--port', '0'], { cwd: folder, env: { ...env, TMPDIR: folder } });
    const exited = once(child, 'exit');
    onTestFinished(() => child.kill() && exited);
    const [url] = String(await once(child.stdout, 'data')).split('\n');
    const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
    const files = Array.from(page.matchAll(/(?:src|href)="([^"]+\.(?:js|css)[^"]*)"/g), (match) => match[1]);
    expect(files).not.toEqual([]);
    for (const file of files) expect((await fetch(new URL(file, `${url}/`))).status, file).toBe(200);
    const ask = `${url}/sparql?${new URLSearchParams({ query: 'ASK { [] field:cell [] ; field:median [] }' })}`;
    await expect
      .poll(async () => (await (await fetch(ask)).json()).boolean, { timeout: 60_000, interval: 500 })
      .toBe(true);
  });

  it('compiles a strict TypeScript program against its types, and runs it', async () => {
    writeFileSync(join(folder, 'program.ts'), PROGRAM);
    const options = '--strict --module nodenext --target es2022 --types node program.ts'.split(' ');
    expect(await run(folder, bin('tsc'), ...options).catch(({ stdout, message }) => stdout || message)).toBe('');
    expect(Number(await run(folder, process.execPath, 'program.js'))).toBe(900);
  });
});
