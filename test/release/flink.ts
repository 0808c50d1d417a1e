/** The state that workers hand to Flink for a savepoint, through the plain model of the Java job. */
import { join } from 'node:path';
import { readPipeline } from '../../adapters/pipeline/pipeline-file.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { Simulation } from '../flink/simulation.ts';

/** Reads the records, from a savepoint if there is one. Gives its own savepoint, and its reports until the input's end. */
export async function onFlink(folder: string, records: object[], savepoint?: string) {
  const pipeline = await readPipeline(join(folder, 'flink.yaml'), {}, () => {});
  const job = new Simulation(pipeline, { s: [records.map((record) => JSON.stringify(record))] });
  if (savepoint !== undefined) job.saved = JSON.parse(savepoint, revive);
  await job.start(2);
  while (await job.read((count) => count - 1, 5));
  await job.checkpoint();
  const saved = JSON.stringify(job.saved, (_, value) =>
    value instanceof Map ? { type: 'Map', data: [...value] } : value,
  );
  await job.end();
  const reports = job.results.reports.map(
    ({ query, end, rows }) => `${query} ${end} ${rows.map((row) => row.map(termText))}`,
  );
  return { savepoint: saved, reports: reports.sort() };
}

function revive(_: string, value) {
  if (value?.type === 'Map') return new Map(value.data);
  return value?.type === 'Buffer' ? Buffer.from(value.data) : value;
}
