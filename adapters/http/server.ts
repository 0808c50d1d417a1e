/**
 * A server's life: a job that serves starts, then the HTTP side round it, and they stop in the other order.
 *
 * Invariant: a stop is over within `stopTime`, or fails with an error that says so.
 */

import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import type { FastifyBaseLogger } from 'fastify';
import { messageOf, QuadrillError } from '../../engine/errors.ts';
import { formatDuration } from '../../engine/language/duration.ts';
import type { Serving } from '../../engine/runtime/options.ts';
import { Access } from '../hub/access.ts';
import { Hub } from '../hub/hub.ts';
import { withKeys } from '../hub/wording.ts';
import type { Server } from '../library/serve-types.ts';
import type { Pipeline } from '../pipeline/description.ts';
import { Job } from '../pipeline/job.ts';
import type { ServerSettings } from '../settings/server.ts';
import { App } from './app.ts';
import { within } from './interruption.ts';
import { tryAddress } from './listening.ts';
import { RejectLog } from './log.ts';
import { doneWithin, unlessAborted } from './waiting.ts';

/** The share of `stopTime` that requests under way get. The rest is for the last checkpoint. */
const GRACE = 1 / 4;

export interface HubServer extends Server {
  readonly hub: Hub;
}

/** Resolves when it listens. If the signal stops it before that, it rejects with the signal's reason. */
export async function startServer(
  given: Pipeline,
  settings: ServerSettings,
  log: FastifyBaseLogger,
  signal?: AbortSignal,
): Promise<HubServer> {
  const app = new App(settings, log);
  const store = given.store ?? join(tmpdir(), `quadrill-${randomUUID()}`);
  const secrets = [settings.readTokenFile, settings.writeTokenFile, settings.tlsKey].flatMap((file) => file ?? []);
  const access = new Access(settings.allow, [store, ...secrets]);
  await tryAddress(settings);
  signal?.throwIfAborted();
  if (given.store === undefined) {
    mkdirSync(store, { mode: 0o700 });
    log.warn('the store is temporary, and goes when the server stops; give --store DIR to keep it');
  }
  const pipeline = { ...given, store };
  const warn = (message: string): void => log.warn(withKeys(message));
  const hub = new Hub({ pipeline, access, warn, serving: servingOf(settings, log) });
  const rejects = new RejectLog(log);
  const [stopping, ending] = [new AbortController(), new AbortController()];
  setMaxListeners(0, stopping.signal);
  const stop = (): void => stopping.abort(signal?.reason);
  signal?.addEventListener('abort', stop);

  const running = new Job(pipeline, { host: hub, onWarning: warn, onReject: rejects.add }).run(ending.signal);
  running.then(stop, stop);
  const base = (): string => settings.base ?? `${app.url}/`;
  const listening = unlessAborted(hub.ready, stopping.signal).then(() =>
    app.listen({ hub, settings, access, base, stopping: stopping.signal }),
  );
  const windDown = async (): Promise<void> => {
    await listening.catch(() => {});
    // Requests under way still need the engine and the store.
    await app.close(settings.stopTime * GRACE).finally(() => ending.abort());
    await running;
  };
  const stopped = (async (): Promise<void> => {
    await new Promise((resolve) => stopping.signal.addEventListener('abort', resolve));
    try {
      if (!(await doneWithin(settings.stopTime, windDown()))) throw overdue(settings);
      if (app.url !== '') log.info('stopped');
    } finally {
      ending.abort();
      signal?.removeEventListener('abort', stop);
      rejects.sumUp();
      if (given.store === undefined) rmSync(store, { recursive: true, force: true });
    }
  })();
  const close = (): Promise<void> => {
    stop();
    return stopped;
  };
  try {
    await Promise.race([listening, stopped]);
    stopping.signal.throwIfAborted();
  } catch (error) {
    await close();
    throw error;
  }
  return { url: app.url, stopped, close, hub };
}

function servingOf({ queryTime, queryState }: ServerSettings, log: FastifyBaseLogger): Serving {
  return {
    limits: { stepTime: queryTime, stateBytes: queryState, heapSize: () => getHeapStatistics().used_heap_size, within },
    onFailure: ({ kind, name, thrown }) => log.error({ [kind]: name }, `the ${kind} was stopped: ${messageOf(thrown)}`),
  };
}

function overdue({ stopTime }: ServerSettings): QuadrillError {
  return new QuadrillError(
    `the server did not stop within ${formatDuration(stopTime)}; its next start goes on from the last checkpoint, and --stop-time gives it longer`,
  );
}
