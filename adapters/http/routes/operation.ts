/** `/health` and `/metrics`: how the server, its streams and its queries are doing. */
import { messageOf } from '../../../engine/errors.ts';
import type { Entry } from '../../hub/entry.ts';
import type { Hub } from '../../hub/hub.ts';
import type { Routes } from '../context.ts';
import { Metrics } from './metrics.ts';

export const operationRoutes: Routes = (app, { hub }) => {
  const metrics = new Metrics(hub, app.subscriberCounts);
  app.server.on('request', (_, response) => response.once('finish', () => metrics.answered(response.statusCode)));

  // One failed query is no reason to restart a server, so the status stays 200.
  app.get('/health', { config: { needs: 'nothing' } }, (request, reply) => {
    const failed = hub.list().flatMap((entry) => {
      const reason = failureOf(entry, hub);
      return reason === undefined ? [] : { kind: entry.kind, name: entry.name, reason };
    });
    const status = failed.length === 0 ? 'ok' : 'degraded';
    return reply.header('cache-control', 'no-store').send(request.mayRead() ? { status, failed } : { status });
  });

  app.get('/metrics', async (_, reply) => {
    const { type, text } = await metrics.read();
    return reply.header('cache-control', 'no-store').type(type).send(text);
  });
};

function failureOf({ kind, name, refusal }: Entry, { engine }: Hub): string | undefined {
  const failure = (kind === 'stream' ? engine.streamStatus(name) : engine.queryStatus(name))?.failure;
  return refusal ?? (failure && messageOf(failure.thrown));
}
