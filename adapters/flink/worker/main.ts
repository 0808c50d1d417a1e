/** The process that a Flink task starts, in the folder of the job's files. Its standard error is Flink's log. */
import { messageOf, QuadrillError } from '../../../engine/errors.ts';
import { openShipped } from '../submit/shipped.ts';
import { framesIn, Request } from './frames.ts';
import { Worker } from './worker.ts';

const warn = (message: string): void => void process.stderr.write(`warning: ${message}\n`);

async function serve(): Promise<void> {
  const write = process.stdout.write.bind(process.stdout);
  // What a user's function prints must not pass for a frame.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  const { pipeline, options } = await openShipped(process.cwd(), warn);
  const worker = new Worker(pipeline, options, warn);
  for await (const frame of framesIn(process.stdin)) {
    const answer = await worker.answer(frame);
    // Every worker has the same command, so `ps` could not tell them apart.
    if (frame.type === Request.Start) process.title = `quadrill ${worker.id}`;
    await new Promise((written) => write(answer, written));
  }
}

// A user's module may hold timers or sockets, which must not keep the process.
serve().then(
  () => process.exit(0),
  (error) => {
    const text = error instanceof QuadrillError ? messageOf(error) : (error?.stack ?? messageOf(error));
    process.stderr.write(`error: ${text}\n`, () => process.exit(1));
  },
);
