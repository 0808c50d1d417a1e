/**
 * `--growth`: Quadrill's own jobs, once at a suite's size and once at ten times that. The size is the length of the
 * stream or of the store, unless the suite says otherwise.
 *
 * Time is CPU time, user and system, less that of a job with next to no input. It may grow tenfold, and a fifth is
 * allowed for noise. Peak memory must stay level where the job's state does, with a tenth allowed since a peak depends
 * on when the collector happens to run. Where the state grows, it must grow less than tenfold.
 *
 * A job fails unless the long run has read ten times as much, and starts with the first quarter of the short run's
 * answers: the later ones may be of windows that the short input cuts off. A quick run may end within its first window,
 * so it only prints how much is the same.
 */
import { closeSync, mkdtempSync, openSync, readSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { airQuery } from './air.js';
import { figure } from './bench.js';
import { inOrder, withLargeInputs } from './inputs.js';
import { timeProcess } from './process.js';

/**
 * @typedef {object} Run
 * @property {string} name
 * @property {number} read how much input it says that it took
 * @property {number} cpuSeconds
 * @property {number} peakBytes
 * @property {string} [output] the file of its answers, if a longer run must start with the same
 *
 * @typedef {object} Expectation
 * @property {string} [grows] what of its state grows with the size, if anything
 * @property {number} [megabytes] a bound on the long run's peak
 */

const TIMES = 10;
const MOST_TIME = 12;
const MOST_LEVEL_MEMORY = 1.1;
const LEAST_SAME = 0.25;

export class Growth {
  /** @type {string[]} the faults of the jobs that failed */
  faults = [];
  #bench;
  #startUp;

  /**
   * @param {import('./bench.js').Bench} bench
   * @param {number} [startUp] in CPU seconds; by default it is measured
   */
  constructor(bench, startUp) {
    this.#bench = bench;
    this.#startUp = startUp;
  }

  /**
   * Compares the two sizes of a job that is one process.
   *
   * @param {(times: number) => import('./bench.js').Job | Promise<import('./bench.js').Job>} jobAt
   * @param {Expectation & {isPrefix?: boolean, readIn?: (output: string) => number}} [options] `isPrefix` is false if
   * a larger job has other answers from the start. `readIn` is for a job with no summary on standard error.
   */
  ofJob(jobAt, { isPrefix = true, readIn, ...expectation } = {}) {
    return this.of(async (times) => {
      const run = await this.#run(await jobAt(times), readIn);
      return isPrefix ? run : { ...run, output: rmSync(run.output) };
    }, expectation);
  }

  /**
   * Compares the two sizes of a job that the suite runs itself. A failure does not keep the next job from running.
   *
   * @param {(times: number) => Promise<Run>} runAt
   * @param {Expectation} [expectation]
   */
  async of(runAt, expectation = {}) {
    const runs = [];
    try {
      this.#startUp ??= (await this.#run(airQuery('start-up', inOrder({ rows: 200 })))).cpuSeconds;
      runs.push(this.#shown(await runAt(1)));
      runs.push(this.#shown(await withLargeInputs(join(this.#bench.scratch, 'large'), () => runAt(TIMES))));
      this.#judge(...runs, expectation);
    } catch (error) {
      this.faults.push(error.message);
    } finally {
      for (const { output } of runs) if (output !== undefined) rmSync(output);
    }
  }

  async #run(job, readIn) {
    const folder = mkdtempSync(join(this.#bench.scratch, 'growth-'));
    const output = `${folder}.out`;
    try {
      const run = await timeProcess(job.args(folder), {
        output,
        pinned: job.pinned ?? true,
        signal: this.#bench.signal,
      });
      if (job.output !== undefined) renameSync(job.output, output);
      const read = readIn?.(output) ?? Number(/^(?:read|loaded) (\d+)/m.exec(run.log)?.[1]);
      return { ...run, name: job.name, read, output };
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  #shown(run) {
    const cells = [
      `${figure(run.read)} read`,
      `${run.cpuSeconds.toFixed(2)} CPU s`,
      `${figure(run.peakBytes / 1e6)} MB`,
    ];
    this.#bench.print(`  ${run.name.padEnd(36)}${cells.map((cell) => cell.padStart(18)).join('')}`);
    return run;
  }

  #judge(short, long, { grows, megabytes }) {
    const bench = this.#bench;
    const { name } = short;
    if (!(Math.abs(long.read / short.read / TIMES - 1) < 0.01))
      throw new Error(`${name}: the long run read ${long.read}, and the short one ${short.read}`);
    if (short.output !== undefined) {
      const same = sameBytes(short.output, long.output) / statSync(short.output).size;
      bench.report('the long run starts with', 100 * same, { unit: "% of the short run's answers" });
      if (!(same >= LEAST_SAME || bench.quick)) throw new Error(`${name}: the two runs' first answers differ`);
    }
    const [before, after] = [short, long].map(({ cpuSeconds }) => cpuSeconds - this.#startUp);
    bench.report(`${name}: growth of CPU time`, after / before, { under: MOST_TIME });
    bench.report(`${name}: growth of peak memory${grows ? `, with ${grows}` : ''}`, long.peakBytes / short.peakBytes, {
      under: grows ? TIMES : MOST_LEVEL_MEMORY,
    });
    if (megabytes) bench.report(`${name}: peak memory`, long.peakBytes / 1e6, { unit: 'MB', under: megabytes });
  }
}

/** How many bytes two files start with in common. */
function sameBytes(...paths) {
  const files = paths.map((path) => openSync(path, 'r'));
  const buffers = paths.map(() => Buffer.allocUnsafe(1 << 20));
  try {
    for (let same = 0; ; ) {
      const [left, right] = buffers.map((buffer, i) => buffer.subarray(0, readSync(files[i], buffer)));
      if (left.length === 0) return same;
      const differing = left.equals(right) ? -1 : left.findIndex((byte, at) => byte !== right[at]);
      if (differing >= 0) return same + differing;
      same += left.length;
    }
  } finally {
    for (const file of files) closeSync(file);
  }
}
