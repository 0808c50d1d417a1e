/**
 * A worker's program: it does one task at a time, each on one state of the store, which it only reads.
 *
 * Invariant: it does not outlive the server, even in the middle of a task that never ends.
 */

import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { QuadrillError, UsageError } from '../../engine/errors.ts';
import { HttpError } from '../http/problems.ts';
import { Access, Forbidden } from '../hub/access.ts';
import { NotRdfXml } from '../output/rdfxml.ts';
import { loadFunctions } from '../pipeline/functions.ts';
import { reasoningOf } from '../pipeline/reasoning.ts';
import { loadStatic } from '../pipeline/static-data.ts';
import { openStore } from '../store/store.ts';
import { answer } from './answering.ts';
import { readGraph, writeGraph } from './graphs.ts';
import type { Failure, FromWorker, Task, ToWorker, WorkerSetup } from './messages.ts';
import { Reach } from './reach.ts';
import { update } from './updating.ts';
import type { Outputs, Workplace } from './workplace.ts';

/** A thread of its own, since a busy worker would never hear that the channel has closed. */
const WATCH_SERVER = `setInterval(() => {
  try {
    process.kill(${process.ppid}, 0);
  } catch {
    process.kill(process.pid, 'SIGKILL');
  }
}, 1000)`;

const inbox = on(process, 'message');

async function receive<T extends ToWorker>(): Promise<T> {
  return (await inbox.next()).value[0];
}

function send(message: FromWorker): void {
  process.send?.(message);
}

async function serve(setup: WorkerSetup): Promise<never> {
  const onWarning = (message: string): void => send({ kind: 'warning', message });
  const functions = await loadFunctions(setup.functions, onWarning);
  const given = await loadStatic(setup);
  // The server has given their warnings.
  const reasoning = await reasoningOf(setup, functions, () => {});
  const stored = await openStore(setup.store, { readOnly: true });
  const access = new Access(setup.allow, setup.barred);
  const { union } = setup;
  const workplace = { stored, streams: stored.streams, files: setup, given, functions, reasoning, union, onWarning };
  for (let last: FromWorker = { kind: 'done' }; ; ) {
    send(last);
    const task = await receive<Task>();
    const reach = new Reach(access);
    try {
      await stored.snapshot(async () => {
        for await (const output of await perform(task, { ...workplace, reach })) {
          send(output);
          await receive();
        }
      });
      last = { kind: 'done' };
    } catch (error) {
      last = failureOf(error, reach.refused(error));
    }
  }
}

async function perform(task: Task, workplace: Workplace): Promise<Outputs> {
  if (task.kind === 'why') return (await import('./proving.ts')).answerWhy(task, workplace);
  if (task.kind === 'lift') return (await import('./lifting.ts')).answerLift(task, workplace);
  if (task.kind === 'query') return answer(task, workplace);
  if (task.kind === 'update') return update(task, workplace);
  return task.kind === 'read' ? readGraph(task, workplace) : writeGraph(task, workplace);
}

function failureOf(error: unknown, refused: boolean): Failure {
  if (error instanceof QuadrillError) {
    return { kind: 'failure', status: refused ? 403 : statusOf(error), reason: error.reason, place: error.place };
  }
  return {
    kind: 'failure',
    status: undefined,
    reason: (error as Error | undefined)?.stack ?? String(error),
    place: {},
  };
}

function statusOf(error: QuadrillError): number {
  if (error instanceof HttpError) return error.statusCode;
  if (error instanceof Forbidden) return 403;
  if (error instanceof NotRdfXml) return 406;
  return error instanceof UsageError ? 400 : 500;
}

// A signal to the whole group is for the server, which lets requests finish before it ends its workers.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
new Worker(WATCH_SERVER, { eval: true }).unref();
const { setup } = await receive<Extract<ToWorker, { kind: 'start' }>>();
await serve(setup).catch((error) => send(failureOf(error, false)));
