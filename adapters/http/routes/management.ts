/** Declares, lists, inspects, pauses and drops streams and queries. */
import type { FastifyReply } from 'fastify';
import type { Outcome } from '../../hub/hub.ts';
import { queryDetail, queryText, queryView, streamView } from '../../hub/views.ts';
import type { Routes } from '../context.ts';
import { contentType, preferredType, varyByAccept } from '../negotiation.ts';
import { queryBody, streamBody } from './registration-body.ts';

interface Named {
  Params: { name: string };
}

const QUERY_TYPES = ['application/json', 'application/sparql-query', 'text/plain'] as const;

export const managementRoutes: Routes = (app, { hub }) => {
  const stream = (name: string): object => streamView(hub, hub.get('stream', name));
  const query = (name: string): object => queryDetail(hub, hub.get('query', name));
  const answer = (reply: FastifyReply, outcome: Outcome, view: object): FastifyReply =>
    reply.code(outcome === 'created' ? 201 : 200).send({ outcome, ...view });

  app.get('/streams', () => ({
    streams: hub.list().flatMap((entry) => (entry.kind === 'stream' ? streamView(hub, entry) : [])),
  }));

  app.put<Named>('/streams/:name', async (request, reply) => {
    const { name } = request.params;
    return answer(reply, await hub.put({ kind: 'stream', name, written: streamBody(request) }), stream(name));
  });

  app.get<Named>('/streams/:name/status', ({ params: { name } }) => stream(name));

  app.get<Named>('/streams/:name/rejects', ({ params: { name } }) => ({
    rejects: hub.rejects.of(hub.get('stream', name).name),
  }));

  app.get('/queries', () => ({
    queries: hub.list().flatMap((entry) => (entry.kind === 'query' ? queryView(hub, entry) : [])),
  }));

  app.put<Named>('/queries/:name', async (request, reply) => {
    const { name } = request.params;
    return answer(reply, await hub.put({ kind: 'query', name, written: queryBody(request) }), query(name));
  });

  app.get<Named>('/queries/:name', ({ params: { name }, headers }, reply) => {
    varyByAccept(reply);
    const type = preferredType(headers.accept, QUERY_TYPES) ?? QUERY_TYPES[0];
    if (type === QUERY_TYPES[0]) return query(name);
    const text = queryText(hub.get('query', name));
    return reply.type(contentType(type)).send(text);
  });

  for (const action of ['pause', 'resume']) {
    app.post<Named>(`/queries/:name/${action}`, async ({ params: { name } }) => {
      await hub.setPaused(name, action === 'pause');
      return query(name);
    });
  }

  for (const [path, kind] of [
    ['/streams/:name', 'stream'],
    ['/queries/:name', 'query'],
  ] as const) {
    app.delete<Named>(path, async ({ params: { name } }, reply) => {
      await hub.drop(kind, name);
      return reply.code(204).send();
    });
  }
};
