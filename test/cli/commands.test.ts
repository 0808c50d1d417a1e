import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { contentOf, project, READINGS, SUMS_CSV } from '../pipeline/project.ts';
import { quadrill } from './command.ts';

const STREAMS = 'streams:\n  readings:\n    from: readings.csv\n';

test('--version is the package’s, and --help has an example', async () => {
  const folder = project();
  expect(await quadrill(folder, '--version')).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: '' });
  expect(await quadrill(folder, 'query --help')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('quadrill query hourly.rq'),
  });
});

test.each(['', 'quary', 'query', 'run'])('"quadrill %s" is bad usage', async (words) => {
  expect(await quadrill(project(), words)).toMatchObject({ status: 2, stdout: '' });
});

test('a plain query loads none of the heavy packages', async () => {
  const folder = project({
    'hooks.mjs': `export function resolve(name, context, next) {
      if (/^(zod|yaml|n3|lmdb|oxigraph|jiti)$/.test(name)) throw new Error(name + ' was loaded');
      return next(name, context);
    }`,
    // The bundle reads some packages as scripts, which no hook sees.
    'watch.mjs': `import module from 'node:module';
      import vm from 'node:vm';
      import { resolve } from './hooks.mjs';
      if (module.registerHooks) module.registerHooks({ resolve });
      else module.register('./hooks.mjs', import.meta.url);
      vm.Script = class extends vm.Script {
        constructor(source, options) {
          if (!options.filename.endsWith('quadrill.js')) throw new Error(options.filename + ' was loaded');
          super(source, options);
        }
      };`,
  });
  const watched = { NODE_OPTIONS: '--import ./watch.mjs' };
  expect(await quadrill(folder, 'query sums.rq --stream readings.csv --quiet', '', watched)).toEqual({
    status: 0,
    stdout: SUMS_CSV,
    stderr: '',
  });
  expect((await quadrill(folder, 'run pipeline.yaml', '', watched)).stderr).toContain('was loaded');
});

describe('run', () => {
  test('paths are relative to the file, and each target gets its format', async () => {
    const folder = project({
      'job [1]/in.csv': READINGS,
      'job [1]/p.yaml': `store: db
streams:
  readings: { from: "*.csv", to: out/lifted.nq }
queries:
  sums: { file: ../sums.rq, to: ["\${OUT}/sums.csv", store] }
  total:
    text: SELECT (SUM(?n) AS ?sum) FROM STREAM <sums> [RANGE 1d] { [] field:sum ?n }
`,
      'elsewhere/keep': '',
    });
    const job = join(folder, 'job [1]');
    expect(await quadrill(job, 'run p.yaml --quiet', '', { OUT: 'out' })).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
    expect(contentOf(job, 'out/sums.csv')).toBe(SUMS_CSV);
    expect(contentOf(job, 'out/lifted.nq').match(/generatedAtTime/g)).toHaveLength(4);
    expect((await quadrill(job, 'sparql ../stored.rq --store db')).stdout).toBe('sum\r\n2\r\n5\r\n8\r\n15\r\n');
  });

  test('with no store, a query prints', async () => {
    const folder = project({
      'sub/p.json': '{"streams": {"readings": {"from": "../*.csv"}}, "queries": {"q": {"file": "../sums.rq"}}}',
    });
    expect((await quadrill(folder, 'run sub/p.json')).stdout).toBe(SUMS_CSV);
  });

  test('queries that share standard output print JSON that names them', async () => {
    const folder = project({ 'p.yaml': `${STREAMS}queries:\n  one: { file: sums.rq }\n  two: { file: sums.rq }` });
    const lines = (await quadrill(folder, 'run p.yaml')).stdout.trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line).query).sort()).toEqual(['one', 'one', 'two', 'two']);
  });

  test.each([
    ['[old.csv, readings.csv]', /^p\.yaml:5:37: .*readings\.csv/],
    ['[old.csv, out.xls]', /^p\.yaml:5:37: cannot tell the format/],
    ['[old.csv, store]', /^p\.yaml:5:37: there is no store/],
    ['[old.csv, "pigeon://localhost:9092/t"]', /^p\.yaml:5:37: there is no adapter for pigeon:/],
    ['old.csv }\n  r: { file: sums.rq, to: ./old.csv', /q, r all write CSV/],
  ])('the target %j is refused before any file is emptied', async (to, message) => {
    const folder = project({ 'old.csv': 'earlier', 'p.yaml': `${STREAMS}queries:\n  q: { file: sums.rq, to: ${to} }` });
    expect(await quadrill(folder, 'run p.yaml')).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect([contentOf(folder, 'old.csv'), contentOf(folder, 'readings.csv')]).toEqual(['earlier', READINGS]);
  });

  test.each([
    'run mqtt://me:s3cret@127.0.0.1/t',
    'query sums.rq --stream mqtt:/me:s3cret@127.0.0.1/t',
    'replay readings.csv --to amqp//me:s3cret@127.0.0.1',
    'replay readings.csv --too=kafka://me:s3cret@127.0.0.1/t',
  ])('a mistyped URL is shown without its password: %s', async (command) => {
    const { stderr } = await quadrill(project({}), command);
    expect(stderr).toContain('me:…@127.0.0.1');
    expect(stderr).not.toContain('s3cret');
  });

  test('an output that cannot be written fails the run', async () => {
    const folder = project({ 'p.yaml': `${STREAMS}queries:\n  q: { file: sums.rq, to: sums.rq/out.csv }` });
    expect(await quadrill(folder, 'run p.yaml')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('out.csv: cannot be written'),
    });
  });
});

