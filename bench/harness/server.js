/** `quadrill serve` as a process of its own, on a free port of the loopback address. It ends with this process at the latest. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { QUADRILL } from '../../scripts/command.js';
import { inRepository } from './jobs.js';
import { EXIT_USAGE } from './process.js';

/** Resolves once it is ready. `failed` rejects with the end of its log when it has ended. */
export async function serve(args, environment = {}) {
  const command = ['--import', EXIT_USAGE, inRepository(QUADRILL), 'serve', '--port', '0', ...args];
  const env = { ...process.env, ...environment };
  const child = spawn(process.execPath, command, { env, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
  let log = '';
  child.stderr.on('data', (more) => {
    log = (log + more).slice(-2000);
  });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const ended = Promise.all([text(child.stdio[3]), once(child, 'close')]).finally(() => process.off('exit', kill));
  const failed = ended.then(() => Promise.reject(new Error(`the server ended:\n${log}`)));
  const [url] = await Promise.race([once(createInterface(child.stdout), 'line'), failed]);

  async function ask(path) {
    const response = await Promise.race([failed, fetch(url + path)]);
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
    return response.json();
  }

  return {
    url,
    pid: child.pid,
    failed,
    ask,
    /** How many solutions a pattern has in the store. */
    async count(pattern) {
      const { results } = await ask(`/sparql?query=${encodeURIComponent(`SELECT (COUNT(*) AS ?n) { ${pattern} }`)}`);
      return Number(results.bindings[0].n.value);
    },
    /** Gives its exit `status`, and its `peakBytes` and `cpuSeconds` unless it is killed. */
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      const [usage, [status]] = await ended;
      return { ...JSON.parse(usage || '{}'), status };
    },
  };
}
