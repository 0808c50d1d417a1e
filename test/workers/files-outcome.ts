/** Runs queries on files with some number of workers. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { loadFunctions } from '../../adapters/pipeline/functions.ts';
import { Job } from '../../adapters/pipeline/job.ts';
import { withReasoning } from '../../adapters/pipeline/reasoning.ts';
import { parseQuery } from '../../engine/language/parse.ts';

export const folder = mkdtempSync(join(tmpdir(), 'quadrill-slices-'));
afterAll(() => rmSync(folder, { recursive: true }));
let written = 0;
export function file(extension, content) {
  const path = join(folder, `${written++}.${extension}`);
  writeFileSync(path, content);
  return path;
}

/** All that a user sees of a run. It is stopped after `reports`, if that is given. */
export async function outcome(workers, stream, texts, { modules = [], reports: most, ...more } = {}) {
  const seen = { reports: [], rejects: [], warnings: [], error: undefined };
  const onWarning = (message) => void seen.warnings.push(message);
  const functions = await loadFunctions(modules, onWarning);
  const queries = texts.map((text, i) => ({ name: `q${i}`, query: parseQuery(text, functions.known), to: [] }));
  const pipeline = { data: [], graphs: [], readFrom: [], functions, workers, queries, ...more };
  const aborter = new AbortController();
  const write = ({ query, start, end, rows }) => {
    if (seen.reports.push([query, start, end, rows.map((row) => row.map((term) => term?.value))]) === most)
      aborter.abort();
  };
  const job = new Job(await withReasoning({ ...pipeline, streams: [{ name: 's', ...stream }] }, onWarning), {
    onWarning,
    onReject: ({ place, reason, text }) => void seen.rejects.push([place.file, place.line, reason, text]),
    observe: ({ engine }) => {
      for (const query of engine.queries) query.to({ write });
    },
  });
  await job.run(aborter.signal).catch((error) => {
    seen.error = error.message;
  });
  if (stream.from.length > 1) for (const list of [seen.rejects, seen.warnings]) list.sort();
  return { ...seen, read: job.counts.read, rejected: job.counts.rejected };
}
