/** The threads that read one stream's files, as something to ask. */
import type { Worker } from 'node:worker_threads';
import { unpackError } from '../messages.ts';
import { startThread } from '../start.ts';
import type { Answer, FilesSetup, Request, Requests } from './messages.ts';

interface Waiting {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

export class FileThreads {
  private readonly threads: readonly { readonly worker: Worker; readonly waiting: Waiting[] }[];
  /** Why no more answers come. */
  private ending: { readonly error: unknown } | undefined = undefined;

  constructor(
    readonly count: number,
    workerData: FilesSetup,
  ) {
    this.threads = Array.from({ length: count }, (_, i) => {
      const label = `worker ${i + 1} of ${count}`;
      const worker = startThread({ program: 'files/main.js', label, workerData, onDeath: (error) => this.end(error) });
      const waiting: Waiting[] = [];
      worker.on('message', (answer: Answer) => {
        if ('error' in answer) waiting.shift()?.reject(unpackError(answer.error));
        else waiting.shift()?.resolve(answer.value);
      });
      return { worker, waiting };
    });
  }

  /** An answer may be asked for ahead, and then never looked at. */
  ask<Name extends keyof Requests>(
    thread: number,
    name: Name,
    ...args: Parameters<Requests[Name]>
  ): Promise<ReturnType<Requests[Name]>> {
    const answer = new Promise((resolve, reject) => {
      if (this.ending !== undefined) throw this.ending.error;
      const { worker, waiting } = this.threads[thread];
      worker.postMessage([name, ...args] satisfies Request);
      waiting.push({ resolve, reject });
    });
    answer.catch(() => {});
    return answer as Promise<ReturnType<Requests[Name]>>;
  }

  /** Asks every thread. Here too, the answers may never be looked at. */
  each<Value>(ask: (thread: number) => Promise<Value>): Promise<Value[]> {
    const answers = Promise.all(this.threads.map((_, thread) => ask(thread)));
    answers.catch(() => {});
    return answers;
  }

  /** What is being waited for fails with the reason. */
  async close(reason?: unknown): Promise<void> {
    this.end(reason);
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private end(error: unknown): void {
    this.ending ??= { error };
    for (const { waiting } of this.threads) for (const { reject } of waiting.splice(0)) reject(this.ending.error);
  }
}
