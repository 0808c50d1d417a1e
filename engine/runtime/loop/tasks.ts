/** Work from outside the reading loop that must not fall in the middle of a step, such as adding a query. */
import { QuadrillError } from '../../errors.ts';

interface Task {
  run(): Promise<void>;
  refuse(error: Error): void;
}

export class EngineStopped extends QuadrillError {
  constructor() {
    super('the engine has stopped');
  }
}

export class Tasks {
  /** Whether a task is being run, so that the engine is between two steps. */
  isRunning = false;
  onQueued: () => void = () => {};
  private readonly queue: Task[] = [];
  private closed = false;

  get isWaiting(): boolean {
    return this.queue.length > 0;
  }

  add<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.closed) return Promise.reject(new EngineStopped());
    return new Promise((resolve, refuse) => {
      const run = async (): Promise<void> => {
        try {
          resolve(await work());
        } catch (thrown) {
          refuse(thrown);
        }
      };
      this.queue.push({ run, refuse });
      this.onQueued();
    });
  }

  /** Those that were queued before the call. */
  async run(): Promise<void> {
    this.isRunning = true;
    for (const task of this.queue.splice(0)) await task.run();
    this.isRunning = false;
  }

  close(): void {
    this.closed = true;
    for (const task of this.queue.splice(0)) task.refuse(new EngineStopped());
  }
}
