/**
 * A Flink cluster: one job manager and some task managers, each a process of its own on loopback.
 *
 * Each is a `Server`, with `pid`, `log`, `kill()` and `start()`. A task manager's workers are in its process group, and
 * go with it.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { clusterSettings, type Settings, startJobManager, startTaskManager } from './flink-processes.ts';
import { QUICK_JVM } from './install.ts';
import { HOST, Server } from './server.ts';

const WAIT_LIMIT = 240_000;
const ENDED = ['FINISHED', 'FAILED', 'CANCELED'];

export interface ClusterOptions {
  /** By default 2. */
  readonly taskManagers?: number;
  /** Of each task manager; by default 2. */
  readonly slots?: number;
  /** Added to Flink's configuration. */
  readonly settings?: Settings;
  /** Java's options. The default is quick to start and slow to run, so a benchmark gives its own. */
  readonly jvm?: string[];
}

export class FlinkCluster {
  readonly jobManager = new Server('flink-job-manager');
  readonly taskManagers: Server[] = [];
  /** The REST address, once it has started. */
  url: string;
  private settings: Settings;

  constructor(private readonly options: ClusterOptions = {}) {}

  async start(): Promise<void> {
    const { taskManagers = 2, slots = 2, settings, jvm = QUICK_JVM } = this.options;
    this.jobManager.makeFolder();
    const shared = await clusterSettings(this.jobManager.folder);
    this.settings = { ...shared, 'taskmanager.numberOfTaskSlots': slots, ...settings };
    this.url = `http://${HOST}:${this.settings['rest.port']}`;
    // A task manager that came first would wait ten seconds before it tried again.
    await startJobManager(this.jobManager, this.settings, jvm);
    await Promise.all(Array.from({ length: taskManagers }, () => this.addTaskManager()));
  }

  /** Resolves when the job manager knows it. */
  async addTaskManager(): Promise<Server> {
    const server = new Server('flink-task-manager');
    const id = `task-manager-${this.taskManagers.push(server) - 1}`;
    server.makeFolder();
    await startTaskManager(server, { ...this.settings, 'taskmanager.resource-id': id }, this.options.jvm ?? QUICK_JVM);
    return server;
  }

  /** Kills every process, and deletes the checkpoints and savepoints. */
  async remove(): Promise<void> {
    await Promise.all([this.jobManager, ...this.taskManagers].map((server) => server.remove()));
  }

  /** A call of https://nightlies.apache.org/flink/flink-docs-release-2.1/docs/ops/rest_api/. */
  async rest(path: string, method = 'GET', body?: object) {
    const response = await fetch(this.url + path, { method, body: body && JSON.stringify(body) });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${text.slice(0, 4000)}`);
    return JSON.parse(text);
  }

  /** RUNNING means that all its tasks run too. Fails with the job's errors if it ends in another way. */
  async untilState(job: string, wanted: string): Promise<void> {
    await this.until(job, `the state ${wanted}`, async ({ state, vertices }) => {
      const isUp = ({ status }) => status === 'RUNNING' || status === 'FINISHED';
      return state === wanted && (state !== 'RUNNING' || vertices.every(isUp));
    });
  }

  /** Waits for a checkpoint that begins after this call, and gives its path. */
  async untilCheckpoint(job: string): Promise<string> {
    const since = Date.now();
    return this.until(job, 'a checkpoint', async () => {
      const { completed } = (await this.rest(`/jobs/${job}/checkpoints`)).latest;
      return completed?.trigger_timestamp >= since && completed.external_path;
    });
  }

  /**
   * The sum, over operators and subtasks, of the metrics whose names end so, such as `quadrill.late`. Flink gathers them
   * only when it is asked, so ask until the value is right. A restart sets counters to 0.
   */
  async metric(job: string, name: string): Promise<number> {
    let total = 0;
    for (const { id } of (await this.rest(`/jobs/${job}`)).vertices) {
      const path = `/jobs/${job}/vertices/${id}/subtasks/metrics`;
      for (const metric of await this.rest(path)) {
        if (!`.${metric.id}`.endsWith(`.${name}`)) continue;
        total += (await this.rest(`${path}?agg=sum&get=${encodeURIComponent(metric.id)}`))[0]?.sum ?? 0;
      }
    }
    return total;
  }

  /** The task managers on which it has a task running. */
  async hostsOf(job: string): Promise<Server[]> {
    const ids = new Set<string>();
    for (const { id } of (await this.rest(`/jobs/${job}`)).vertices) {
      const { subtasks } = await this.rest(`/jobs/${job}/vertices/${id}`);
      for (const subtask of subtasks) if (subtask.status === 'RUNNING') ids.add(subtask['taskmanager-id']);
    }
    return this.taskManagers.filter((_, i) => ids.has(`task-manager-${i}`));
  }

  /** The stack of each failure so far, newest first. */
  async failures(job: string): Promise<string[]> {
    return (await this.rest(`/jobs/${job}/exceptions`)).exceptionHistory.entries.map(({ stacktrace }) => stacktrace);
  }

  /** Gives the savepoint's path. No window is closed by the stop. */
  async stopWithSavepoint(job: string): Promise<string> {
    const { 'request-id': request } = await this.rest(`/jobs/${job}/stop`, 'POST', { drain: false });
    await this.untilState(job, 'FINISHED');
    for (;;) {
      const { operation } = await this.rest(`/jobs/${job}/savepoints/${request}`);
      if (operation?.location) return operation.location;
      if (operation) throw new Error(operation['failure-cause']['stack-trace']);
      await sleep(100);
    }
  }

  /** Frees the slots for the next test. */
  async cancelAll(): Promise<void> {
    for (const { id, status } of (await this.rest('/jobs')).jobs) {
      if (ENDED.includes(status)) continue;
      // It may end of itself meanwhile.
      await this.rest(`/jobs/${id}`, 'PATCH').catch(() => {});
      await this.until(id, 'its end', async ({ state }) => ENDED.includes(state));
    }
  }

  private async until<T>(job: string, what: string, check: (details) => Promise<T | false>): Promise<T> {
    const deadline = Date.now() + WAIT_LIMIT;
    for (;;) {
      const details = await this.rest(`/jobs/${job}`);
      const found = await check(details);
      if (found) return found;
      if (ENDED.includes(details.state) || Date.now() > deadline) {
        const first = (await this.failures(job)).at(-1) ?? '';
        throw new Error(`waited for ${what} of the job ${job}, which is ${details.state}\n${first.slice(0, 8000)}`);
      }
      await sleep(200);
    }
  }
}
