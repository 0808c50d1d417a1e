/** Layers in one process, over WebSockets on loopback. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { encodeBulletin, queryDigest } from '../../adapters/edge/bulletin.ts';
import { run, sparql } from '../../adapters/index.ts';
import { freeLink } from '../../queries/edge/layers.js';
import { scratchFolder, serving } from '../http/serving.ts';

const text = 'SELECT (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 20s STEP 10s] { [] field:v ?v }';
const T0 = Date.UTC(2024, 0, 1);
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });
let files = 0;

function layer(folder, stream, query = {}, more = {}) {
  const file = join(folder, `${files++}.json`);
  writeFileSync(file, JSON.stringify({ ...more, streams: { s: stream }, queries: { q: { text, to: [], ...query } } }));
  const stop = new AbortController();
  const seen = { reports: [], warnings: [], rejects: [] };
  const onReject = ({ kind, reason }) => seen.rejects.push(`${kind}: ${reason}`);
  const done = (async () => {
    const options = { signal: stop.signal, onWarning: (message) => seen.warnings.push(message), onReject };
    for await (const { end, rows, lacks = [] } of run(file, options))
      seen.reports.push([(+end - T0) / 1000, Number(rows[0]?.sum.value), ...lacks]);
    return seen.reports;
  })();
  done.catch(() => {});
  const close = () => {
    stop.abort();
    return done;
  };
  onTestFinished(() => close().catch(() => {}));
  return { ...seen, done, close };
}

/** `values` has one for each ten seconds. */
function site(folder, name, values, query, more = {}) {
  const from = join(folder, `${files++}.csv`);
  writeFileSync(
    from,
    values.map((v, i) => `${i === 0 ? 'time,v\n' : ''}${new Date(T0 + 10_000 * i).toISOString()},${v}\n`).join(''),
  );
  return layer(folder, { from }, { site: name, ...query }, more);
}

/** Sends a message as a site would, and gives the answer. */
async function tell(link, message) {
  return eventually(
    () =>
      new Promise((resolve, reject) => {
        const socket = new WebSocket(link);
        socket.on('error', reject).on('open', () => socket.send(message));
        socket.on('message', (answer) => resolve(String(answer), socket.terminate()));
      }),
  );
}

function progress(name, until, more = {}) {
  // A site's copy of the query may have other comments and another layout.
  const query = queryDigest(`# At ${name}.\n${text.replaceAll(' ', '\n')}`);
  const sender = { site: name, query, origin: 0, every: 10_000, live: true, lacks: [], groups: [] };
  return encodeBulletin({ ...sender, kind: 'progress', from: -Infinity, until: T0 + 1000 * until, ...more });
}

it('ends through three layers, and names the site that never came, in the store too', async () => {
  const [folder, upper, lower] = [scratchFolder(), await freeLink(), await freeLink()];
  const centre = layer(folder, { from: upper, sites: ['west', 'c', 'empty'] }, { to: 'store' }, { store: 'store' });
  const middle = layer(folder, { from: lower, sites: 'a,b', wait: '1s' }, { site: 'west', to: upper });
  const sites = [
    site(folder, 'a', [1, 2], { every: '2s', to: lower }),
    site(folder, 'c', [10, 20, 30], { every: '5s', to: upper }),
    site(folder, 'empty', [], { to: upper }),
  ];
  expect(await centre.done).toEqual([
    [10, 11, 'west/b'],
    [20, 33, 'west/b'],
    [30, 52, 'west/b'],
    [40, 30, 'west/b'],
  ]);
  await Promise.all([middle, ...sites].map(({ done }) => done));
  expect(centre.warnings).toContain(
    'q: the report from 2023-12-31T23:59:50.000Z to 2024-01-01T00:00:10.000Z lacks west/b',
  );
  const stored = await sparql('SELECT * { ?report qd:lacks "west/b" }', { store: join(folder, 'store') });
  expect(stored.rows).toHaveLength(4);
});

it("tells a server's subscribers what a report lacks, and lets no request read or open a stream of summaries", async () => {
  const link = await freeLink();
  const streams = { s: { from: link, sites: 'a,b', wait: '2s' } };
  const { url, send, folder } = await serving({ pipeline: { streams, queries: { q: { text } } } });
  const firstOf = async (path) => {
    const socket = new WebSocket(url.replace('http', 'ws') + path);
    onTestFinished(() => socket.terminate());
    return JSON.parse(await new Promise((resolve) => socket.once('message', resolve)));
  };
  const live = firstOf('/streams/q');
  const other = await send('PUT', '/queries/other', `${text} LIMIT 1`);
  expect([other.status, await other.text()]).toEqual([400, expect.stringContaining('holds only summaries')]);
  const opened = await send('PUT', '/streams/t', { from: 'http', sites: 'a' });
  expect([opened.status, await opened.text()]).toEqual([400, expect.stringContaining('pipeline file')]);
  await site(folder, 'a', [1], { to: link }).done;
  expect((await live).lacks).toEqual(['b']);
  expect((await firstOf('/streams/q?last=10')).lacks).toEqual(['b']);
});

