/**
 * Times one whole Node process, from before it is started until it has gone: loading, compiling and writing all count.
 *
 * Where `taskset` exists the process is held to one core, its compiler and garbage collector threads included.
 */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { text } from 'node:stream/consumers';

export const EXIT_USAGE = new URL('exit-usage.js', import.meta.url).href;

/** The last core that this process may use (the first tends to take the interrupts), or undefined with no taskset. */
export const CORE = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' })
  .stdout?.match(/(\d+)\s*$/)
  ?.at(1);

/**
 * @param {string[]} args a script and its arguments
 * @param {{output: string, pinned: boolean, signal?: AbortSignal}} options `output` is the file for standard output
 * @returns {Promise<{seconds: number, cpuSeconds: number, peakBytes: number, log: string}>} `log` is its standard error
 */
export async function timeProcess(args, { output, pinned, signal }) {
  const pin = pinned && CORE !== undefined ? ['taskset', '-c', CORE] : [];
  const [program, ...rest] = [...pin, process.execPath, '--import', EXIT_USAGE, ...args];
  const file = openSync(output, 'w');
  const start = performance.now();
  const child = spawn(program, rest, { stdio: ['ignore', file, 'pipe', 'pipe'], signal });
  closeSync(file);
  const [[status, killedBy], errors, usage] = await Promise.all([
    once(child, 'close'),
    text(child.stderr),
    text(child.stdio[3]),
  ]);
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) {
    throw new Error(`node ${args.join(' ')}\nended with ${killedBy ?? `status ${status}`}:\n${errors.slice(-2000)}`);
  }
  return { seconds, ...JSON.parse(usage), log: errors };
}
