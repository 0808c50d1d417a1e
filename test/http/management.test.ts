import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it, vi } from 'vitest';
import { Inbox } from '../../adapters/message/inbox.ts';
import { MessageLog } from '../../adapters/recovery/message-log.ts';
import { openStore } from '../../adapters/store/store.ts';
import { eventually, managing, reading, SUM } from './managing.ts';

/** Stops the server, and gives the first value of each stored result. */
async function results(server, name = 'q') {
  await server.close();
  const store = await openStore(join(server.folder, 'store'), { readOnly: true });
  const values = [...store.streams.byTime(name)].map(({ triples }) => triples[0][2].value);
  await store.close();
  return values;
}

const raw = (server, method, path, body, headers) => fetch(server.url + path, { method, body, headers });

it('lists streams and queries with their counts and destinations', async () => {
  const { ask, push } = await managing();
  expect(await ask('PUT', '/queries/q', SUM)).toMatchObject({ status: 201, outcome: 'created', text: SUM });
  await push([1, 1], [11, 2]);
  expect((await ask('GET', '/streams')).streams).toMatchObject([
    { name: 's', pushed: true, stored: false, readers: ['q'], counts: { read: 2 }, declaration: { from: 'http' } },
  ]);
  const [query] = (await ask('GET', '/queries')).queries;
  expect(query).toMatchObject({
    state: 'running',
    reads: ['s'],
    to: [{ location: 'store', written: 1 }],
    counts: { reported: 1 },
  });
  expect(query.watermark).toBe('1970-01-01T00:00:11.000Z');
  expect(query.lag).toBeGreaterThan(0);
  expect((await ask('GET', '/queries/q')).plan.length).toBeGreaterThan(0);
});

it.each([
  ['application/json', '[{"Time": "1970-01-01T00:00:01Z", "V": 3}, {"Time": "1970-01-01T00:00:02Z", "V": 4}]'],
  ['application/x-ndjson', '{"ts": "1970-01-01T00:00:01Z", " v": 3}\n{"ts": "1970-01-01T00:00:02Z", " v": 4}\n'],
  ['text/csv', 'time;V\n1970-01-01T00:00:01Z;3\n1970-01-01T00:00:02Z;4\n'],
  [
    'application/trig',
    '<x:g> <http://www.w3.org/ns/prov#generatedAtTime> "1970-01-01T00:00:01Z" . <x:g> { [] <urn:quadrill:field:v> 3, 4 }',
  ],
])('a stream with no format takes %s, and names match as in files', async (type, body) => {
  const server = await managing();
  await server.push([0, 0]);
  await server.ask('PUT', '/queries/q', SUM);
  const headers = { 'content-type': type, 'content-encoding': 'gzip' };
  const { accepted } = await (await raw(server, 'POST', '/streams/s', gzipSync(body), headers)).json();
  await eventually(async () => expect((await server.ask('GET', '/streams/s/status')).counts.read).toBe(1 + accepted));
  await server.push([11, 0]);
  expect(await results(server)).toEqual(['7']);
});

it('tells what a push lost, and keeps the reasons', async () => {
  const { ask, push } = await managing();
  await ask('PUT', '/queries/q', SUM);
  await push([15, 1]);
  const receipt = await ask('POST', '/streams/s', [reading(16, 1), { time: 'soon', v: 2 }]);
  expect(receipt).toMatchObject({ status: 200, accepted: 1, rejected: 1 });
  expect(receipt.rejects[0].reason).toContain('soon');
  await push([1, 1]);
  const kinds = async () => (await ask('GET', '/streams/s/rejects')).rejects.map(({ kind }) => kind);
  await eventually(async () => expect(await kinds()).toEqual(['late', 'rejected']));
});

