/**
 * Runs two public data sets through pipeline.yaml, and sets each model's test-then-train error beside that of the
 * running mean. Both predict a batch from the batches before it, and 0 for the first.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { query, run } from 'quadrill';
import { reading } from './building.js';
import { runAsCommand } from './command.js';
import { inFolder, PIPELINE } from './quadrill.js';

const DESCRIPTION = fileURLToPath(new URL('recordings.ttl', import.meta.url));
const WEATHER = ['Temperature_Exterior_Sensor', 'Meteo_Exterior_Piranometro'];
/** Each instance's files and columns. */
const RECORDED = {
  dining: ['NEW-DATA-*.txt', ['Temperature_Comedor_Sensor', ...WEATHER]],
  other: ['NEW-DATA-*.txt', ['Temperature_Habitacion_Sensor', ...WEATHER]],
  office: ['datat*.txt', ['Temperature', 'Light', 'CO2', 'Occupancy']],
};

/** For each problem by its name: the number of examples, and the mean absolute errors in minutes. */
export async function compare(data) {
  const lines = [];
  for (const [instance, [files, columns]] of Object.entries(RECORDED)) {
    const text = `SELECT * FROM STREAM <rows> [NOW] { [] ${columns.map((name) => `field:${name} ?${name}`).join(' ; ')} }`;
    for await (const { end, rows } of query(text, { streams: { rows: { from: join(data, files) } } })) {
      for (const name of columns) lines.push(JSON.stringify(reading(end / 1000, instance, name, rows[0][name].value)));
    }
  }
  const scores = await inFolder((folder) => {
    writeFileSync(join(folder, 'readings.jsonl'), lines.join('\n'));
    writeFileSync(join(folder, 'requests.jsonl'), '{}\n');
    Object.assign(process.env, {
      ROOMS_PROBLEMS: DESCRIPTION,
      ROOMS_INSTANCES: DESCRIPTION,
      ROOMS_READINGS: join(folder, 'readings.jsonl'),
      ROOMS_REQUESTS: join(folder, 'requests.jsonl'),
      ROOMS_OUT: folder,
    });
    return score(run(PIPELINE));
  });
  return { readings: lines.length, scores };
}

async function score(reports) {
  const totals = {};
  const totalOf = ({ problemName }) => {
    totals[problemName.value] ??= { examples: 0, labels: 0, learnt: 0, model: 0, mean: 0 };
    return totals[problemName.value];
  };
  for await (const { query: name, rows } of reports) {
    if (name === 'examples') {
      const labelled = rows.map((row) => [totalOf(row), Number(row.label.value)]);
      for (const [total, label] of labelled) total.mean += Math.abs(label - total.labels / (total.examples || 1));
      for (const [total, label] of labelled) {
        total.examples++;
        total.labels += label;
      }
    } else if (name === 'learning') {
      for (const row of rows) {
        totalOf(row).learnt += Number(row.examples.value);
        totalOf(row).model += row.examples.value * row.error.value;
      }
    }
  }
  return Object.keys(totals)
    .sort()
    .map((problem) => {
      const { examples, learnt, model, mean } = totals[problem];
      if (learnt !== examples) throw new Error(`"${problem}" has learnt ${learnt} of its ${examples} examples`);
      return { problem, examples, model: model / examples, mean: mean / examples };
    });
}

await runAsCommand(import.meta.url, ['FOLDER'], {}, async (data) => {
  const { scores } = await compare(data);
  console.log('| problem | examples | model | running mean |\n| --- | --- | --- | --- |');
  for (const { problem, examples, model, mean } of scores)
    console.log(`| ${problem} | ${examples} | ${model.toFixed(1)} | ${mean.toFixed(1)} |`);
});
