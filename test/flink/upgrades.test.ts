/** What a job makes of a savepoint or a checkpoint, when its pipeline or its partitions are not as they were. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readPipeline } from '../../adapters/pipeline/pipeline-file.ts';
import { project } from '../pipeline/project.ts';
import { Simulation } from './simulation.ts';

const streamOf = (name) => ({ from: `kafka://localhost/${name}`, format: 'json', time: 't', timeUnit: 'ms' });
const records = (...times) => times.map((t) => JSON.stringify({ t, k: `${t}`, v: t }));
const total = (stream, window, aggregate = 'SUM') =>
  `SELECT (${aggregate}(?v) AS ?n) FROM STREAM <${stream}> [${window}] { [] field:k ?k ; field:v ?v }`;
const JOIN = `SELECT (COUNT(*) AS ?n) FROM NAMED WINDOW <urn:s> ON <s> [RANGE 10] FROM NAMED WINDOW <urn:a> ON <a> [RANGE 10]
  { WINDOW <urn:s> { [] field:k ?k } WINDOW <urn:a> { [] field:k ?k } }`;

function pipelineOf(texts, reset = false) {
  const queries = Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, { text }]));
  const streams = { s: streamOf('s'), a: streamOf('a') };
  const folder = project({ 'p.json': JSON.stringify({ streams, queries }) });
  return readPipeline(join(folder, 'p.json'), { reset }, () => {});
}

async function readAll(job) {
  while (await job.read(() => 0, 1));
}

/** A job that has read all there is, and has taken a savepoint. */
async function saved(queries, topics) {
  const job = new Simulation(await pipelineOf(queries), topics);
  await job.start(2);
  await readAll(job);
  await job.checkpoint();
  return job;
}

async function answersOf(job, name) {
  await readAll(job);
  await job.end();
  const reports = job.results.reports.filter(({ query }) => query === name);
  return reports.map(({ end, rows }) => `${end}: ${rows.map(([n]) => n.value)}`);
}

it('a changed query takes none of the summaries that waited for the old one', async () => {
  // The window that ends at 20 waits for <a>.
  const topics = { s: [records(1, 11, 12, 21)], a: [records(13)] };
  const job = await saved({ q: total('s', 'RANGE 10'), j: JOIN }, topics);
  await job.start(2, await pipelineOf({ q: total('s', 'RANGE 10', 'MAX'), j: JOIN }, true));
  expect(await answersOf(job, 'q')).toEqual(['10: 1', '30: 21']);
});

it('a query with other comments and layout goes on, and one that has changed is refused', async () => {
  const q = total('s', 'RANGE 10');
  const job = await saved({ q, j: JOIN }, { s: [records(1, 11, 12, 21)], a: [records(13)] });
  const changed = await pipelineOf({ q: total('s', 'RANGE 10', 'MAX'), j: JOIN });
  await expect(job.start(2, changed)).rejects.toThrow(/changed since: q; .*--reset/);
  await job.start(2, await pipelineOf({ q: `# Totals.\n${q.replaceAll(' ', '\n')}`, j: `${JOIN} # Pairs.` }));
  expect(await answersOf(job, 'q')).toEqual(['10: 1', '20: 23', '30: 21']);
});

it('a query that joins a stream further down the file leaves the windows of the others alone', async () => {
  const q = total('s', 'RANGE UNBOUNDED STEP 10');
  const job = await saved({ q }, { s: [records(1, 11, 21)], a: [records(21)] });
  await job.start(2, await pipelineOf({ q, j: JOIN }));
  expect(await answersOf(job, 'q')).toEqual(['10: 1', '20: 12', '30: 33']);
});

it.each(['RANGE UNBOUNDED STEP 10', 'ELEMENTS 5 STEP 4'])(
  'a query over [%s] that gets another merge is refused, or with --reset starts empty everywhere',
  async (window) => {
    const queries = { p: total('s', 'RANGE 10'), q: total('a', window) };
    const topics = { s: [records(29)], a: [records(1, 21, 22)] };
    const job = await saved({ ...queries, j: JOIN }, topics);
    await expect(job.start(2, await pipelineOf(queries))).rejects.toThrow(/have a new merge: q; .*--reset/);
    topics.a[0].push(...records(23, 24, 25));
    await job.start(2, await pipelineOf(queries, true));
    // The entry at 22 was still waiting for the watermark: before the sides, or before the old merge.
    expect((await answersOf(job, 'q')).slice(-1)).toEqual(window.startsWith('RANGE') ? ['30: 94'] : []);
  },
);

it('a partition that was left out as idle does not wake behind the closed windows after a restore', async () => {
  const topics = { s: [records(1, 900_000), records(2)], a: [[]] };
  const job = new Simulation(await pipelineOf({ q: total('s', 'RANGE 10') }), topics);
  await job.start(1);
  await readAll(job);
  for (const now of [0, 5001]) await job.tick(now, 900_000);
  await job.checkpoint();
  topics.s[1].push(...records(5, 6, 7, 8));
  await job.start(2);
  expect(await answersOf(job, 'q')).toEqual(['10: 3', '900010: 900000']);
  expect(job.results.rejects.map(({ stream, kind, text }) => `${stream} ${kind} ${text}`).sort()).toEqual(
    records(5, 6, 7, 8).map((text) => `s late ${text}`),
  );
});
