/** A Flink cluster as the tests start it but with the defaults of Flink and Java, and what its jobs cost. */
import { execFile } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { QUADRILL } from '../../scripts/command.js';
import { inRepository } from './jobs.js';
import { fromTests } from './services.js';
import { Meter, usageOf } from './usage.js';

const execute = promisify(execFile);
const PARALLELISM = 2;

/** Flink's own values, which the tests shorten at a cost in CPU time. */
const DEFAULTS = {
  'heartbeat.interval': '10 s',
  'heartbeat.timeout': '50 s',
  'web.refresh-interval': '3 s',
};

/** Calls `use` with a new cluster of a job manager and two task managers of one slot, which is removed afterwards. */
export async function withCluster(scratch, use) {
  const { FlinkCluster } = await fromTests('services/harness/flink');
  const { javaBuildEnvironment } = await fromTests('services/harness/install');
  const env = { ...process.env, ...(await javaBuildEnvironment()) };
  // A restart would hide in the figures. Metrics are fetched only when they are asked for.
  const settings = { ...DEFAULTS, 'restart-strategy.type': 'none', 'metrics.fetcher.update-interval': '2 s' };
  const flink = new FlinkCluster({ taskManagers: PARALLELISM, slots: 1, jvm: [], settings });
  try {
    const peerJar = await buildPeer(scratch, env);
    await flink.start();
    return await use(new Cluster(flink, env, peerJar));
  } finally {
    await flink.remove();
  }
}

async function buildPeer(scratch, env) {
  const cwd = join(scratch, 'flink-peer');
  for (const name of ['pom.xml', 'src'])
    cpSync(inRepository(`bench/peers/flink/${name}`), join(cwd, name), { recursive: true });
  await execute('mvn', ['--batch-mode', '--quiet', 'package'], { cwd, env }).catch((error) => {
    throw new Error(`Maven could not build the peer: ${error.stdout || error.message}`);
  });
  return readFileSync(join(cwd, 'target/sensors-hour.jar'));
}

/** Runs `quadrill`, and gives what it prints and the CPU seconds that it takes. No other child may end meanwhile. */
export async function spend(args, env) {
  const before = usageOf(process.pid).ended;
  const { stdout } = await execute(process.execPath, [inRepository(QUADRILL), ...args], { env });
  return { stdout, seconds: usageOf(process.pid).ended - before };
}

class Cluster {
  constructor(flink, env, peerJar) {
    Object.assign(this, { flink, env, peerJar });
  }

  /** Gives the job's id, and the CPU seconds of the command. */
  async submit(pipeline, name) {
    const options = ['--name', name, '--parallelism', String(PARALLELISM), '--cluster', this.flink.url];
    const { stdout, seconds } = await spend(['flink', 'submit', pipeline, ...options], this.env);
    return { job: stdout.trim(), seconds };
  }

  async submitPeer(programArgsList) {
    const body = new FormData();
    body.set('jarfile', new Blob([this.peerJar]), 'sensors-hour.jar');
    const { filename } = await (await fetch(`${this.flink.url}/jars/upload`, { method: 'POST', body })).json();
    const path = `/jars/${filename.split('/').at(-1)}/run`;
    const { jobid } = await this.flink.rest(path, 'POST', { programArgsList, parallelism: PARALLELISM });
    return { job: jobid, seconds: 0 };
  }

  /** What the cluster and the submitting command use from before `submit` until after `wait`. */
  async measure(submit, wait = (job) => this.untilFinished(job)) {
    const { jobManager, taskManagers } = this.flink;
    const parents = new Map([
      [jobManager.pid, 'job manager'],
      ...taskManagers.map(({ pid }) => [pid, 'task managers']),
    ]);
    const meter = new Meter(parents, (title) => /^quadrill (read|sides|merge)/.exec(title)?.[1] ?? 'other');
    const { job, seconds: submitting } = await submit();
    await wait(job);
    const { seconds, kinds } = meter.stop();
    return { job, seconds: seconds + submitting, kinds: { ...kinds, submit: { seconds: submitting } } };
  }

  /** Asks seldom and for little, since the job manager's time counts. */
  async untilFinished(job) {
    while (!['FINISHED', 'FAILED', 'CANCELED'].includes((await this.flink.rest(`/jobs/${job}/status`)).status))
      await sleep(500);
    await this.flink.untilState(job, 'FINISHED');
  }

  /** Until a job with no end has read so many records, and then completed a checkpoint. */
  async untilRead(job, records) {
    while ((await this.flink.metric(job, 'quadrill.read')) < records) {
      await this.flink.untilState(job, 'RUNNING');
      await sleep(1000);
    }
    await this.flink.untilCheckpoint(job);
  }

  /** Ends such a job, and closes its windows. */
  async drain(job) {
    await this.flink.rest(`/jobs/${job}/stop`, 'POST', { drain: true });
    await this.untilFinished(job);
  }

  /** In bytes. */
  async checkpointSizes(job) {
    const { summary, latest } = await this.flink.rest(`/jobs/${job}/checkpoints`);
    return { largest: summary.state_size.max, last: latest.completed.state_size };
  }
}
