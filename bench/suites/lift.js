/**
 * `quadrill lift` against RocketRML. Both turn the same CSV file into N-Quads by the same mapping in legacy RML, which
 * is all that RocketRML reads: a SOSA observation of six triples for each row. Their sorted lines must be equal.
 *
 * Start-up counts, and is about a seventh of Quadrill's time at this size, so a smaller file gives a lower ratio.
 */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeReadings } from '../../queries/air/generate.js';
import { cached } from '../harness/inputs.js';
import { inRepository, installPeers, peer, quadrill } from '../harness/jobs.js';

const ROWS = [200_000, 5000];
const MAPPING = readFileSync(inRepository('bench/queries/observations.rml.ttl'), 'utf8');

function inputs(rows) {
  const folder = cached('lift', { rows, mapping: MAPPING }, (draft) => {
    const file = join(draft, 'readings.csv');
    writeReadings(file, { rows });
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll(';', ','));
    writeFileSync(join(draft, 'mapping.ttl'), MAPPING);
  });
  return { mapping: join(folder, 'mapping.ttl'), source: join(folder, 'readings.csv') };
}

function ourJob(rows) {
  const { mapping } = inputs(rows);
  return quadrill('Quadrill, lift', rows, () => ['lift', mapping]);
}

function sortedLines({ output }) {
  return readFileSync(output, 'utf8').split('\n').filter(Boolean).sort();
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  installPeers();
  const rows = bench.size(...ROWS);
  const { mapping, source } = inputs(rows);
  const [ours, theirs] = await bench.measure(
    ourJob(rows),
    peer('RocketRML', 'rocketrml.js', { location: mapping, rows }, [source]),
  );
  const [left, right] = [ours, theirs].map(sortedLines);
  const at = left.findIndex((line, i) => line !== right[i]);
  if (at >= 0 || left.length !== right.length || left.length < rows)
    throw new Error(`the ${left.length} and ${right.length} quads differ: ${left.at(at)} and ${right.at(at)}`);
  bench.report('equal in both outputs', left.length, { unit: 'quads' });
  bench.report('lift to N-Quads, against RocketRML', ours.rate / theirs.rate, { atLeast: 10 });
}

/** What it has read is counted in the quads that it writes. */
export async function grow(bench, growth) {
  const readIn = (output) => Number.parseInt(execFileSync('wc', ['-l', output], { encoding: 'utf8' }), 10);
  await growth.ofJob((times) => ourJob(times * bench.size(...ROWS)), { readIn });
}
