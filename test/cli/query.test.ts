import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { contentOf, FIRST_HOUR, HEADER, project, READINGS, SECOND_HOUR, SUMS, SUMS_CSV } from '../pipeline/project.ts';
import { quadrill, start } from './command.ts';

const QUERY = 'query sums.rq --stream readings.csv';
const lastCells = (csv: string): string[] =>
  csv
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').slice(2).join(','));

describe('results', () => {
  test('reports go to standard output as CSV, and the summary to standard error', async () => {
    const { status, stdout, stderr } = await quadrill(project(), QUERY);
    expect({ status, stdout }).toEqual({ status: 0, stdout: SUMS_CSV });
    expect(stderr).toMatch(/^read 4, rejected 0, late 0, reported 2, rate \d+\/s, in [\d.]+ s\n$/);
  });

  test('the general path, verified and quiet, gives the same', async () => {
    expect(await quadrill(project(), `${QUERY} --no-tune --verify --quiet`)).toEqual({
      status: 0,
      stdout: SUMS_CSV,
      stderr: '',
    });
  });

  test.each(['', '--no-tune', '--workers 2'])('a value that is no number is warned of once %s', async (flags) => {
    const folder = project({ 'readings.csv': `${READINGS}b,2022-05-01T01:20:00Z,N/A\nc,2022-05-01T02:20:00Z,-\n` });
    const { stdout, stderr } = await quadrill(folder, `${QUERY} ${flags}`);
    expect(lastCells(stdout)).toEqual(['a,5', 'b,2', 'a,8', 'b,', 'c,']);
    expect(stderr.match(/SUM.*/g)).toEqual([
      'SUM(?level) is unbound for "b", since one of its values is missing or no number; FILTER(isNumeric(?level)) leaves those out',
    ]);
  });

  test('a deviation that is unbound is warned of only where a value is no number', async () => {
    const files = { 'sums.rq': SUMS.replace('SUM(', 'qf:stddev(') };
    expect((await quadrill(project(files), QUERY)).stderr).not.toContain('unbound');
    const spoilt = project({ ...files, 'readings.csv': `${READINGS}a,2022-05-01T01:20:00Z,N/A\n` });
    expect((await quadrill(spoilt, QUERY)).stderr).toContain('qf:stddev(?level) is unbound for "a"');
  });

  test('a store gets the reports too, and another process reads them', async () => {
    const folder = project();
    expect((await quadrill(folder, `${QUERY} --store db`)).stdout).toBe(SUMS_CSV);
    expect((await quadrill(folder, 'sparql stored.rq --store db')).stdout).toBe('sum\r\n2\r\n5\r\n8\r\n');
    expect((await quadrill(folder, 'sparql stored.rq --store db --no-union')).stdout).toBe('sum\r\n');
  });

  test('N-Quads output is a stream for another query', async () => {
    const folder = project({
      'daily.rq': 'SELECT (SUM(?n) AS ?all) FROM STREAM <sums> [RANGE 1d] { [] field:sum ?n }',
    });
    const quads = (await quadrill(folder, `${QUERY} --format nquads`)).stdout;
    expect(
      lastCells((await quadrill(folder, 'query daily.rq --stream - --input-format nquads', quads)).stdout),
    ).toEqual(['15']);
  });

  test('the zone moves the readings, and the origin moves the windows', async () => {
    const folder = project({ 'local.csv': READINGS.replaceAll('Z,', ',') });
    const { stdout } = await quadrill(
      folder,
      'query sums.rq --stream local.csv --zone Europe/Berlin --origin 2022-05-01T00:30:00Z',
    );
    expect(stdout).toContain('\n2022-04-30T22:30:00.000Z,2022-04-30T23:30:00.000Z,a,12\n');
  });

  test('static files join the stream', async () => {
    const folder = project({
      'rooms.ttl': '<urn:kitchen> <urn:holds> "b" .',
      'names.ttl': '<urn:kitchen> <urn:name> "Küche" .',
      'q.rq':
        'SELECT ?name FROM <rooms> FROM STREAM <s> [RANGE 1h] { [] field:sensor ?s . ?r <urn:holds> ?s ; <urn:name> ?name }',
    });
    const { stdout } = await quadrill(
      folder,
      'query q.rq --stream readings.csv --graph rooms=rooms.ttl --data names.ttl',
    );
    expect(lastCells(stdout)).toEqual(['Küche']);
  });

  test("a TypeScript module's functions run, and their failures are a few warnings", async () => {
    const folder = project({
      'own.ts': `import { defineScalar } from 'quadrill';
        const fail = (why: string): never => { throw new Error(why); };
        setInterval(() => {}, 1000);
        export default [defineScalar({ name: 'urn:half', call: (x: number) => (x === 1 ? fail('odd') : x / 2) })];`,
      'q.rq': 'SELECT ?half FROM STREAM <s> [RANGE 1d] { [] field:level ?x BIND(<urn:half>(?x) AS ?half) } ORDER BY ?x',
    });
    const { status, stdout, stderr } = await quadrill(folder, 'query q.rq --stream readings.csv --functions own.ts');
    expect([status, lastCells(stdout)]).toEqual([0, ['', '1', '2', '4']]);
    expect(stderr).toMatch(/warning: .*urn:half.* failed: odd/);
  });
});

