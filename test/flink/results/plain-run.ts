/** A pipeline, and what one process makes of it: the reference for a server that is only given the results. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { Job } from '../../../adapters/pipeline/job.ts';
import { readPipeline } from '../../../adapters/pipeline/pipeline-file.ts';
import { quadrill } from '../../cli/command.ts';
import { scratchFolder } from '../../http/serving.ts';

export const QUERIES = {
  sums: {
    text: 'SELECT ?k (SUM(?v) AS ?sum) FROM STREAM <s> [RANGE 10s] { [] field:k ?k; field:v ?v } GROUP BY ?k',
    to: ['store', 'sums.csv'],
  },
  marks: {
    text: 'CONSTRUCT { [] <urn:key> ?k; <urn:sum> ?sum } FROM STREAM <sums> [RANGE 20s] { [] field:k ?k; field:sum ?sum }',
  },
  none: { text: 'SELECT ?v FROM STREAM <s> [RANGE 30s] { [] field:v ?v FILTER(?v < 0) }', reportEmpty: true },
  notes: { text: 'SELECT ?note FROM STREAM <s> [RANGE 10s] { [] field:note ?note }' },
};
/** For a user to register. */
export const TOTALS = 'SELECT (SUM(?sum) AS ?total) FROM STREAM <sums> [RANGE 30s] { [] field:sum ?sum }';

/** A reading a second for a minute, with the value 1. One has a note that takes three messages, and one has no time. */
export async function plainRun() {
  const folder = scratchFolder();
  const readings = Array.from({ length: 60 }, (_, i) => ({
    time: new Date(i * 1000).toISOString(),
    k: `k${i % 2}`,
    v: 1,
    note: i === 35 ? 'long '.repeat(120_000) : undefined,
  }));
  const lines = [...readings, { time: 'never' }].map((reading) => JSON.stringify(reading));
  writeFileSync(join(folder, 's.jsonl'), lines.join('\n'));
  const file = join(folder, 'plain.json');
  const queries = { ...QUERIES, totals: { text: TOTALS } };
  writeFileSync(file, JSON.stringify({ store: 'store', streams: { s: { from: 's.jsonl', time: 'time' } }, queries }));
  const [reports, rejects] = [[], []];
  const job = new Job(await readPipeline(file, {}, () => {}), {
    onWarning() {},
    onReport: (report) => void (report.query === 'totals' || reports.push(report)),
    onReject: (reject) => rejects.push(reject),
  });
  await job.run(new AbortController().signal);
  return { reports, rejects, outputs: await outputsIn(folder) };
}

export async function outputsIn(folder) {
  const { stdout, stderr, status } = await quadrill(folder, 'dump --store store');
  expect(status, stderr).toBe(0);
  // A listing's number tells how the queries' reports alternated, which depends on the partitions.
  const lines = stdout.replace(/^#listing \d+/gm, '#listing').split('\n');
  const quads = lines.map((line) => (line.length > 1000 ? `${line.slice(0, 200)}… ${line.length}` : line));
  return { quads: quads.sort(), file: readFileSync(join(folder, 'sums.csv'), 'utf8') };
}
