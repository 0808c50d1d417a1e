/** Starts a worker thread, and tells why if it dies. */
import { type TransferListItem, Worker } from 'node:worker_threads';
import { messageOf, QuadrillError } from '../../engine/errors.ts';

export class ThreadDied extends QuadrillError {}

export interface ThreadStart {
  /** The compiled module, from this folder. */
  readonly program: string;
  /** What messages call it. */
  readonly label: string;
  readonly workerData: unknown;
  readonly transferList?: TransferListItem[];
  /** Also called when it is terminated. */
  readonly onDeath: (error: ThreadDied) => void;
}

/** Node cannot run the source, so threads that are started from there use the last build. */
const FOLDER = new URL(import.meta.url.endsWith('.ts') ? '../../dist/adapters/workers/' : './', import.meta.url);

export function startThread({ program, label, workerData, transferList, onDeath }: ThreadStart): Worker {
  // The options of the program that uses the library, such as --eval, are not meant for this one.
  const worker = new Worker(new URL(program, FOLDER), { workerData, transferList, execArgv: [] });
  const lose = (reason: string, cause?: unknown): void => {
    const message = `${label} has died: ${reason}; what it held is lost, so the job stops, and one with a store goes on from its last checkpoint when it is run again`;
    onDeath(new ThreadDied(message, {}, { cause }));
  };
  worker.on('error', (error) => lose(causeOf(error), error));
  worker.on('exit', (status) => lose(`it exited with status ${status}`));
  return worker;
}

function causeOf(error: unknown): string {
  return (error as { code?: string } | null)?.code === 'ERR_WORKER_OUT_OF_MEMORY'
    ? 'it ran out of memory (forget idle keys, or give Node more with --max-old-space-size)'
    : messageOf(error).split('\n')[0];
}