it('a push of which nothing can be read is an error', async () => {
  const server = await managing({ maxBody: 1000 });
  const post = async (body, headers) => (await raw(server, 'POST', '/streams/s', body, headers)).status;
  for (const body of ['', ' ', '{"time": ', '{"v": 1}', 'hello', '<a', '{"time": "9999-01-01T00:00:00Z"}'])
    expect([body, await post(body, { 'content-type': 'application/json' })]).toEqual([body, 400]);
  expect(await post('hello, there', {})).toBe(400);
  expect(await post('time,v\n', { 'content-type': 'text/csv' })).toBe(400);
  expect(await post('[]', {})).toBe(200);
  expect(await post('{}', { 'content-encoding': 'gzip' })).toBe(400);
  expect(await post('{}', { 'content-encoding': 'zip' })).toBe(415);
  expect(await post(gzipSync(' '.repeat(1001)), { 'content-encoding': 'gzip' })).toBe(413);
  expect((await server.ask('POST', '/streams/other', {})).status).toBe(404);
});

it('a push that cannot be taken says when to send it again', async () => {
  const { send, ask } = await managing();
  const post = async () => {
    const { status, headers } = await send('POST', '/streams/s', reading(1, 1));
    return [status, headers.get('retry-after')];
  };
  const full = vi.spyOn(Inbox.prototype, 'isFull', 'get').mockReturnValue(true);
  expect(await post()).toEqual([429, '1']);
  full.mockRestore();
  vi.spyOn(MessageLog.prototype, 'append').mockRejectedValueOnce(new Error('ENOSPC'));
  expect(await post()).toEqual([503, '5']);
  expect(await post()).toEqual([200, null]);
  await eventually(async () => expect((await ask('GET', '/streams/s/status')).counts.read).toBe(1));
});

it.each([
  [
    'RML',
    `@prefix rml: <http://w3id.org/rml/> .
     <x:m> rml:logicalSource [ rml:source "in.json" ; rml:referenceFormulation rml:JSONPath ; rml:iterator "$" ] ;
       rml:subjectMap [ rml:template "x:{$.v}" ] ;
       rml:predicateObjectMap [ rml:predicate <x:p> ; rml:objectMap [ rml:reference "$.v" ] ] .`,
  ],
  [
    'YARRRML',
    { text: 'mappings:\n  m:\n    sources: [[in.json~jsonpath, $]]\n    s: urn:x:$(v)\n    po: [[urn:x:p, $(v)]]\n' },
  ],
])('takes a mapping inline, in %s', async (_, mapping) => {
  const server = await managing({ stream: { from: 'http', mapping } });
  await server.ask('PUT', '/queries/q', 'SELECT ?v FROM STREAM <s> [RANGE 10s] { ?s ?p ?v FILTER isIRI(?s) }');
  await server.push([1, 42], [11, 0]);
  expect(await results(server)).toEqual(['42']);
});

it('reads a query in the charset that the request names', async () => {
  const server = await managing();
  const text = `${SUM} # é €`;
  const bytes = Buffer.from(text.replace('€', '\x80'), 'latin1');
  const put = (type) => raw(server, 'PUT', '/queries/q', bytes, { 'content-type': type });
  expect((await put('text/plain')).status).toBe(400);
  expect((await put('application/sparql-query; charset=windows-1252')).status).toBe(201);
  const response = await server.send('GET', '/queries/q', undefined, { accept: 'application/sparql-query' });
  expect(await response.text()).toBe(text);
});

it('takes options as parameters or in JSON', async () => {
  const server = await managing();
  const origin = '1970-01-01T00:00:05Z';
  await server.ask('PUT', `/queries/q?origin=${origin}&reportEmpty`, SUM);
  await server.ask('PUT', '/queries/j', { text: SUM.replace('<s>', '<x:s>'), origin, reads: 'x:s=s' });
  expect((await server.ask('PUT', '/queries/x?orign=0', SUM)).detail).toContain('"origin"');
  await server.push([6, 1], [14, 2], [26, 4]);
  expect([await results(server), await results(server, 'j')]).toEqual([['3', '0'], ['3']]);
});

