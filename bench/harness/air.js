/**
 * The workload that most suites start from: count and mean by sensor, from CSV through queries/air's RML mapping, with
 * the answers written as CSV to a file. The generator has 2,000 sensors that each report every 150 s.
 */
import { inOrder } from './inputs.js';
import { inRepository, installPeers, peer, quadrill } from './jobs.js';

/**
 * @typedef {import('./bench.js').Bench} Bench
 * @typedef {import('./bench.js').Job} Job
 * @typedef {import('./inputs.js').Input} Input
 */

/** A window's range and step, in milliseconds. */
export const HOURLY = [3_600_000, 3_600_000];
export const ROWS_AN_HOUR = 48_000;

/**
 * @param {Bench} bench
 * @param {number} [times] how many times the usual size
 * @returns {{rows: number}} the generator's options for the main input
 */
export function mainSize(bench, times = 1) {
  return { rows: times * bench.size(5_000_000, 100_000) };
}

/**
 * `quadrill query` on readings.
 *
 * @param {string} name
 * @param {Input} input
 * @param {{query?: string, mapping?: string, more?: (folder: string) => string[]}} [changes]
 * @returns {Job}
 */
export function airQuery(name, input, changes = {}) {
  const { query = 'queries/air/sensors-hour.rq', mapping = 'queries/air/readings.rml.ttl', more = () => [] } = changes;
  return quadrill(name, input.rows, (folder) => [
    ...['query', inRepository(query), '--stream', `readings=${input.location}`, '--mapping', inRepository(mapping)],
    ...['--time', 'timestamp', '--format', 'csv', ...more(folder)],
  ]);
}

/**
 * The job that variations are compared with.
 *
 * @param {Bench} bench
 */
export function baseline(bench) {
  return airQuery('Quadrill', inOrder(mainSize(bench)));
}

/**
 * @param {Input} input
 * @param {number[]} [window]
 */
export function plainScript(input, window = HOURLY) {
  return peer('plain script', 'script.js', input, window);
}

/**
 * Measures variations beside the baseline, checks each against the plain script on the same rows in order, and prints
 * the ratios of the rates.
 *
 * @param {Bench} bench
 * @param {Job[]} jobs
 */
export async function measureVariations(bench, ...jobs) {
  // No target rests on these, so only the shortest are worth the time of repeating.
  const variations = jobs.map((job) => ({ ...job, repeatUnder: 3 }));
  const [base, ...results] = await bench.measure(baseline(bench), ...variations);
  for (const [index, result] of results.entries()) {
    await bench.agree(result, await bench.answers(plainScript(inOrder({ rows: jobs[index].rows }))));
    bench.report(`${result.name}, as a share of the usual rate`, result.rate / base.rate);
  }
  return results;
}

/**
 * Measures each slow peer on a prefix of its own, checks Quadrill's answers on that prefix, and prints the ratio of
 * Quadrill's rate on the whole input to the peer's.
 *
 * @param {Bench} bench
 * @param {{label: string, rate: number, window: number[], generator?: object, query?: string}} workload
 * @param {{name: string, script: string, rows: number, more?: string[], atLeast?: number}[]} peers
 */
export async function measurePeers(bench, { label, rate, window, generator, query }, peers) {
  installPeers();
  for (const { name, script, rows, more = [], atLeast } of peers) {
    installPeers();
    const prefix = inOrder({ ...generator, rows });
    const [result] = await bench.measure({ ...peer(name, script, prefix, [...window, ...more]), repeatUnder: 0 });
    await bench.agree(await bench.answers(airQuery('Quadrill', prefix, { query })), result);
    bench.report(`${label}, against ${name}`, rate / result.rate, { atLeast });
  }
}
