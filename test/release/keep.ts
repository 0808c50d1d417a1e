/**
 * `npm run keep-release`: writes kept/VERSION, the set that every later release must open. It never replaces one.
 *
 * Each job is run twice from one start, so that its elements have the same names: stopped mid-window, which gives what is
 * kept, and unbroken, which gives the answers that a later release must reach from there.
 */
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT, readJson } from '../../scripts/command.js';
import { pack } from './archive.ts';
import { onFlink } from './flink.ts';
import { followedId, onSources, type Step } from './sources.ts';
import { surface } from './surface.ts';
import { pagesOf, quadrill, quadsIn, type Request, runProgram, started, surroundings } from './user.ts';

const target = join(ROOT, 'test/release/kept', readJson(join(ROOT, 'package.json')).version);
if (existsSync(target)) {
  console.error(`${target} is kept for ever. Raise the version in package.json to write the next release's set.`);
  process.exit(1);
}

const timeOf = (second: number) => new Date(Date.UTC(2024, 0, 1, 0, 0, second)).toISOString();
const RECORDS = Array.from({ length: 56 }, (_, n) => ({
  t: timeOf(n),
  n,
  id: n % 16 < 9 ? 'a' : 'b',
  v: (n * n + 3 * n) % 13,
}));
const [FIRST, SECOND] = [RECORDS.slice(0, 19), RECORDS.slice(19, 36)];
/** It starts with a repeat, which only a job that remembers leaves out, and ends with what closes every window. */
const REST = [RECORDS[35], ...RECORDS.slice(36), { t: timeOf(200), n: 200, id: 'a', v: 0 }];

const pushes = (records: object[], ...streams: string[]) =>
  streams.map((name): Request => ['POST', `/streams/${name}`, records]);
const STREAMS = ['s', 'mapped', 'registered'];
const total = (stream: string) =>
  `SELECT (SUM(?v) AS ?sum) FROM STREAM <${stream}> [RANGE 24s STEP 8s] { [] field:v ?v }`;
const REGISTRATIONS: Request[] = [
  ['PUT', '/streams/registered', { from: 'http', time: 't', idle: '20d' }],
  ['PUT', '/queries/total', { text: total('urn:input'), reads: 'urn:input=registered', origin: timeOf(3) }],
  ['PUT', '/queries/paused', { text: total('registered') }],
  ['POST', '/queries/paused/pause'],
  [
    'PUT',
    '/queries/stored-graph',
    {
      text: 'SELECT ?room (COUNT(*) AS ?n) FROM <urn:rooms> FROM STREAM <s> [RANGE 24s STEP 8s] { [] field:v ?v . [] field:v ?v ; field:id ?id . ?room <urn:has> ?id } GROUP BY ?room',
    },
  ],
];
/** It is registered when the first records are stored, and is past them at the stop. */
const SINCE: Request = ['PUT', '/queries/since', { text: total('s'), since: timeOf(5) }];
/** A page of /ldes has 250, so one is full at the stop, and the next fills after it. */
const paged = (from: number) => Array.from({ length: 260 }, (_, n) => ({ t: timeOf(from + n) }));
const LAST_PUSHES = [...pushes(REST, ...STREAMS), ...pushes(paged(260), 'paged')];

/** `closed` is the end of the last window that the records close. */
const readings = (records: typeof RECORDS, closed: number): Step => ({
  rows: records.map(({ t, v }) => `${t},${v}\n`).join(''),
  topic: records.map((record) => JSON.stringify(record)),
  awaited: Object.fromEntries(
    ['of-file.csv', 'of-topic.csv'].map((name) => [name, `Z,${timeOf(closed).slice(0, 19)}`]),
  ),
});
const request = (ask: string): Step => ({ requests: [JSON.stringify({ ask })], awaited: { 'responses.csv': ask } });
const BEFORE_STOP = [readings([...FIRST, ...SECOND], 32), request('first'), request('second')];
// It lies among the entries that are fetched again, and is rejected only once.
BEFORE_STOP[0].topic.splice(-1, 0, 'no JSON');
/** The first request comes before any reading, so only the checkpoint tells its time. */
const AFTER_STOP = [request('third'), readings(REST.slice(1), 72), request('fourth')];

const ROOMS = `INSERT DATA { GRAPH <urn:rooms> { <urn:hall> <urn:has> "a", "b" ; <urn:name> "Saal"@de, "é😀\\n" ; <urn:size> 1.50, 2e1, 007, true ; <urn:part> [] } }`;