describe('locations', () => {
  const split = {
    'day=1/a.csv': HEADER + SECOND_HOUR,
    'day=1/b.csv': HEADER + FIRST_HOUR,
    'x.csv': HEADER + SECOND_HOUR,
    'y.csv': HEADER + FIRST_HOUR,
  };

  test.each([
    'query sums.rq --stream x.csv y.csv',
    'query --stream x.csv y.csv sums.rq',
    'query sums.rq --stream readings=x.csv --stream <readings>=y.csv',
    'query sums.rq --stream readings=day=1/*.csv',
  ])('%s reads both files as one stream', async (words) => {
    expect((await quadrill(project(split), words)).stdout).toBe(SUMS_CSV);
  });

  test.each([
    ['', '<http://e.org/s?id=1>', '<http://e.org/s?id=1>'],
    ['BASE <http://e.org/>', '<readings>', 'readings'],
    ['PREFIX e: <http://e.org/>', 'e:readings', 'e:readings'],
  ])('with "%s", the stream %s is named %s', async (prologue, stream, name) => {
    const folder = project({ 'q.rq': `${prologue} ${SUMS.replace('<readings>', stream)}` });
    expect((await quadrill(folder, `query q.rq --stream ${name}=readings.csv`)).stdout).toBe(SUMS_CSV);
  });
});

describe('bad input', () => {
  test('ten rejects are shown, without control characters, and the file keeps all', async () => {
    const bad = 'a,\x1b[2Jnever,1';
    const folder = project({ 'readings.csv': READINGS + `${bad}\n`.repeat(25) });
    const { status, stdout, stderr } = await quadrill(folder, `${QUERY} --rejects out/rejects.jsonl`);
    expect({ status, stdout }).toEqual({ status: 0, stdout: SUMS_CSV });
    expect(stderr.match(/^warning: readings\.csv:\d+: rejected/gm)).toHaveLength(10);
    expect(stderr).toMatch(/15 more rejected.*\nread 4, rejected 25,/);
    expect(stderr).not.toContain('\x1b');
    const kept = contentOf(folder, 'out/rejects.jsonl')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(kept.map(({ line }) => line)).toEqual(Array.from({ length: 25 }, (_, i) => i + 6));
    expect(kept[0]).toMatchObject({ stream: 'readings', kind: 'rejected', file: 'readings.csv', text: bad });
  });

  test.each([
    ['0', 'late 1', ['a,5', 'b,2', 'a,8']],
    ['1h', 'late 0', ['a,5', 'b,18', 'a,8']],
  ])('on standard input with a lateness of %s, a straggler gives "%s"', async (lateness, count, rows) => {
    const input = `${READINGS}b,2022-05-01T00:50:00Z,16\n`;
    const { stdout, stderr } = await quadrill(
      project(),
      `query sums.rq --stream - --input-format csv --lateness ${lateness}`,
      input,
    );
    expect(lastCells(stdout)).toEqual(rows);
    expect(stderr).toContain(count);
  });

  test('a run in which nothing could be read fails', async () => {
    expect((await quadrill(project({ 'readings.csv': `${HEADER}a,never,1\n` }), QUERY)).status).toBe(1);
  });
});

