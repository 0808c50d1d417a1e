/** Loaded ahead of every measured program: at exit, writes its peak resident size and CPU time to descriptor 3. */
import { existsSync, readFileSync, writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const STATUS = '/proc/self/status';

function peakKibibytes() {
  // On Linux, getrusage's peak survives exec, so it would be no less than the size of the harness that forked us.
  if (existsSync(STATUS)) return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(STATUS, 'utf8'))[1]);
  return process.resourceUsage().maxRSS;
}

function report() {
  const { user, system } = process.cpuUsage();
  writeSync(3, JSON.stringify({ peakBytes: peakKibibytes() * 1024, cpuSeconds: (user + system) / 1e6 }));
}

if (isMainThread) process.on('exit', report);
