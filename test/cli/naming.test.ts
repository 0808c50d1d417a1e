import { join } from 'node:path';
import { expect, test } from 'vitest';
import { query } from '../../adapters/index.ts';
import { HEADER, project, SUMS } from '../pipeline/project.ts';
import { quadrill } from './command.ts';

const STORED = `SELECT ?name (SUM(?sum) AS ?total)
{ ?row qd:report/qd:query ?name . GRAPH ?row { [] field:sum ?sum } } GROUP BY ?name ORDER BY ?name`;

async function totals(folder) {
  const { stdout } = await quadrill(folder, 'sparql - --store db', STORED);
  return stdout.trim().split(/\r?\n/).slice(1);
}

test.each([
  ['sums.rq', '', 'sums,15'],
  ['sums.rq', '--name daily', 'daily,15'],
  ['registered.rq', '', 'own,15'],
  ['registered.rq', '--name daily', 'daily,15'],
  ['readings.rq', '', 'query,15'],
])('the results of %s %s are stored as %s', async (file, flags, total) => {
  const folder = project({ 'registered.rq': `REGISTER QUERY own AS ${SUMS}`, 'readings.rq': SUMS });
  await quadrill(folder, `query ${file} --stream readings.csv --store db ${flags}`);
  expect(await totals(folder)).toEqual([total]);
});

test('queries of one text and different names keep their own results', async () => {
  const folder = project({ 'other.csv': `${HEADER}a,2022-05-01T00:10:00Z,100\n` });
  await quadrill(folder, 'query sums.rq --stream readings.csv --store db --name north');
  await quadrill(folder, 'query sums.rq --stream other.csv --store db --name south');
  expect(await totals(folder)).toEqual(['north,15', 'south,100']);
});

test("one query's retention leaves another's results", async () => {
  const later = [1, 2, 3].map((day) => `a,2023-01-0${day}T00:00:00Z,${day}\n`).join('');
  const folder = project({ 'brief.rq': SUMS, 'later.csv': HEADER + later });
  await quadrill(folder, 'query sums.rq --stream readings.csv --store db');
  await quadrill(folder, 'query brief.rq --stream later.csv --store db --retention 1h');
  expect(await totals(folder)).toEqual(['brief,5', 'sums,15']);
});

test("a query and a stream cannot take each other's name in a store", async () => {
  const storing = (name) => `store: db\nstreams:\n  ${name}: { from: readings.csv, to: store }\n`;
  const folder = project({ 'raw.yaml': storing('raw'), 'sums.yaml': storing('sums'), 'raw.rq': SUMS });
  await quadrill(folder, 'run raw.yaml');
  expect(await quadrill(folder, 'query raw.rq --stream readings.csv --store db --retention 1s')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('the store holds the elements of a stream under "raw"'),
  });
  await quadrill(folder, 'query sums.rq --stream readings.csv --store db');
  expect((await quadrill(folder, 'run sums.yaml')).stderr).toContain('the reports of a query under "sums"');
  expect(await totals(folder)).toEqual(['sums,15']);
});

test.each([
  [{ retention: '1d' }, 'all queries that have no name'],
  [{ name: 'readings' }, 'the query reads <readings>, so it needs another name'],
  [{ name: 'a/b c' }, 'a name has up to 100 letters'],
  [{ streams: { readings: { from: 'store://query' } } }, 'the query reads <query>'],
])('the library refuses %j', async (options, message) => {
  const folder = project();
  const streams = { readings: { from: join(folder, 'readings.csv') } };
  const run = async () => {
    for await (const _ of query(SUMS, { streams, store: join(folder, 'db'), ...options }));
  };
  await expect(run()).rejects.toThrow(message);
});