/** Until a store has stood still for two seconds. */
async function settled(store: string): Promise<string[]> {
  for (let before = -1; ; await sleep(2000)) {
    const quads = await quadsIn(store);
    if (quads.length === before) return quads;
    before = quads.length;
  }
}

async function play(folder: string, isBroken: boolean) {
  const [main, centre] = [await started(folder, 'pipeline.yaml'), await started(folder, 'centre.yaml')];
  const site = await started(folder, 'site.yaml');
  await main.send([...pushes(FIRST, ...STREAMS), ...pushes(paged(0), 'paged')]);
  await site.send(pushes(FIRST, 's'));
  await Promise.all(['store', 'centre'].map((store) => settled(join(folder, store))));
  await main.send([SINCE, ...pushes(SECOND, ...STREAMS)]);
  // What the site makes from here on stays in its spool.
  if (isBroken) await centre.close();
  await site.send(pushes(SECOND, 's'));
  if (!isBroken) await Promise.all([main.send(LAST_PUSHES), site.send(pushes(REST, 's'))]);
  await Promise.all(['store', 'centre'].map((store) => settled(join(folder, store))));
  const pages = await pagesOf(main.url, '/ldes/paged');
  const failed = (await main.get('/queries')).queries.filter(({ state }) => state === 'failed');
  for (const server of [main, site, centre]) await server.close();
  const troubles = [...failed, ...main.warnings];
  if (troubles.length > 0) throw new Error(JSON.stringify(troubles));
  return { pages, store: await quadsIn(join(folder, 'store')), centre: await quadsIn(join(folder, 'centre')) };
}

async function playSources(stopped: string, unbroken: string) {
  const { outputs } = await onSources(unbroken, [...BEFORE_STOP, ...AFTER_STOP]);
  await onSources(stopped, BEFORE_STOP);
  // The watermark is at second 32, so the readings from the 34th on wait.
  const starts = { topic: 33, requests: 2 };
  return { past: BEFORE_STOP, rest: AFTER_STOP, followedId: followedId(stopped), outputs, starts };
}

const scratch = mkdtempSync(join(tmpdir(), 'quadrill-keep-'));
const { webhook, close } = await surroundings();
try {
  const [stopped, unbroken] = [join(scratch, 'stopped'), join(scratch, 'unbroken')];
  cpSync(join(ROOT, 'test/release/project'), stopped, { recursive: true });
  const printed = await runProgram(stopped);
  writeFileSync(join(scratch, 'rooms.ru'), ROOMS);
  await quadrill(stopped, 'sparql', '../rooms.ru', '--store', 'store');
  const first = await started(stopped, 'pipeline.yaml');
  await first.send([...REGISTRATIONS, ['GET', '/ldes/paged']]).finally(first.close);
  cpSync(stopped, unbroken, { recursive: true });
  const expected = {
    printed,
    webhook,
    atStop: await play(stopped, true),
    atEnd: await play(unbroken, false),
    csv: readFileSync(join(unbroken, 'panes.csv'), 'utf8'),
    rest: { store: LAST_PUSHES, site: pushes(REST, 's') },
    sources: await playSources(stopped, unbroken),
    flink: {
      savepoint: (await onFlink(stopped, [...FIRST, ...SECOND])).savepoint,
      records: [...FIRST, ...SECOND, ...REST],
      reports: (await onFlink(stopped, [...FIRST, ...SECOND, ...REST])).reports,
    },
  };
  writeFileSync(join(stopped, 'expected.json'), JSON.stringify(expected));
  await quadrill(stopped, 'dump', 'dump.nq', '--store', 'store');
  // A backup has no free pages, in which anything may linger.
  for (const store of ['store', 'site', 'centre', 'sources']) {
    await quadrill(stopped, 'backup', '../backup', '--store', store);
    rmSync(join(stopped, store), { recursive: true });
    renameSync(join(scratch, 'backup'), join(stopped, store));
  }
  const [packed, names] = [pack(stopped, [scratch, ROOT, `${homedir()}/`]), await surface()];
  mkdirSync(target, { recursive: true });
  writeFileSync(join(target, 'stored.br'), packed);
  writeFileSync(join(target, 'surface.txt'), `${names.join('\n')}\n`);
  console.log(`${target}: ${packed.length} bytes and ${names.length} public names`);
} finally {
  close();
  rmSync(scratch, { recursive: true, force: true });
}
