/** `/sparql`: the SPARQL 1.1 Protocol (https://www.w3.org/TR/sparql11-protocol/). */

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { UsageError } from '../../../engine/errors.ts';
import { resolveIri } from '../../../engine/language/resolve-iri.ts';
import { type RuleSet, ruleSetOf } from '../../settings/reasoning.ts';
import { bodyTypeOf, decodeText, formFields, queryString } from '../body-text.ts';
import type { ServerContext } from '../context.ts';
import { negotiate, varyByAccept } from '../negotiation.ts';
import { HttpError } from '../problems.ts';
import { RDF_TYPES, sendRdf } from '../rdf-reply.ts';
import type { OneShots } from './one-shots.ts';
import { describeService } from './service-description.ts';

const FORM = 'application/x-www-form-urlencoded';
const DIRECT = new Map([
  ['application/sparql-query', 'query'],
  ['application/sparql-update', 'update'],
]);
const DATASET_FIELDS = {
  query: ['default-graph-uri', 'named-graph-uri'],
  update: ['using-graph-uri', 'using-named-graph-uri'],
} as const;
const FIELDS = [...Object.entries(DATASET_FIELDS).flat(2), 'reason'];

export function addSparql(app: FastifyInstance, context: ServerContext, oneShots: OneShots): void {
  const { reasonWith } = context.hub.pipeline;

  async function handler(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const base = `${context.base()}sparql`;
    const fields = [...formFields(queryString(request.url), FIELDS), ...bodyFields(request)];
    const operations = fields.filter(([name]) => name === 'query' || name === 'update');
    if (operations.length === 0 && request.method !== 'POST') {
      return sendRdf(
        reply,
        negotiate(request, reply, RDF_TYPES),
        describeService(base, context.settings.union, reasonWith),
      );
    }
    if (operations.length !== 1) throw new UsageError('send exactly one "query" or one "update"');
    const [[kind, text]] = operations as ['query' | 'update', string][];
    // Forms in web pages send the fields that were left empty too.
    const [from, fromNamed] = DATASET_FIELDS[kind].map((wanted) =>
      fields.filter(([name, value]) => name === wanted && value !== '').map(([, value]) => resolveIri(value, base)),
    );
    const dataset = from.length + fromNamed.length > 0 ? { from, fromNamed } : undefined;
    const operation = { text, base, dataset, reasons: keepsReasoning(fields, ruleSetOf(reasonWith)) };
    if (kind === 'query') {
      varyByAccept(reply);
      const { headers, method } = request;
      return oneShots.answer({ kind, ...operation, accept: headers.accept, headOnly: method === 'HEAD' }, reply);
    }
    if (request.method !== 'POST') throw new HttpError(405, 'an update must be sent by POST', { allow: 'POST' });
    request.require('write');
    await oneShots.change({ kind, ...operation }, reply);
    return reply.code(204).send();
  }

  for (const url of ['/sparql', '/sparql/']) {
    app.route({ method: ['HEAD', 'GET', 'POST'], url, config: { needs: 'read' }, exposeHeadRoute: false, handler });
    app.route({
      method: ['PUT', 'PATCH', 'DELETE'],
      url,
      handler() {
        throw new HttpError(405, 'send a query by GET or POST, and an update by POST', { allow: 'GET, HEAD, POST' });
      },
    });
  }
}

function keepsReasoning(fields: readonly [string, string][], own: RuleSet): boolean {
  const asked = fields.findLast(([name, value]) => name === 'reason' && value !== '')?.[1];
  if (asked === undefined || asked === 'none' || asked === own) return asked !== 'none';
  throw new UsageError(`the server's rule set is ${own}, which --reason sets; a request can only give reason=none`);
}

function bodyFields({ method, headers, body }: FastifyRequest): [string, string][] {
  if (method !== 'POST') return [];
  const bytes = (body as Buffer | undefined) ?? Buffer.alloc(0);
  const { type, charset } = bodyTypeOf(headers['content-type']);
  if (type === FORM) return formFields(bytes.toString('latin1'), FIELDS, charset);
  const name = DIRECT.get(type);
  if (name === undefined) throw new HttpError(415, `send ${[...DIRECT.keys()].join(', ')} or ${FORM}`);
  if (charset !== 'utf-8') throw new HttpError(415, `${type} is always UTF-8`);
  return [[name, decodeText(bytes, charset)]];
}