describe('sparql', () => {
  const files = { 'a.ttl': '<urn:a> <urn:p> 1 .', 'b.ttl': '<urn:b> <urn:p> 2 .' };

  test.each([
    ['SELECT (SUM(?o) AS ?n) { ?s ?p ?o }', '--data a.ttl b.ttl', 'n\r\n3\r\n'],
    ['SELECT ?g { GRAPH ?g { ?s ?p 2 } }', '--graph urn:g=b.ttl --format tsv', '?g\n<urn:g>\n'],
    ['ASK { ?s ?p 2 }', '--data a.ttl --format json', '{"head":{},"boolean":false}\n'],
    ['CONSTRUCT { ?s ?p ?s } { ?s ?p ?o }', '--data a.ttl', '<urn:a> <urn:p> <urn:a> .\n'],
  ])('%s with %s', async (query, options, stdout) => {
    expect(await quadrill(project(files), `sparql - ${options}`, query)).toEqual({ status: 0, stdout, stderr: '' });
  });

  test('a continuous query is sent to `query`', async () => {
    expect(await quadrill(project(), 'sparql sums.rq')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('quadrill query'),
    });
  });

  test('a missing store is a failure, and is not created', async () => {
    const folder = project();
    expect([(await quadrill(folder, 'sparql stored.rq --store db')).status, existsSync(join(folder, 'db'))]).toEqual([
      1,
      false,
    ]);
  });
});

describe('explain', () => {
  test('with no option, it gives the plan that the data would', async () => {
    const folder = project();
    const [bare, full, general] = await Promise.all(
      ['', '--stream readings.csv', '--no-tune'].map((options) =>
        quadrill(folder, `explain sums.rq --time timestamp ${options}`),
      ),
    );
    expect(bare).toEqual(full);
    expect(bare).toMatchObject({ status: 0, stdout: expect.stringMatching(/fused/i) });
    expect(general.stdout).not.toBe(bare.stdout);
  });

  test('it explains a pipeline whose input is not there yet, and creates nothing', async () => {
    const folder = project({
      'p.yaml':
        'store: db\nstreams:\n  readings: { from: later.csv }\nqueries:\n  sums: { file: sums.rq, to: [store, o.csv] }',
    });
    const before = readdirSync(folder);
    expect(await quadrill(folder, 'explain p.yaml')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('sums'),
    });
    expect(readdirSync(folder)).toEqual(before);
  });
});
