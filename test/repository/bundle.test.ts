import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { relink } from '../../scripts/bundle/relink.js';
import { ROOT } from '../../scripts/command.js';

async function node(cwd: string, ...args: string[]) {
  return (await promisify(execFile)(process.execPath, args, { cwd, env: { ...process.env, NODE_OPTIONS: '' } })).stdout;
}

const evaluate = (cwd: string, code: string) => node(cwd, '--input-type=module', '-e', code);

/** The bundle and its launchers with none of the modules that they were made of, in a folder with an awkward name. */
function installed() {
  const folder = mkdtempSync(join(tmpdir(), 'quadrill é #'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const path of ['package.json', 'dist/bundle', 'dist/adapters/index.js', 'dist/adapters/cli/main.js']) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(join(folder, 'q.rq'), 'SELECT (6 * 7 AS ?n) {}');
  return folder;
}

const ASK = ['dist/adapters/cli/main.js', 'sparql', 'q.rq', '--format', 'csv'];

describe('relink', () => {
  test.each([
    ["import { a, b as c } from 'node:fs';", /^const a = bundleHost\.require\("node:fs"\)\.a; const c = .*\.b;$/],
    ["import fs from 'node:fs';", /^const fs = bundleHost\.require\("node:fs"\);$/],
    ["import * as all from 'zod';", /^const all = bundleHost\.load\("zod"\);$/],
    ["import pino from 'pino';", /^const pino = \(await bundleHost\.import\("pino"\)\)\.default;$/],
    ["import 'pino';", /^\(await bundleHost\.import\("pino"\)\);$/],
    ["f('é😀', import(name));", /^f\('é😀', bundleHost\.import\(name\)\);$/],
    ['f(import.meta.url);', /^f\(bundleHost\.urlOf\("a\/b\.js"\)\);$/],
  ])('%s', (code, expected) => expect(relink('a/b.js', code)).toMatch(expected));

  test('leaves strings, neighbours and inlined packages alone', () => {
    const code = `import { a } from './a.js'; import 'commander'; import('./b.js'); f("import.meta.url import('x')");`;
    expect(relink('a/b.js', code)).toBe(code);
  });

  test('refuses what the bundle cannot give', () => {
    expect(() => relink('a/b.js', 'f(import.meta.dirname)')).toThrow('a/b.js: of import.meta');
  });
});

test('the library exports what its module does, classes under their names, and can be required', async () => {
  const describeAll =
    'JSON.stringify(Object.entries(all).map(([key, value]) => [key, /^[A-Z]/.test(key) ? value.name : Object.keys(value).sort()]))';
  const [plain, bundled] = await Promise.all([
    evaluate(ROOT, `import * as all from './dist/adapters/index.module.js'; console.log(${describeAll})`),
    node(installed(), '-e', `const all = require('quadrill'); console.log(${describeAll})`),
  ]);
  expect(plain).toContain('["UsageError","UsageError"]');
  expect(bundled).toBe(plain);
});

test.each(['f.mjs', 'f.ts'])("a user's module %s shares the engine that runs it", async (file) => {
  const folder = installed();
  writeFileSync(join(folder, 'q.rq'), 'SELECT (<urn:copies>() AS ?n) {}');
  writeFileSync(
    join(folder, file),
    `import { defineScalar, UsageError } from 'quadrill';
    const isShared = globalThis.running === UsageError;
    export default [defineScalar({ name: 'urn:copies', call: () => (isShared ? 'one' : 'two') })];`,
  );
  writeFileSync(
    join(folder, 'mark.mjs'),
    "import { load } from './dist/bundle/load.js'; globalThis.running = load('quadrill')['adapters/index.js']().UsageError;",
  );
  expect(await node(folder, '--import', './mark.mjs', ...ASK, '--functions', file)).toMatch(/^n\s+one\s+$/);
});

test('a stack trace names the function, at a line that holds its code', async () => {
  const folder = installed();
  const stack = await evaluate(
    folder,
    "import { sparql } from 'quadrill'; sparql('ASK').catch((e) => console.log(e.stack))",
  );
  const [, line] = /at \w+\.failure \(.*quadrill\.js:(\d+):/.exec(stack) ?? [];
  expect(readFileSync(join(folder, 'dist/bundle/quadrill.js'), 'utf8').split('\n')[+line - 1]).toContain('unexpected(');
});

describe('the code cache', () => {
  const verdict = (folder: string) =>
    node(folder, 'verdict.mjs').then((text) => ({ false: 'taken', true: 'rejected' })[text.trim()] ?? 'not offered');

  function probed() {
    const folder = installed();
    writeFileSync(
      join(folder, 'verdict.mjs'),
      `import { load, scripts } from './dist/bundle/load.js';
      load('quadrill');
      console.log(String(scripts.get('quadrill').script.cachedDataRejected));`,
    );
    return folder;
  }

  test('is taken wherever the package is put', async () => {
    expect(await verdict(probed())).toBe('taken');
  });

  const edit = (file: string, change: (text: string) => string) =>
    writeFileSync(file, change(readFileSync(file, 'latin1')), 'latin1');

  test.each([
    ['missing', 'not offered', (base) => rmSync(`${base}.cache`)],
    ['cut short', 'rejected', (base) => edit(`${base}.cache`, (text) => text.slice(0, 5000))],
    ['of another Node', 'not offered', (base) => edit(`${base}.cache`, (text) => text.replace(/^v\d/, 'v0'))],
    ['of another build', 'not offered', (base) => edit(`${base}.js`, (text) => text.replace(/^\/\/ ./, '// x'))],
  ])('one that is %s is %s, and nothing is written', async (_, expected, spoil) => {
    const folder = probed();
    const bundle = join(folder, 'dist/bundle');
    spoil(join(bundle, 'quadrill'));
    const before = readdirSync(bundle);
    expect(await verdict(folder)).toBe(expected);
    expect(await node(folder, ...ASK)).toMatch(/^n\s+42\s+$/);
    expect(readdirSync(bundle)).toEqual(before);
  });
});
