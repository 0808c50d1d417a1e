import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { loadFunctions } from '../../adapters/pipeline/functions.ts';
import { Job } from '../../adapters/pipeline/job.ts';
import { parseQuery } from '../../engine/language/parse.ts';

const folder = mkdtempSync(join(tmpdir(), 'quadrill-sides-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, lines) {
  writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  return join(folder, name);
}

/** Three readings a second, and a long silence in the middle. */
const timeOf = (i) => new Date(1.7e12 + 1000 * Math.floor(i / 3) + (i > 9000 ? 7e6 : 0)).toISOString();
/** More rows than two turns hold, and one that is rejected. */
const CSV = file('a.csv', [
  'time,k,v',
  ...Array.from({ length: 17_000 }, (_, i) => `${i === 9999 ? 'never' : timeOf(i)},${(i * i) % 37},${(i * 7) % 101}`),
]);
/** Subjects and whole triples are stated again and again. */
const QUADS = file(
  'a.nq',
  Array.from({ length: 9000 }, (_, i) => [
    `<urn:g${i}> <http://www.w3.org/ns/prov#generatedAtTime> "${timeOf(i)}"^^<http://www.w3.org/2001/XMLSchema#dateTime> .`,
    `<urn:s${i % 11}> <urn:v> "${i % 4}" <urn:g${i}> .`,
    `<urn:s${i % 7}> <urn:w> "${i % 5}" <urn:g${i}> .`,
  ]).flat(),
);
const READING = '[] field:k ?k ; field:v ?v';
const HIGHEST = `SELECT ISTREAM ?k ?v FROM STREAM <s> [RANGE 60s STEP 40s]
  { ${READING} FILTER NOT EXISTS { [] field:k ?k ; field:v ?w FILTER (?w > ?v) } }`;
const MEAN = `SELECT (AVG(?v) AS ?a) FROM STREAM <s> [RANGE 7m STEP 3m] { ${READING} }`;
const NEW_HIGHS = HIGHEST.replace('SELECT ISTREAM ?k ?v', 'CONSTRUCT ISTREAM { [] <urn:of> ?k ; <urn:is> ?v }');
const STAR = 'SELECT ?v (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 4s STEP 3s] { ?s <urn:v> ?v ; <urn:w> ?w } GROUP BY ?v';

async function jobOf(workers, path, texts, more = {}) {
  const seen = { reports: texts.map(() => []), order: [], notices: [] };
  const onWarning = (message) => void seen.notices.push(message);
  const functions = await loadFunctions([], onWarning);
  const queries = texts.map((text, i) => ({ name: `q${i}`, query: parseQuery(text, functions.known), to: [] }));
  const streams = [{ name: 's', from: [path].flat() }];
  const job = new Job(
    { data: [], graphs: [], readFrom: [], functions, workers, queries, streams, ...more },
    {
      onWarning,
      onReject: (reject) => void seen.notices.push(reject),
      onReport({ query, iri, rows }) {
        seen.reports[query.slice(1)].push(`${iri} ${rows.map((row) => row.map((term) => term?.value)).join('|')}`);
        seen.order.push(query);
      },
    },
  );
  return { job, seen };
}

async function outcome(...settings) {
  const { job, seen } = await jobOf(...settings);
  await job.run(new AbortController().signal);
  return { ...seen, counts: { ...job.counts, progress: undefined } };
}

const explain = async (...settings) => (await jobOf(...settings)).job.explain();

it.each([
  ['a negation by key, beside a mean', 3, [file('none.csv', []), CSV], [HIGHEST, MEAN, NEW_HIGHS]],
  ['stars on N-Quads', 2, QUADS, [STAR, STAR.replace('; <urn:w> ?w', 'MINUS { ?s <urn:w> "1" }')]],
])('gives what one thread gives for %s', { timeout: 120_000 }, async (_, workers, path, texts) => {
  const expected = await outcome(1, path, texts);
  for (const reports of expected.reports) expect(reports.length).toBeGreaterThan(20);
  expect(await explain(workers, path, texts)).toContain(`<s> is read by each of ${workers} workers`);
  expect(await outcome(workers, path, texts)).toEqual(expected);
});

it.each([
  [[`SELECT ?v FROM STREAM <s> [RANGE 1h] { ${READING} FILTER (?v > 99) }`], {}, 'in slices of time'],
  [[HIGHEST], { store: join(folder, 'store') }, 'in slices of time'],
  [[HIGHEST, `SELECT ?v FROM STREAM <s> [NOW] { ${READING} }`], {}, 'on one thread: .*"q1" needs every record'],
])('explain says how a stream is read where it has no sides: %#', async (texts, more, reason) => {
  expect(await explain(2, CSV, texts, more)).toMatch(new RegExp(`<s> is read .*${reason}`));
});

it('creates no output if the files cannot be opened', { timeout: 120_000 }, async () => {
  const location = join(folder, 'out.csv');
  const query = parseQuery(HIGHEST);
  const queries = [{ name: 'q0', query, to: [{ location }] }];
  await expect(outcome(2, file('empty.csv', []), [HIGHEST], { queries })).rejects.toThrow('it is empty');
  expect(existsSync(location)).toBe(false);
});

it.each([3500, 8192, 8193, 11_040])(
  'fails at record %i after the reports of one thread',
  async (at) => {
    const row = (i) => `${timeOf(i)},${i % 37},${i === at ? '"1,234"' : (i * 7) % 101}`;
    const path = file(`faulty-${at}.csv`, ['time,k,v', ...Array.from({ length: 12_000 }, (_, i) => row(i))]);
    const failing = async (workers) => {
      const { job, seen } = await jobOf(workers, path, [HIGHEST, MEAN]);
      await expect(job.run(new AbortController().signal)).rejects.toThrow('1,234 may mean');
      return { ...seen, reported: job.counts.reported };
    };
    const expected = await failing(1);
    expect(expected.reported).toBeGreaterThan(20);
    expect(await failing(2)).toEqual(expected);
  },
  60_000,
);