it('a wrong replacement is placed, and leaves the old query its windows', async () => {
  const server = await managing();
  await server.ask('PUT', '/queries/q', SUM);
  await server.push([1, 5]);
  expect(await server.ask('PUT', '/queries/q', `\n${SUM.replace('10s', '10hr')}`)).toMatchObject({
    status: 400,
    line: 2,
    column: expect.any(Number),
  });
  expect((await server.ask('PUT', '/queries/q', SUM.replace('<s>', '<t>'))).status).toBe(400);
  expect((await server.ask('PUT', '/queries/q', SUM)).outcome).toBe('unchanged');
  await server.push([11, 0]);
  expect(await results(server)).toEqual(['5']);
});

it.each([
  ['DELETE', undefined],
  ['PUT', { from: 'http', to: 'store' }],
])('%s on a stream first stores what was acknowledged and waits for the watermark', async (method, body) => {
  const server = await managing();
  await server.ask('PUT', '/streams/slow', { from: 'http', to: 'store', lateness: '1h', idle: '1h' });
  const records = [1, 2].map((v) => ({ v, time: `2022-05-01T00:00:0${v}Z` }));
  expect(await server.ask('POST', '/streams/slow', records)).toMatchObject({ accepted: 2 });
  expect((await server.ask(method, '/streams/slow', body)).status).toBeLessThan(300);
  expect(await results(server, 'slow')).toHaveLength(2);
});

it('refuses what does not go with the rest', async () => {
  const { ask } = await managing({ pipeline: { streams: { own: { from: 'http' } } } });
  await ask('PUT', '/queries/q', SUM);
  for (const [status, ...request] of [
    [409, 'DELETE', '/streams/s'],
    [409, 'DELETE', '/streams/own'],
    [409, 'PUT', '/queries/s', SUM],
    [404, 'DELETE', '/streams/q'],
    [400, 'PUT', '/streams/a%20b', { from: 'http' }],
    [400, 'PUT', '/streams/t', 'null'],
    [400, 'PUT', '/streams/t', { from: 'HTTP' }],
    [400, 'PUT', '/streams/t', { from: 'http', mapping: { text: 1 } }],
    [400, 'PUT', '/queries/r', ''],
    [204, 'DELETE', '/queries/q'],
    [204, 'DELETE', '/streams/s'],
  ])
    expect([request, (await ask(...request)).status]).toEqual([request, status]);
});

it('a pause withholds reports, and outlasts a restart', async () => {
  const first = await managing();
  await first.ask('PUT', '/queries/q', SUM);
  expect((await first.ask('POST', '/queries/q/pause')).state).toBe('paused');
  await first.push([1, 1], [11, 2]);
  await first.close();
  const second = await managing({ folder: first.folder });
  expect((await second.ask('GET', '/queries/q')).state).toBe('paused');
  await second.ask('POST', '/queries/q/resume');
  await second.push([12, 3], [21, 0]);
  expect(await results(second)).toEqual(['5']);
});

it('a query that ran away stays stopped after a restart, until it is resumed', async () => {
  const first = await managing({ queryState: 1 });
  await first.ask('PUT', '/queries/q', SUM);
  await first.push([1, 1]);
  await eventually(async () => expect((await first.ask('GET', '/queries/q')).state).toBe('failed'));
  await first.close();
  const { ask } = await managing({ folder: first.folder });
  expect((await ask('GET', '/queries/q')).failure.reason).toContain('its state grew');
  expect((await ask('POST', '/queries/q/resume')).state).toBe('running');
});