it('lets a late summary join the open windows, and counts a repeat once, across a restart of the centre', async () => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  const start = (wait) => layer(folder, { from: link, sites: ['a', 'b', 'live'], wait }, {}, { store: 'store' });
  const first = start('300ms');
  await tell(link, progress('live', 10));
  await site(folder, 'a', [1], { to: link }).done;
  await eventually(() => expect(first.reports).toEqual([[10, 1, 'b']]));
  await first.close();
  const second = start('1m');
  await site(folder, 'a', [1], { to: link }).done;
  await site(folder, 'b', [10, 20], { to: link }).done;
  await tell(link, progress('live', 10, { kind: 'end', from: T0 + 10_000 }));
  expect(await second.done).toEqual([
    [20, 31],
    [30, 20],
  ]);
  expect(second.rejects).toEqual([expect.stringMatching(/^late: it came 10 s behind/)]);
});

it('passes a late summary on through two middle layers, to the windows that are open at the centre', async () => {
  const [folder, ...links] = [scratchFolder(), await freeLink(), await freeLink(), await freeLink()];
  const centre = layer(folder, { from: links[0], sites: 'upper' });
  layer(folder, { from: links[1], sites: 'lower' }, { site: 'upper', to: links[0] });
  const lower = layer(folder, { from: links[2], sites: 'a,b,live', wait: '300ms' }, { site: 'lower', to: links[1] });
  await tell(links[2], progress('live', 10));
  await site(folder, 'a', [1], { to: links[2] }).done;
  await eventually(() => expect(centre.reports).toEqual([[10, 1, 'upper/lower/b']]));
  for (const _ of ['once', 'again']) await site(folder, 'b', [10], { every: '5s', to: links[2] }).done;
  await tell(links[2], progress('live', 10, { kind: 'end', from: T0 + 10_000 }));
  // Of the ten seconds that were lacking, the last five held nothing, but nobody has passed that on.
  expect((await centre.done).at(-1).slice(0, 2)).toEqual([20, 11]);
  expect([lower.rejects, centre.rejects].map((rejects) => rejects.map((text) => text.slice(0, 4)))).toEqual([
    ['late'],
    ['late'],
  ]);
});

it('keeps the summaries of a site that is cut off in its store, for its next run', async () => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  const from = join(folder, 'log.jsonl');
  const line = (second, v) => `${JSON.stringify({ time: new Date(T0 + 1000 * second), v })}\n`;
  writeFileSync(from, line(0, 1) + line(10, 2) + line(20, 4) + line(30, 8));
  const start = () => layer(folder, { from, follow: true, idle: '1d' }, { site: 'a', to: link }, { store: 'store' });
  const first = start();
  await eventually(() => expect(first.warnings.join()).toContain('results wait'));
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await first.close();
  expect(first.warnings.at(-1)).toContain('they wait in its store');
  const centre = layer(folder, { from: link, sites: 'a' });
  start();
  await eventually(() => expect(centre.reports.flat()).toEqual([10, 1, 20, 3, 30, 6]));
});

it('does not take a live site that has had no record for missing', async () => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  writeFileSync(join(folder, 'log.jsonl'), '');
  const centre = layer(folder, { from: link, sites: ['a', 'quiet'], wait: '1m' });
  layer(
    folder,
    { from: 'log.jsonl', format: 'json', time: 'time', follow: true, idle: '10ms' },
    { site: 'quiet', to: link },
  );
  site(folder, 'a', [1, 2], { to: link });
  await eventually(() => expect(centre.reports.flat()).toEqual([10, 1, 20, 3]));
});

it('rejects what it cannot merge, with the reason, and goes on', async () => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  const centre = layer(folder, { from: link, sites: ['a', 'b'] });
  const changed = (at) => progress('a', 10).map((byte, i) => (i === at ? byte + 1 : byte));
  for (const [message, reason] of [
    ['{"v":1}', 'is no summary'],
    [changed(2), 'has version 2'],
    [changed(9), 'cannot be read'],
    [progress('a', 10).subarray(0, 20), 'cannot be read'],
    [progress('a', 11), 'contradict'],
    [progress('x', 10), 'not among the "sites"'],
    [progress('a', 10, { query: queryDigest('ASK {}') }), 'another query'],
    [progress('a', 11, { origin: 1000 }), 'another origin'],
    [progress('a', 0, { every: 4000 }), "a window of 4s does not divide the query's step, 10s"],
    [progress('a', 1e10), 'more than an hour ahead'],
  ])
    expect(await tell(link, message)).toContain(reason);
  expect(centre.rejects).toHaveLength(10);
  await expect(site(folder, 'a', [1], { text: `${text} LIMIT 5`, to: link }).done).rejects.toThrow('another query');
  await tell(link, progress('b', 10, { kind: 'summary', groups: [[], []] }));
  await tell(link, progress('b', 10, { kind: 'end', from: T0 + 10_000 }));
  await site(folder, 'a', [1, 2], { to: link }).done;
  expect(await centre.done).toEqual([
    [10, 1, 'b'],
    [20, 3, 'b'],
    [30, 2],
  ]);
});

