/** A Flink cluster, through its REST API (https://nightlies.apache.org/flink/flink-docs-release-2.1/docs/ops/rest_api/). */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, QuadrillError, UsageError } from '../../../engine/errors.ts';
import { isHttp, RequestFailure, request } from '../../sparql/request.ts';
import { rootCause } from './causes.ts';

/** In milliseconds: for an upload or a start, and for any other call. */
const [LONG, SHORT] = [600_000, 30_000];
/** How long a new job is watched for. */
const WATCH = 60_000;
const ENDED = ['FINISHED', 'FAILED', 'CANCELED'];
/** What a worker advises when it refuses its state. */
const MISFIT = 'submit with --reset';

type Warn = (message: string) => void;

/** Flink's own answer, as against a failure to get one. */
class Refusal extends QuadrillError {}

interface Start {
  readonly fromSavepoint?: string;
  /** Whether to go on where the savepoint holds state that no task takes. */
  readonly reset?: boolean;
}

export class Cluster {
  /** Without credentials. */
  readonly label: string;
  private readonly base: string;

  constructor(address: string) {
    if (!isHttp(address) || !URL.canParse(address) || /[?#]/.test(address))
      throw new UsageError("--cluster must be Flink's REST address, such as http://localhost:8081");
    const { href, origin, pathname } = new URL(address);
    this.base = href.replace(/\/$/, '');
    this.label = origin + pathname.replace(/\/$/, '');
  }

  /** Throws unless it could take the job. Says whether the job can have its slots at once. */
  async check(name: string, parallelism: number, warn: Warn): Promise<boolean> {
    const about = await this.call<{ 'flink-version'?: string; features?: { 'web-submit'?: boolean } }>('/config').catch(
      (cause) => {
        const advice = "start one, or give its job manager's REST address with --cluster";
        throw new QuadrillError(`no Flink cluster answers at ${this.label}: ${messageOf(cause)}; ${advice}`);
      },
    );
    const version = about?.['flink-version'];
    if (version === undefined) throw new QuadrillError(`what answers at ${this.label} is not Flink; check --cluster`);
    if (/^(?:[01]|2\.0)\./.test(version))
      throw new QuadrillError(`the cluster at ${this.label} runs Flink ${version}, and the job needs 2.1`);
    if (about.features?.['web-submit'] === false) {
      const advice = 'set web.submit.enable, or write the jar with --output and start it with `flink run`';
      throw new QuadrillError(`the cluster at ${this.label} takes no uploads; ${advice}`);
    }
    const { jobs } = await this.call<{ jobs: { jid: string; name: string; state: string }[] }>('/jobs/overview');
    const twin = jobs.find((job) => job.name === name && !ENDED.includes(job.state));
    if (twin !== undefined) {
      const advice = `stop it with \`flink stop ${twin.jid}\` and go on with --from-savepoint, or give another --name`;
      throw new QuadrillError(`the job ${name} runs already, and two would break each other's transactions; ${advice}`);
    }
    const settings = await this.call<{ key: string }[]>('/jobmanager/config');
    if (!settings.some(({ key }) => /^(?:execution\.checkpointing|state\.checkpoints)\.dir$/.test(key)))
      warn('the cluster sets no execution.checkpointing.dir, so checkpoints are kept in memory, and fail above 5 MB');
    const { 'slots-available': free } = await this.call<{ 'slots-available': number }>('/overview');
    if (free < parallelism)
      warn(`the job needs ${parallelism} slots and the cluster has ${free} free, so it will wait`);
    return free >= parallelism;
  }

  /** Gives the job's id. The upload is removed whatever comes of it, since it may hold passwords. */
  async run(name: string, jar: Buffer, { fromSavepoint, reset }: Start, warn: Warn): Promise<string> {
    const body = new FormData();
    body.set('jarfile', new Blob([new Uint8Array(jar)], { type: 'application/x-java-archive' }), `${name}.jar`);
    const { filename } = await this.call<{ filename: string }>('/jars/upload', { method: 'POST', body }, LONG).catch(
      (cause) => Promise.reject(new QuadrillError(`the jar could not be uploaded to ${this.label}: ${cause.message}`)),
    );
    const upload = `/jars/${encodeURIComponent(filename.split(/[\\/]/).at(-1) as string)}`;
    try {
      const headers = { 'content-type': 'application/json' };
      const init = {
        method: 'POST',
        headers,
        body: JSON.stringify({ savepointPath: fromSavepoint, allowNonRestoredState: reset }),
      };
      return (await this.call<{ jobid: string }>(`${upload}/run`, init, LONG)).jobid;
    } catch (cause) {
      if (cause instanceof Refusal) throw new QuadrillError(`Flink refused the job: ${cause.message}`);
      throw new QuadrillError(`${messageOf(cause)}, so the job may or may not have started; look at ${this.label}`);
    } finally {
      await this.call(upload, { method: 'DELETE' }).catch((cause) =>
        warn(`the upload could not be removed from the job manager: ${cause.message}`),
      );
    }
  }

  /** Waits until all its tasks run, since a missing Node or a savepoint that does not fit shows only then. */
  async watch(job: string, warn: Warn): Promise<void> {
    type Details = { state: string; vertices: { status: string }[] };
    type Failures = { exceptionHistory: { entries: { stacktrace: string }[] } };
    for (const deadline = Date.now() + WATCH; Date.now() < deadline; await sleep(250)) {
      const { state, vertices } = await this.call<Details>(`/jobs/${job}`);
      const first = (await this.call<Failures>(`/jobs/${job}/exceptions`)).exceptionHistory.entries.at(-1);
      if (state === 'FAILED')
        throw new QuadrillError(`the job has failed${first ? `: ${rootCause(first.stacktrace)}` : ''}`);
      if (first !== undefined) return this.failed(job, rootCause(first.stacktrace), warn);
      const isUp = vertices.length > 0 && vertices.every(({ status }) => status === 'RUNNING' || status === 'FINISHED');
      if (isUp || ENDED.includes(state)) return;
    }
    warn(`after ${WATCH / 1000} s, not all of the job's tasks run yet`);
  }

  /** A savepoint that does not fit never will, and the restarting job would keep its name from the one that mends it. */
  private async failed(job: string, cause: string, warn: Warn): Promise<void> {
    if (!cause.includes(MISFIT)) return warn(`a task has failed, and Flink will try again: ${cause}`);
    await this.call(`/jobs/${job}`, { method: 'PATCH' });
    // Its name is free only once it has ended.
    for (const deadline = Date.now() + WATCH; Date.now() < deadline; await sleep(250))
      if (ENDED.includes((await this.call<{ state: string }>(`/jobs/${job}`)).state)) break;
    throw new UsageError(`the job is cancelled: ${cause}`);
  }

  private async call<Answer>(path: string, init: RequestInit = {}, timeout = SHORT): Promise<Answer> {
    try {
      return JSON.parse((await request(this.base + path, init, { timeout })).body.toString());
    } catch (cause) {
      if (cause instanceof SyntaxError) throw new QuadrillError('the answer is not JSON');
      const stack = cause instanceof RequestFailure ? lastError(cause.body) : undefined;
      throw stack === undefined ? new QuadrillError(messageOf(cause)) : new Refusal(rootCause(stack));
    }
  }
}

function lastError(body: Buffer | undefined): string | undefined {
  try {
    return JSON.parse(String(body)).errors.at(-1).toString();
  } catch {
    return undefined;
  }
}
