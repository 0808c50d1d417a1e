/** `/store`: the SPARQL 1.1 Graph Store HTTP Protocol (https://www.w3.org/TR/sparql11-http-rdf-update/). */
import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { UsageError } from '../../../engine/errors.ts';
import type { GraphTarget } from '../../endpoint/messages.ts';
import { formFields, queryString } from '../body-text.ts';
import type { ServerContext } from '../context.ts';
import { negotiate } from '../negotiation.ts';
import { QUAD_TYPES, RDF_TYPES } from '../rdf-reply.ts';
import type { OneShots } from './one-shots.ts';

const ABSOLUTE_IRI = /^[a-z][a-z\d+.-]*:[^\p{Cc} <>"{}|\\^`]*$/iu;

export function addGraphStore(app: FastifyInstance, context: ServerContext, oneShots: OneShots): void {
  async function handler(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const { method, headers, url } = request;
    const store = `${context.base()}store`;
    const graph = targetOf(url, store);
    if (method === 'GET' || method === 'HEAD') {
      const type = negotiate(request, reply, graph === 'all' ? QUAD_TYPES : RDF_TYPES);
      return oneShots.answer({ kind: 'read', graph, type, headOnly: method === 'HEAD' }, reply);
    }
    if (graph === 'all' && method !== 'POST') throw new UsageError(`${method} needs ?graph=IRI or ?default`);
    const base = graph === 'default' ? store : graph === 'all' ? `${store}/${randomUUID()}` : graph.iri;
    const bytes = (request.body as Buffer<ArrayBuffer> | undefined) ?? Buffer.alloc(0);
    const upload = method === 'DELETE' ? undefined : { bytes, contentType: headers['content-type'], base };
    const { created } = await oneShots.change({ kind: 'write', graph, replaces: method !== 'POST', upload }, reply);
    if (created && graph === 'all') reply.header('location', base);
    return reply.code(created ? 201 : 204).send();
  }

  for (const url of ['/store', '/store/*']) {
    app.route({ method: ['HEAD', 'GET', 'PUT', 'POST', 'DELETE'], url, exposeHeadRoute: false, handler });
  }
}

/** Below `/store/`, the request's own URL is the graph's name. */
function targetOf(url: string, store: string): GraphTarget {
  const below = /^[^?]*?\/store\/([^?]+)/.exec(url)?.[1];
  const named = formFields(queryString(url), ['graph', 'default']);
  if (below !== undefined) named.push(['graph', `${store}/${below}`]);
  if (named.length === 0) return 'all';
  if (named.length > 1) throw new UsageError('name one graph: by its path, by ?graph=IRI or by ?default');
  const [[field, iri]] = named;
  if (field === 'default') return 'default';
  if (!ABSOLUTE_IRI.test(iri))
    throw new UsageError("a graph's name must be an absolute IRI, such as urn:example:plant");
  return { iri };
}
