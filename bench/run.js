/**
 * `npm run bench [-- SUITE…] [--quick] [--growth]`: whole processes, side by side in one run.
 *
 * Each file in suites/ opens with its method, and exports `run(bench)`. For `--growth` it exports `grow(bench, growth)`,
 * or `WHY_NO_GROWTH`. The exit status is 1 if a process fails or two answers differ. A missed target is printed and
 * fails nothing, since timings depend on the machine. Under `taskset -c N`, everything runs on core N.
 */
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../scripts/command.js';
import { build } from '../scripts/compile.js';
import { Bench } from './harness/bench.js';
import { Growth } from './harness/growth.js';
import { CACHE } from './harness/inputs.js';
import { CORE } from './harness/process.js';

const SUITES = readdirSync(join(ROOT, 'bench', 'suites')).map((file) => basename(file, '.js'));

/** @returns {{names: string[], quick: boolean, grows: boolean}} */
function readArguments() {
  try {
    const options = { quick: { type: 'boolean' }, growth: { type: 'boolean' } };
    const { values, positionals } = parseArgs({ allowPositionals: true, options });
    const unknown = positionals.find((name) => !SUITES.includes(name));
    if (unknown !== undefined) throw new Error(`no suite "${unknown}"`);
    // npm keeps for itself an option that comes before `--`, and leaves it in the environment.
    const isSet = (name) => values[name] ?? process.env[`npm_config_${name}`] === 'true';
    return { names: positionals.length > 0 ? positionals : SUITES, quick: isSet('quick'), grows: isSet('growth') };
  } catch (error) {
    console.error(
      `${error.message}\nusage: npm run bench -- [SUITE…] [--quick] [--growth]\nsuites: ${SUITES.join(', ')}`,
    );
    return process.exit(2);
  }
}

const { names, quick, grows } = readArguments();
build();

const scratch = mkdtempSync(join(tmpdir(), 'quadrill-bench-run-'));
const stop = new AbortController();
process.on('exit', () => {
  stop.abort();
  rmSync(scratch, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

console.log(`Node ${process.version}, ${process.platform} ${process.arch}, ${cpus()[0]?.model ?? 'unknown processor'}`);
console.log(CORE === undefined ? 'There is no taskset: processes may use every core.' : `Pinned to core ${CORE}.`);
console.log(`Generated inputs are kept in ${CACHE}.`);
if (quick) console.log('Quick run: it checks the answers, but start-up outweighs the work, so the ratios say little.');

const bench = new Bench({ quick, scratch, print: console.log, signal: stop.signal });
const growth = new Growth(bench);

async function grow(suite) {
  if (suite.WHY_NO_GROWTH) return console.log(`  It has no larger size: ${suite.WHY_NO_GROWTH}.`);
  await suite.grow(bench, growth);
  if (growth.faults.length > 0) throw new Error(growth.faults.splice(0).join('\n'));
}

const failed = [];
for (const name of names) {
  console.log(`\n${name}`);
  try {
    const suite = await import(`./suites/${name}.js`);
    await (grows ? grow(suite) : suite.run(bench));
  } catch (error) {
    console.log(`  FAILED: ${error.message}${error.cause ? ` (${error.cause.message})` : ''}`);
    failed.push(name);
  }
}

const met = bench.targets.filter((target) => target.met).length;
console.log(`\n${met} of ${bench.targets.length} targets met, in ${Math.round(process.uptime())} s`);
for (const { line } of bench.targets) console.log(`  ${line}`);
if (failed.length > 0) {
  console.log(`Failed: ${failed.join(', ')}`);
  process.exitCode = 1;
}
