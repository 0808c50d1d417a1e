/** Real threads, through the built command, the library and the server. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defineKeyed, explain, query } from '../../adapters/index.ts';
import { quadrill, start } from '../cli/command.ts';
import { PUSHED, reading } from '../http/raw.ts';
import { serving } from '../http/serving.ts';
import { project } from '../pipeline/project.ts';

const PATIENCE = { timeout: 30_000 };
const MODULE = `import { threadId } from 'node:worker_threads';
import { defineKeyed } from 'quadrill';
const keyed = (name, next, more) => defineKeyed({ name: 'urn:t:' + name, arity: 2, initial: () => ({ sum: 0 }), next, ...more });
export default [
  keyed('sum', ({ state }, v) => (state.sum += v)),
  keyed('thread', () => threadId),
  keyed('picky', (_, v) => { if (v === 3) throw new Error('not three'); return v; }),
  keyed('exit', (_, v) => (v === 3 ? process.exit(7) : v)),
  keyed('crash', (_, v) => { if (v === 3) process.nextTick(() => { throw new Error('out of the blue'); }); return v; }),
];`;
const rows = Array.from({ length: 3000 }, (_, i) => `${1_650_000_000 + i},s${(i * i) % 7},${(i * 5) % 11}`);
const READING = '[] field:id ?id ; field:v ?v';
const calling = (call, window = '[RANGE 10m STEP 5m]') =>
  `SELECT ?id ?v ?out FROM STREAM <s> ${window} { ${READING} BIND (${call} AS ?out) }`;
const folderWith = (text, files = {}) =>
  project({ 's.csv': `time,id,v\n${rows.join('\n')}\n`, 'f.mjs': MODULE, 'q.rq': text, ...files });
const QUERY = 'query q.rq --stream s.csv --functions f.mjs';

async function valuesOf(text, options) {
  const values = [];
  for await (const report of query(text, options)) values.push(...report.rows.map(({ out }) => out));
  return values;
}

describe('the command', () => {
  it("gives one thread's output for HTM, a user's function and a detector above them", async () => {
    const folder = folderWith(
      `SELECT * FROM STREAM <s> [RANGE 10m STEP 5m] { ${READING}
        BIND (qf:htmScore(?id, ?v, '{"min":0,"max":10,"probation":50}') AS ?score)
        BIND (<urn:t:sum>(?v, ?score) AS ?sum) BIND (qf:zScore(?id, ?sum) AS ?z) }`,
    );
    const [one, three] = [await quadrill(folder, QUERY), await quadrill(folder, `${QUERY} --workers 3`)];
    expect(one.stdout.split('\n').length).toBeGreaterThan(2 * rows.length);
    expect(three).toMatchObject({ status: 0, stdout: one.stdout });
  });

  it("keeps each key on one of the pipeline file's workers, and uses them all", async () => {
    const text = calling('<urn:t:thread>(?id, ?v)', '[RANGE 1d]').replace('?id ?v ?out', 'DISTINCT ?id ?out');
    const pipeline = {
      workers: 2,
      functions: 'f.mjs',
      streams: { s: { from: 's.csv' } },
      queries: { q: { text, to: '-' } },
    };
    const { stdout } = await quadrill(folderWith('', { 'p.json': JSON.stringify(pipeline) }), 'run p.json');
    const threads = stdout
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').at(-1));
    expect(threads.sort()).toEqual(['1', '1', '2', '2']);
  });

  it('reports on a live stream with no more input to push the calls along', async () => {
    const folder = folderWith(calling('<urn:t:sum>(?id, ?v)', '[RANGE 1s]'));
    const { child, printed, outcome } = start(folder, 'query q.rq --stream - --functions f.mjs --workers 2');
    child.stdin.write('time,id,v\n1650000000,a,20\n1650000000,a,22\n1650000001,a,1\n');
    await printed('a,22,42');
    child.stdin.end();
    expect(await outcome).toMatchObject({ status: 0, stdout: expect.stringContaining('a,1,43') });
  });

  it.each([
    ['exit', 'it exited with status 7'],
    ['crash', 'out of the blue'],
  ])('says why a worker died: %s', async (name, reason) => {
    const { child, outcome } = start(
      folderWith(calling(`<urn:t:${name}>(?id, ?v)`)),
      'query q.rq --stream - --functions f.mjs --workers 2',
    );
    child.stdin.write('time,id,v\n1650000000,a,3\n1650000001,a,1\n');
    const { status, stderr } = await outcome;
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`worker [12] of 2 has died: ${reason}`));
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it.each(['0', '1.5', 'many', '129'])('refuses --workers %s', async (count) => {
    const { status, stderr } = await quadrill(folderWith(calling('1')), `${QUERY} --workers ${count}`);
    expect(status).toBe(2);
    expect(stderr).toContain(`--workers must be a whole number from 1 to 128, not "${count}"`);
  });
});

describe('the library', () => {
  const streams = (values, gap = 1) => ({
    s: { from: values.map((v, i) => ({ time: 1_650_000_000 + i * gap, id: 1, v })) },
  });

  it('every kind of term crosses to a worker and back unchanged', async () => {
    const terms = `<urn:a> "text" "Wort"@de 21.50 007 123456789012345678901234567890 2e1 "NaN"^^xsd:double "1"^^xsd:int true
      "2022-05-01T00:00:00+02:00"^^xsd:dateTime "P1M2D"^^xsd:duration "x"^^xsd:integer "y"^^<urn:type> "" 0`;
    const text = `SELECT (CONCAT(STR(?b), " ", COALESCE(STR(?b + ?b), STR(YEAR(?b)), "")) AS ?also) (?b AS ?out)
      FROM STREAM <s> [NOW] { { [] field:v ?v VALUES ?term { ${terms} } } BIND (qf:lag(?term, ?term) AS ?b) }`;
    const reportsWith = async (workers) => {
      const all = [];
      for await (const report of query(text, { streams: streams([1, 2]), workers })) all.push(...report.rows);
      return all;
    };
    const expected = await reportsWith(1);
    expect(expected.filter(({ out }) => out !== undefined)).toHaveLength(16);
    expect(await reportsWith(2)).toEqual(expected);
  });

  it("a module's function that throws gives an unbound result and a warning", async () => {
    const warnings = [];
    const options = { streams: streams([2, 3, 4]), functions: [join(folderWith(''), 'f.mjs')], workers: 2 };
    const values = await valuesOf(calling('<urn:t:picky>(?id, ?v)', '[NOW]'), {
      ...options,
      onWarning: (it) => warnings.push(it),
    });
    expect(values.map((term) => term?.value)).toEqual(['2', undefined, '4']);
    expect(warnings).toEqual([expect.stringContaining('not three')]);
  });

  it('a definition stays on the main thread, with a warning', async () => {
    const warnings = [];
    const functions = [defineKeyed({ name: 'urn:t:nth', initial: () => ({ n: 0 }), next: ({ state }) => ++state.n })];
    const options = { streams: streams([5, 5]), functions, workers: 2, onWarning: (it) => warnings.push(it) };
    expect((await valuesOf(calling('<urn:t:nth>(?id)', '[NOW]'), options)).map(({ value }) => value)).toEqual([
      '1',
      '2',
    ]);
    expect(warnings[0]).toContain('workers load functions from modules only');
  });

  it.each([
    [10, [undefined, '1']],
    [11, [undefined, undefined]],
  ])('keys expire after 10 s: a gap of %i s', async (gap, expected) => {
    const options = { streams: streams([1, 2], gap), keyExpiry: '10s', workers: 2 };
    expect((await valuesOf(calling('qf:lag(?id, ?v)', '[NOW]'), options)).map((term) => term?.value)).toEqual(expected);
  });

  it.each([
    ['qf:zScore(STR(?id), ?v)', /split: qf:zScore by STR\(\?id\), over 3 workers/],
    ['?v + 1', /split: by timestamp, into rows that merge/],
    ['qf:lag(?id, RAND()) + RAND()', /split: none: .* both before and after a keyed function/],
  ])('explain tells the split of %s', async (call, line) => {
    expect(await explain(calling(call), { workers: 3, onWarning() {} })).toMatch(line);
  });
});

describe('the server', () => {
  const pipeline = { workers: 2, streams: { s: PUSHED } };
  const LAGS = 'SELECT ?before FROM STREAM <s> [RANGE 1s] { [] field:v ?v BIND (qf:lag(1, ?v) AS ?before) }';
  const stored = async ({ send }) => {
    const text = 'SELECT ?before { [] field:before ?before } ORDER BY ?before';
    const { results } = await (await send('GET', `/sparql?query=${encodeURIComponent(text)}`)).json();
    return results.bindings.map(({ before }) => before.value);
  };

  it('splits a query that is registered later, whose state outlives a restart with other workers', async () => {
    const first = await serving({ pipeline });
    expect((await first.send('PUT', '/queries/q', LAGS)).status).toBe(201);
    await first.send('POST', '/streams/s', [reading(1, 10), reading(2, 20), reading(3, 30)]);
    await expect.poll(() => stored(first), PATIENCE).toEqual(['10']);
    await first.close();
    const second = await serving({ pipeline: { ...pipeline, workers: 3 }, folder: first.folder });
    await second.send('POST', '/streams/s', [reading(4, 40), reading(5, 50)]);
    await expect.poll(() => stored(second), PATIENCE).toEqual(['10', '20', '30']);
    expect((await second.send('DELETE', '/queries/q')).ok).toBe(true);
  });

  it('stops a query alone when it runs away above a call', async () => {
    const server = await serving({ pipeline, queryTime: 400 });
    const { send } = server;
    await send('PUT', '/queries/good', LAGS);
    const pattern = '[] field:v ?v BIND (qf:lag(1, ?v) AS ?w) FILTER (REPLACE(STR(?w), "a.*b|a", "") = "")';
    await send('PUT', '/queries/bad', `SELECT ?v FROM STREAM <s> [RANGE 1s] { ${pattern} }`);
    await send('POST', '/streams/s', [reading(1, 'a'.repeat(500_000)), reading(2, 1000), reading(3, 0), reading(4, 0)]);
    await expect
      .poll(async () => (await (await send('GET', '/health')).json()).failed, PATIENCE)
      .toMatchObject([{ name: 'bad', reason: expect.stringContaining('more than 0.4 s') }]);
    await expect.poll(() => stored(server), PATIENCE).toContain('1000');
  });

  it('stops when a worker dies', async () => {
    const queries = { q: { text: calling('<urn:t:exit>(?id, ?v)') } };
    const { send, stopped, close } = await serving({
      pipeline: { ...pipeline, functions: 'f.mjs', queries },
      folder: folderWith(''),
    });
    const ended = expect(stopped).rejects.toThrow('has died: it exited with status 7');
    await send(
      'POST',
      '/streams/s',
      [1, 2].map((second) => ({ ...reading(second, 3), id: 1 })),
    );
    await ended;
    await close().catch(() => {});
  });

  it("stops a query alone when the workers' models pass the limit on state", async () => {
    const server = await serving({ pipeline, queryState: 8 << 20 });
    const { send } = server;
    await send('PUT', '/queries/good', LAGS);
    const call = `qf:htmScore(?v, ?v, '{"min":0,"max":5000}')`;
    await send(
      'PUT',
      '/queries/bad',
      `SELECT ?score FROM STREAM <s> [RANGE 1d] { [] field:v ?v BIND (${call} AS ?score) }`,
    );
    await send(
      'POST',
      '/streams/s',
      Array.from({ length: 300 }, (_, v) => reading(1, v)),
    );
    await send('POST', '/streams/s', [reading(2, 1000), reading(3, 0), reading(4, 0)]);
    await expect
      .poll(async () => (await (await send('GET', '/health')).json()).failed, PATIENCE)
      .toMatchObject([{ name: 'bad', reason: expect.stringMatching(/its state grew past.*set keyExpiry/) }]);
    await expect.poll(() => stored(server), PATIENCE).toContain('1000');
  });
});
