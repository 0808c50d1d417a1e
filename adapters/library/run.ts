/**
 * A job as an async iterable of reports.
 *
 * Invariants: the sources wait while a report has not been taken, so only one step's reports are ever queued; when the
 * iteration ends, in whatever way, the job has stopped and its files and store are closed.
 */
import { UsageError } from '../../engine/errors.ts';
import type { Report } from '../../engine/runtime/sink.ts';
import type { Pipeline } from '../pipeline/description.ts';
import { Job, NO_COUNTS } from '../pipeline/job.ts';
import { libraryAnswer } from './answer.ts';
import { rejectsOf, warningsOf } from './options.ts';
import type * as Library from './types.ts';

/** `describe` checks the options, so none is read before it has resolved. */
export function libraryRun(describe: () => Promise<Pipeline>, options: Library.RunOptions): Library.Run {
  let job: Job | undefined;
  let started = false;
  return {
    get counts() {
      const { read, rejected, late, reported } = job?.counts ?? NO_COUNTS;
      return { read, rejected, late, reported };
    },
    get verdict() {
      return job?.verdict;
    },
    async *[Symbol.asyncIterator]() {
      if (started) throw new UsageError('a run can be iterated once; call query or run again for another');
      started = true;
      const queue = new ReportQueue();
      const pipeline = await describe();
      job = new Job(pipeline, {
        verify: options.verify,
        onWarning: warningsOf(options),
        onReject: rejectsOf(options),
        onReport: queue.put,
      });
      const stop = (): void => queue.stop.abort();
      if (options.signal?.aborted) return;
      options.signal?.addEventListener('abort', stop);
      const running = job.run(queue.stop.signal);
      running.then(queue.end, queue.end);
      try {
        for await (const report of queue.reports()) {
          const { query, iri, start, end, lacks } = report;
          yield {
            query,
            iri,
            start: new Date(start),
            end: new Date(end),
            ...(lacks && { lacks }),
            ...(await libraryAnswer(report)),
          };
        }
      } finally {
        options.signal?.removeEventListener('abort', stop);
        stop();
        await running;
      }
    },
  };
}

class ReportQueue {
  readonly stop = new AbortController();
  private waiting: Report[] = [];
  private ended = false;
  private emptied: Promise<void> | undefined = undefined;
  private release = (): void => {};
  private wake = (): void => {};

  constructor() {
    this.stop.signal.addEventListener('abort', () => this.release());
  }

  readonly put = (report: Report): Promise<void> | undefined => {
    if (this.stop.signal.aborted) return undefined;
    this.waiting.push(report);
    this.wake();
    this.emptied ??= new Promise((resolve) => {
      this.release = resolve;
    });
    return this.emptied;
  };

  readonly end = (): void => {
    this.ended = true;
    this.wake();
  };

  async *reports(): AsyncIterable<Report> {
    while (this.waiting.length > 0 || !this.ended) {
      if (this.waiting.length > 0) {
        yield* this.waiting.splice(0);
        continue;
      }
      this.emptied = undefined;
      this.release();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }
}
