import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder, serving } from './serving.ts';

const MEAN = 'SELECT (AVG(?t) AS ?mean) FROM STREAM <readings> [RANGE 1m] WHERE { [] field:t ?t }';
const XSD = 'http://www.w3.org/2001/XMLSchema#';
const at = (seconds, t) => ({ time: new Date(Date.UTC(2022, 4, 1, 0, 0, seconds)).toISOString(), t });
const RECORDS = [at(10, 20), at(40, 22), at(70, 30), at(130, 0)];

async function withStream(declaration = { to: 'store' }, settings = {}) {
  const server = await serving(settings);
  await server.send('PUT', '/streams/readings', { from: 'http', format: 'json', ...declaration });
  return server;
}

/** `next` gives the next event that is no heartbeat, and undefined at the end. */
async function trial({ url }, text, parameters = '') {
  const leaving = new AbortController();
  const response = await fetch(`${url}/trial${parameters}`, { method: 'POST', body: text, signal: leaving.signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let held = '';
  const next = async () => {
    while (!held.includes('\n\n')) {
      const { done, value } = await reader.read();
      if (done) return undefined;
      held += value;
    }
    const [block] = held.split('\n\n');
    held = held.slice(block.length + 2);
    return { event: /^event: (.*)/.exec(block)?.[1], ...JSON.parse(/^data: (.*)/m.exec(block)[1]) };
  };
  const mean = async () => Number((await next()).results.bindings[0].mean.value);
  return { status: response.status, next, mean, leave: () => leaving.abort() };
}

describe('POST /explain', () => {
  it('gives the plan that the query gets when it is registered, and registers nothing', async () => {
    const { send } = await withStream();
    const explained = await (await send('POST', '/explain', MEAN)).json();
    expect(explained).toMatchObject({ form: 'select', variables: ['mean'], reads: ['readings'], warnings: [] });
    expect(await (await send('GET', '/queries')).json()).toEqual({ queries: [] });
    const { plan } = await (await send('PUT', '/queries/mean', MEAN)).json();
    expect(plan.length).toBeGreaterThan(1);
    expect(explained.plan).toEqual(plan);
  });

  it.each([
    ['SELECT * FROM STREAM <readings> [RANGE 1m]\nWHERE { ?s ?p "😀" ] }', 2, 20],
    ['SELECT *\nFROM STREAM <other> [RANGE 1m] WHERE { ?s ?p ?o }', 2, expect.any(Number)],
    ['SELECT (qf:nope(?o) AS ?x) FROM STREAM <readings> [RANGE 1m] WHERE { ?s ?p ?o }', 1, 9],
  ])('places the fault of %j', async (text, line, column) => {
    const { send } = await withStream();
    for (const path of ['/explain', '/trial'])
      expect(await (await send('POST', path, text)).json()).toMatchObject({ status: 400, line, column });
  });

  it('lets a reader explain, but neither load files nor try', async () => {
    const [read, write] = ['r'.repeat(20), 'w'.repeat(20)];
    const { send } = await serving({ readTokens: [read], writeTokens: [write] });
    const as = (token) => ({ authorization: `Bearer ${token}` });
    await send('PUT', '/streams/readings', { from: 'http' }, as(write));
    const statusOf = async (path, headers) => (await send('POST', path, MEAN, headers)).status;
    expect(await statusOf('/explain')).toBe(401);
    expect(await statusOf('/explain', as(read))).toBe(200);
    expect(await statusOf('/explain?reason=rdfs', as(read))).toBe(403);
    expect(await statusOf('/trial', as(read))).toBe(403);
    expect(await statusOf('/explain?rules=own.n3', as(write))).toBe(403);
  });
});

describe('POST /trial', () => {
  it('answers on a stream that is not stored, which has no past', async () => {
    const server = await withStream({});
    const tried = await trial(server, MEAN, '?since=recent');
    expect(await tried.next()).toMatchObject({ event: 'start', variables: ['mean'], since: null });
    await server.send('POST', '/streams/readings', RECORDS);
    expect([await tried.mean(), await tried.mean()]).toEqual([21, 30]);
    tried.leave();
    expect((await server.send('POST', '/trial?since=2022-01-01T00:00:00Z', MEAN)).status).toBe(409);
  });

  it('starts in the stored past, goes on live, and leaves nothing', async () => {
    const server = await withStream();
    await server.send('POST', '/streams/readings', RECORDS);
    const count = async ({ send }) =>
      (await send('GET', '/sparql?query=SELECT (COUNT(*) AS ?n) {{?s ?p ?o} UNION {GRAPH ?g {?s ?p ?o}}}')).text();
    const tried = await trial(server, MEAN, '?since=recent');
    expect(await tried.next()).toMatchObject({ event: 'start', since: expect.stringMatching(/^2022-04-30T23:/) });
    expect([await tried.mean(), await tried.mean()]).toEqual([21, 30]);
    await server.send('POST', '/streams/readings', [at(190, 1)]);
    expect(await tried.mean()).toBe(0);

    const twin = await withStream();
    await twin.send('POST', '/streams/readings', [...RECORDS, at(190, 1)]);
    await twin.close();
    // The server's last checkpoint is taken while the trial runs.
    await server.close();
    expect(await tried.next()).toMatchObject({ event: 'close', code: 1001 });
    const [again, twinAgain] = [await serving({ folder: server.folder }), await serving({ folder: twin.folder })];
    expect(await (await again.send('GET', '/queries')).json()).toEqual({ queries: [] });
    expect(await count(again)).toContain('"n"');
    expect(await count(again)).toBe(await count(twinAgain));
    expect(again.logs.filter(({ level }) => level > 30)).toEqual([]);
  });

  it("reads a query's results, and does not keep that query from being dropped", async () => {
    const server = await withStream();
    await server.send('PUT', '/queries/mean', MEAN);
    const tried = await trial(server, 'SELECT (?m * 2 AS ?mean) FROM STREAM <mean> [NOW] WHERE { [] field:mean ?m }');
    await tried.next();
    await server.send('POST', '/streams/readings', RECORDS);
    expect(await tried.mean()).toBe(42);
    expect((await server.send('DELETE', '/queries/mean')).status).toBe(204);
    let last = await tried.next();
    while (last.event === undefined) last = await tried.next();
    expect(last).toMatchObject({ event: 'close', reason: '<mean> was dropped or replaced' });
  });

  it('runs eight at once, and frees the place of one whose client has gone', async () => {
    const server = await withStream();
    const trials = await Promise.all(Array.from({ length: 8 }, () => trial(server, MEAN)));
    expect((await trial(server, MEAN)).status).toBe(429);
    trials[0].leave();
    await expect.poll(async () => (await trial(server, MEAN)).status).toBe(200);
  });

  it('is stopped by the limit on state, though it takes no checkpoint', { timeout: 30_000 }, async () => {
    const server = await withStream({}, { queryState: 2000 });
    const tried = await trial(server, 'SELECT ?t FROM STREAM <readings> [RANGE 1d] { [] field:t ?t }');
    await tried.next();
    await server.send(
      'POST',
      '/streams/readings',
      Array.from({ length: 300 }, (_, i) => at(i, i)),
    );
    expect(await tried.next()).toMatchObject({ event: 'close', reason: expect.stringContaining('its state grew') });
  });

  it('is stopped by the limit on time, alone', async () => {
    const server = await withStream({}, { queryTime: 100 });
    const patterns = [...'abcde'].map((name) => `[] field:t ?${name} .`).join(' ');
    const tried = await trial(
      server,
      `SELECT (SUM(?a*?b*?c*?d*?e) AS ?n) FROM STREAM <readings> [RANGE 1m] { ${patterns} }`,
    );
    await tried.next();
    await server.send(
      'POST',
      '/streams/readings',
      Array.from({ length: 62 }, (_, i) => at(i, i)),
    );
    expect(await tried.next()).toMatchObject({ event: 'close', reason: expect.stringContaining('limit on query') });
    expect(await (await server.send('GET', '/health')).json()).toEqual({ status: 'ok', failed: [] });
  });
});

it("lists the functions, the user's own too", async () => {
  const folder = scratchFolder();
  const definition = "{ kind: 'scalar', name: 'urn:own:same', arity: [1, 1], prepare: () => (term) => term }";
  writeFileSync(join(folder, 'own.mjs'), `export default [${definition}];`);
  const { send } = await serving({ folder, pipeline: { functions: ['own.mjs'] } });
  const { functions } = await (await send('GET', '/functions')).json();
  expect(functions).toContainEqual({ name: 'urn:own:same', kind: 'scalar', minArguments: 1, maxArguments: 1 });
  expect(functions).toContainEqual({ name: 'CONCAT', kind: 'scalar', minArguments: 0, maxArguments: null });
  expect(functions.map(({ name }) => name)).not.toContain('+');
});

it.each([[{}], [{ to: 'store' }]])('lists the predicates of a stream declared with %j', async (declaration) => {
  const { send } = await withStream(declaration);
  const predicates = async () => (await (await send('GET', '/streams/readings/predicates')).json()).predicates;
  expect(await predicates()).toEqual([]);
  await send('POST', '/streams/readings', RECORDS);
  await expect.poll(predicates).toContainEqual({ iri: 'urn:quadrill:field:t', datatype: `${XSD}integer` });
  expect((await send('GET', '/streams/other/predicates')).status).toBe(404);
});