it('concurrent changes leave what the next start finds', async () => {
  const first = await managing();
  const changes = Array.from({ length: 18 }, (_, i) =>
    i % 5 === 4
      ? first.ask('DELETE', `/queries/q${i % 3}`)
      : first.ask('PUT', `/queries/q${i % 3}`, `${SUM} LIMIT ${i + 1}`),
  );
  for (const { status } of await Promise.all(changes)) expect([200, 201, 204, 404]).toContain(status);
  const texts = async ({ ask }) => Promise.all([0, 1, 2].map(async (i) => (await ask('GET', `/queries/q${i}`)).text));
  const before = await texts(first);
  await first.close();
  expect(await texts(await managing({ folder: first.folder }))).toEqual(before);
});

it('a query starts in the past and goes on live, across a restart', async () => {
  const stream = { from: 'http', to: 'store' };
  const first = await managing({ stream });
  await first.push([1, 1], [11, 2], [12, 4], [21, 8]);
  expect(await first.ask('PUT', '/queries/q?since=1970-01-01T00:00:10Z', SUM)).toMatchObject({ reads: ['s'] });
  await first.push([22, 16]);
  expect((await first.ask('DELETE', '/streams/s')).status).toBe(409);
  await first.close();
  const second = await managing({ stream, folder: first.folder });
  await second.push([23, 32], [31, 0]);
  await eventually(async () => expect((await second.ask('GET', '/queries/q')).watermark).toContain('00:00:31'));
  expect((await second.ask('GET', '/streams')).streams).toHaveLength(1);
  expect((await second.ask('DELETE', '/queries/q')).status).toBe(204);
  expect((await second.ask('PUT', '/queries/q?since=1970-01-01T00:01:00Z', SUM)).status).toBe(201);
  expect(await results(second)).toEqual(['6', '56']);
});

it('what is late for a query that started in the past is counted, and listed with its stream', async () => {
  const { ask, push } = await managing({ stream: { from: 'http', to: 'store' } });
  await push([1, 1], [21, 2]);
  await ask('PUT', '/queries/q?since=1970-01-01T00:00:00Z', SUM);
  await push([31, 4]);
  await eventually(async () => expect((await ask('GET', '/queries/q')).watermark).toContain('00:00:31'));
  await push([2, 8]);
  await eventually(async () => expect((await ask('GET', '/queries/q')).counts.late).toBe(1));
  expect((await ask('GET', '/streams/s/rejects')).rejects).toMatchObject([
    { kind: 'late', reason: expect.stringMatching(/^for "q", it came 29 s behind/) },
  ]);
});

it('a query that started in the past waits out the lateness once, as a live one does', async () => {
  const server = await managing({ stream: { from: 'http', to: 'store', lateness: '30s', idle: '1h' } });
  await server.ask('PUT', '/queries/q?since=1970-01-01T00:00:00Z', SUM);
  await server.ask('POST', '/streams/s', [reading(1, 1), reading(2, 2), reading(15, 4), reading(45, 8)]);
  await eventually(async () => expect((await server.ask('GET', '/queries/q')).watermark).toContain('00:00:15'));
  expect(await results(server)).toEqual(['3']);
});

it('a query cannot take the name of a stored stream that was dropped', async () => {
  const { ask, push } = await managing({ stream: { from: 'http', to: 'store' } });
  await push([1, 1]);
  await ask('DELETE', '/streams/s');
  await ask('PUT', '/streams/t', { from: 'http' });
  expect(await ask('PUT', '/queries/s?retention=1m', SUM.replace('<s>', '<t>'))).toMatchObject({
    status: 400,
    detail: expect.stringContaining('the store holds the elements of a stream under "s"'),
  });
});

it("a late entry of a batch is placed at its message's number", async () => {
  const { ask, push } = await managing();
  await ask('PUT', '/queries/q', SUM);
  await push([1, 1], [21, 2]);
  await push([22, 4], [2, 8]);
  expect((await ask('GET', '/streams/s/rejects')).rejects).toMatchObject([{ kind: 'late', line: 2 }]);
});

it('a stream that is not stored has no past', async () => {
  const { ask } = await managing();
  expect((await ask('PUT', '/queries/q?since=2020-01-01T00:00:00Z', SUM)).status).toBe(409);
});
