/**
 * What a suite measures and judges with.
 *
 * A job is measured once in a run, however many suites ask for it, so every ratio to it has the same denominator.
 * Jobs that are asked for together take turns, so that a busy spell on the machine falls on all of them.
 */
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { compareAnswers } from './answers.js';
import { timeProcess } from './process.js';

/**
 * @typedef {object} Job
 * @property {string} name
 * @property {number} rows what its rate is counted in
 * @property {(folder: string) => string[]} args Node's arguments, given a folder that is empty at each run
 * @property {number} [repeatUnder] it is repeated only if its first run takes fewer seconds than this
 * @property {boolean} [pinned] false lets it use every core
 * @property {string} [output] the file of its answers, if they do not go to standard output
 *
 * @typedef {object} Result
 * @property {string} name
 * @property {number} rate rows a second, by the median run
 * @property {number} megabytes the peak resident size over all runs, in millions of bytes
 * @property {string} output the file that holds its standard output
 * @property {string} folder what its last run was given
 */

const RUNS = 3;
const REPEAT_UNDER = 10;

/** @param {number} value */
export function figure(value) {
  return value.toLocaleString('en-US', value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

/** @param {number[]} values an odd number of them */
export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export class Bench {
  /** @type {{met: boolean, line: string}[]} */
  targets = [];
  #records = new Map();

  /** @param {{quick: boolean, scratch: string, print: (line: string) => void, signal?: AbortSignal}} options */
  constructor({ quick, scratch, print, signal }) {
    this.quick = quick;
    this.scratch = scratch;
    this.print = print;
    this.signal = signal;
  }

  /** The one of two sizes that this run uses. */
  size(full, quick) {
    return this.quick ? quick : full;
  }

  /**
   * Times the jobs and prints a line for each.
   *
   * @param {Job[]} jobs
   * @returns {Promise<Result[]>}
   */
  async measure(...jobs) {
    const records = jobs.map((job) => this.#record(job));
    for (let round = 0; round < this.size(RUNS, 1); round++) {
      for (const [index, record] of records.entries()) {
        const repeats = record.runs[0]?.seconds < (jobs[index].repeatUnder ?? REPEAT_UNDER);
        const wanted = record.runs.length === round && (round === 0 || repeats);
        if (wanted) record.runs.push(await this.#run(jobs[index], record, jobs[index].pinned ?? true));
      }
    }
    return records.map(({ runs, output, folder }, index) => {
      const { name, rows } = jobs[index];
      const seconds = median(runs.map((run) => run.seconds));
      const megabytes = Math.max(...runs.map((run) => run.peakBytes)) / 1e6;
      const cells = [`${figure(rows)} rows`, `${seconds.toFixed(2)} s`, `${figure(rows / seconds)} rows/s`];
      const columns = [...cells, `${figure(megabytes)} MB`].map((cell, at) => cell.padStart(at % 2 ? 10 : 18));
      this.print(`  ${name.padEnd(30)}${columns.join('')}  ${runs.length > 1 ? `median of ${runs.length}` : '1 run'}`);
      return { name, rate: rows / seconds, megabytes, output, folder };
    });
  }

  /**
   * Runs a job only for its answers, on any core.
   *
   * @param {Job} job
   * @returns {Promise<{name: string, output: string}>}
   */
  async answers(job) {
    const record = this.#record(job);
    if (!record.answered) await this.#run(job, record, false);
    return { name: job.name, output: record.output };
  }

  /** Throws unless the two gave the same answers. */
  async agree(left, right) {
    const { rows, difference } = await compareAnswers(left.output, right.output);
    if (difference) throw new Error(`${left.name} and ${right.name} disagree after ${rows} rows: ${difference}`);
    this.print(`  agree on ${figure(rows)} rows of answers: ${left.name} and ${right.name}`);
  }

  /**
   * Prints a figure, and whether it meets its target if it has one.
   *
   * @param {string} label
   * @param {number} value
   * @param {{unit?: string, atLeast?: number, under?: number}} [target]
   */
  report(label, value, { unit = '×', atLeast, under } = {}) {
    let line = `${label}: ${figure(value)} ${unit}`;
    if (atLeast !== undefined || under !== undefined) {
      const met = atLeast === undefined ? value < under : value >= atLeast;
      const bound = atLeast === undefined ? `under ${under}` : `at least ${atLeast}`;
      line += ` (target ${bound} ${unit}: ${met ? 'met' : 'MISSED'})`;
      this.targets.push({ met, line });
    }
    this.print(`  ${line}`);
  }

  #record(job) {
    const key = JSON.stringify(job.args(''));
    if (!this.#records.has(key)) {
      const folder = mkdtempSync(join(this.scratch, 'job-'));
      this.#records.set(key, { runs: [], answered: false, folder, output: `${folder}.out` });
    }
    return this.#records.get(key);
  }

  async #run(job, record, pinned) {
    rmSync(record.folder, { recursive: true });
    mkdirSync(record.folder);
    const run = await timeProcess(job.args(record.folder), { output: record.output, pinned, signal: this.signal });
    record.answered = true;
    return run;
  }
}