it('lets in only the sites that have its token', async () => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  const withToken = (token) => link.replace('//', `//${token}@`);
  const centre = layer(folder, { from: withToken('right'), sites: 'a' });
  await expect(site(folder, 'a', [5], { to: withToken('other') }).done).rejects.toThrow('the token is wrong');
  site(folder, 'a', [1], { to: withToken('right') });
  expect((await centre.done).flat()).toEqual([10, 1, 20, 1]);
});

it('refuses subjects that two sites could share, unless they are stated to be disjoint', async () => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  const mapping = 'sources: [[in.csv~csv]], s: "urn:r:$(time)", po: [[urn:quadrill:field:v, $(v), xsd:integer]]';
  writeFileSync(join(folder, 'map.yml'), `mappings: { r: { ${mapping} } }`);
  writeFileSync(join(folder, 'in.csv'), 'time,v\n2024-01-01T00:00:00Z,3\n2024-01-01T00:00:00Z,3\n');
  const lifted = { mapping: 'map.yml', time: 'time' };
  const start = (disjoint) => layer(folder, { ...lifted, from: 'in.csv' }, { site: 'a', to: link, disjoint }).done;
  await expect(start(undefined)).rejects.toThrow('add "disjoint: true"');
  const centre = layer(folder, { ...lifted, from: link, sites: 'a' });
  await start(true);
  expect((await centre.done).flat()).toEqual([10, 3, 20, 3]);
});

it('keeps apart the blank nodes of sites that read the same path, also under one name in two layers', async () => {
  const [folder, upper, lower] = [scratchFolder(), await freeLink(), await freeLink()];
  writeFileSync(join(folder, 'in.jsonl'), '{"time":"2024-01-01T00:00:00Z","part":{"v":1}}\n');
  const from = 'FROM STREAM <s> [RANGE 10s]';
  const queries = [
    `SELECT (COUNT(*) AS ?sum) ${from} { SELECT ?p (COUNT(*) AS ?n) { [] field:part ?p } GROUP BY ?p }`,
    `SELECT (COUNT(DISTINCT ?p) AS ?sum) ${from} { [] field:part ?p }`,
  ];
  for (const text of queries) {
    const centre = layer(folder, { from: upper, sites: 'a,b,west' }, { text });
    const below = [
      layer(folder, { from: lower, sites: 'a' }, { text, site: 'west', to: upper }),
      ...[
        ['a', upper],
        ['b', upper],
        ['a', lower],
      ].map(([site, to]) => layer(folder, { from: 'in.jsonl' }, { text, site, to })),
    ];
    expect(await centre.done).toEqual([[10, 3]]);
    await Promise.all(below.map(({ done }) => done));
  }
});

it('lacks a name in every open window for which a second site of that name has other records', async () => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  const centre = layer(folder, { from: link, sites: 'a,b', wait: '1m' });
  await site(folder, 'a', [1, 2, 3, 4], { to: link }).done;
  await site(folder, 'a', [1, 2, 5, 6], { to: link }).done;
  await site(folder, 'b', [10], { to: link }).done;
  expect(await centre.done).toEqual([
    [10, 11],
    [20, 13],
    [30, 5, 'a'],
    [40, 7, 'a'],
    [50, 4, 'a'],
  ]);
  expect(centre.warnings.filter((warning) => warning.includes('two different summaries'))).toHaveLength(1);
});

it.each([
  [{}, { site: 'a', every: '3s' }, "a window of 3s does not divide the query's range, 20s"],
  [{}, { site: 'a', every: 10 }, 'needs a unit'],
  [{}, { site: 'a/b' }, 'is no name for a site'],
  [{}, { site: 'a', to: 'out.csv' }, 'one kafka:, mqtt: or ws: URL'],
  [{}, { every: '5s' }, 'is for a query with a "site"'],
  [{}, { site: 'a', text: 'SELECT * FROM STREAM <s> [RANGE 1s] { [] field:v ?v }' }, 'split at a GROUP BY'],
  [{ sites: 'a' }, { to: [], text: 'SELECT * FROM STREAM <s> [RANGE 1s] { [] field:v ?v }' }, 'split at a GROUP BY'],
  [{ sites: ['a', 'a'] }, {}, 'named twice'],
  [{ sites: 'a', lateness: '1s' }, {}, 'is for records'],
  [{ wait: '1s' }, {}, 'is for a stream with "sites"'],
])('refuses %j with %j', async (stream, query, reason) => {
  const [folder, link] = [scratchFolder(), await freeLink()];
  writeFileSync(join(folder, 'in.csv'), 'time,v\n2024-01-01T00:00:00Z,3\n');
  const from = 'sites' in stream ? link : 'in.csv';
  await expect(layer(folder, { from, ...stream }, { to: link, ...query }).done).rejects.toThrow(reason);
});