describe('mistakes', () => {
  const files = {
    'broken.rq': SUMS.replace('1h', '1hr'),
    'unknown.rq': SUMS.replace('SUM(?level)', 'qf:medain(SUM(?level))'),
    'field.rq': SUMS.replace('field:level', 'field:levle'),
    'two.rq': 'SELECT * FROM STREAM <a> [RANGE 1h] FROM STREAM <b> [RANGE 1h] { ?s ?p ?o }',
    'broken.ttl': '<urn:a> <urn:b> .',
    'broken.ts': '// one\nexport default [(;',
    'none.js': 'export default 1',
    'rejects.jsonl': 'earlier\n',
  };

  test.each([
    ['broken.rq --stream readings.csv', /^broken\.rq:2:\d+: .*"hr"/],
    ['unknown.rq --stream readings.csv', /^unknown\.rq:1:\d+: unknown function/],
    ['field.rq --stream readings.csv', /levle.*sensor, timestamp, level/],
    ['missing.rq --stream readings.csv', /^missing\.rq: cannot read the query/],
    ['stored.rq --stream readings.csv', /quadrill sparql/],
    ['sums.rq', /no input for <readings>; add --stream readings=LOCATION/],
    ['sums.rq --stream sensors=readings.csv', /no stream "sensors"; it reads <readings>/],
    ['two.rq --stream readings.csv', /reads <a>, <b>/],
    ['sums.rq --stream nats://user:secret@localhost/t', /^there is no adapter for nats: (?!.*secret)/],
    ['sums.rq --stream readings.csv --mapping broken.ttl', /^broken\.ttl:1/],
    ['sums.rq --stream readings.csv --functions none.js', /^none\.js: .*not an array/],
    ['sums.rq --stream readings.csv --functions broken.ts', /^broken\.ts:2: cannot load/],
    ['sums.rq --stream readings.csv --lateness soon', /"soon" in --lateness/],
    ['sums.rq --stream readings.csv --origin May', /"May" in --origin/],
    ['sums.rq --stream readings.csv --format xml', /table, csv, json/],
  ])('query %s is refused, and changes no file', async (words, message) => {
    const folder = project(files);
    const { status, stdout, stderr } = await quadrill(folder, `query ${words} --store db --rejects rejects.jsonl`);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect([existsSync(join(folder, 'db')), contentOf(folder, 'rejects.jsonl')]).toEqual([false, 'earlier\n']);
  });

  test('an output may not replace a file that a glob reads', async () => {
    const folder = project();
    const { status } = await quadrill(folder, 'query sums.rq --stream *.csv --rejects ./readings.csv');
    expect([status, contentOf(folder, 'readings.csv')]).toEqual([2, READINGS]);
  });
});

describe('ending', () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `s${i},2022-05-01T00:00:00Z,1\n`).join('');

  test('a pipe gets all of a long output', async () => {
    const { stdout } = await quadrill(project({ 'readings.csv': HEADER + rows }), QUERY);
    expect(lastCells(stdout)).toHaveLength(30_000);
  });

  test('a reader that leaves ends the run quietly', async () => {
    const { child, printed, outcome } = start(project({ 'readings.csv': HEADER + rows }), QUERY);
    await printed('windowStart');
    child.stdout.destroy();
    expect(await outcome).toMatchObject({ status: 0, stderr: '' });
  });

  test.each(['SIGINT', 'SIGTERM'] as const)('%s stops a live run with its finished windows stored', async (signal) => {
    const folder = project();
    const { child, printed, outcome } = start(folder, 'query sums.rq --stream - --input-format csv --store db');
    child.stdin.write(READINGS);
    await printed(',b,2\n');
    child.kill(signal);
    const { status, stdout, stderr } = await outcome;
    expect([status, lastCells(stdout)]).toEqual([0, ['a,5', 'b,2']]);
    expect(stderr).toContain('reported 1');
    expect((await quadrill(folder, 'sparql stored.rq --store db')).stdout).toBe('sum\r\n2\r\n5\r\n');
  });

  test('a signal stops a run whose input has not said a word', async () => {
    const folder = project({
      'ready.mjs': "process.on('newListener', (name) => name === 'SIGTERM' && setImmediate(console.log, 'ready'));",
    });
    const { child, printed, outcome } = start(folder, 'query sums.rq --stream -', {
      NODE_OPTIONS: '--import ./ready.mjs',
    });
    await printed('ready');
    child.kill('SIGTERM');
    expect(await outcome).toMatchObject({ status: 0, stderr: expect.stringMatching(/^read 0,/) });
  });
});
