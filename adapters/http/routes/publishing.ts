/** `GET /streams/NAME` and below: a stream's description, its elements, and its subscribers. */
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Element } from '../../../engine/terms/dataset.ts';
import type { Quad } from '../../../engine/terms/row.ts';
import { dateTime, iri } from '../../../engine/terms/term.ts';
import { BUILT_IN_PREFIXES, PROV } from '../../../engine/terms/vocabulary.ts';
import { type Entry, NotFound } from '../../hub/entry.ts';
import { elementEncoder } from '../../output/formats.ts';
import { eventStreamConnection, webSocketConnection } from '../../publish/connections.ts';
import { CONTEXT, describeStream, elementUrl, streamUrl, triplesOf } from '../../publish/description.ts';
import { idOf, nameText } from '../../publish/item.ts';
import { Publisher } from '../../publish/publisher.ts';
import { subscriptionOf } from '../../publish/subscription.ts';
import { IDS_HEADER } from '../../websocket/handshake.ts';
import type { Routes } from '../context.ts';
import { negotiate, preferredType, varyByAccept } from '../negotiation.ts';
import { RDF_TYPES, sendRdf } from '../rdf-reply.ts';

interface Named {
  Params: { name: string; '*': string };
}

const JSON_LD = 'application/ld+json';
const EVENTS = 'text/event-stream';
const TYPES = [JSON_LD, ...RDF_TYPES.filter((type) => type !== JSON_LD), 'application/json'] as const;
const SAME_AS = `${BUILT_IN_PREFIXES.owl}sameAs`;

export const publishingRoutes: Routes = (app, { hub, base, stopping }) => {
  const publisher = new Publisher(hub, stopping, app.log);
  const entryOf = ({ params: { name } }: FastifyRequest<Named>): Entry => {
    const entry = hub.find(name);
    if (entry === undefined) throw new NotFound(`there is no stream or query "${name}"`);
    return entry;
  };

  /** A hook, because a handler would come after the upgrade, too late to refuse with a status. */
  const subscribe = async (request: FastifyRequest<Named>, reply: FastifyReply): Promise<void> => {
    const accept = request.headers.accept ?? '';
    const wantsEvents = /text\/event-stream/i.test(accept) && preferredType(accept, [EVENTS]) !== undefined;
    if (request.method !== 'GET' || !(request.ws || wantsEvents)) return;
    varyByAccept(reply.header(IDS_HEADER, 'true'));
    const entry = entryOf(request);
    const wish = subscriptionOf(request, entry, request.ws ? 'websocket' : 'sse');
    await publisher.subscribe(entry, wish, () =>
      request.ws ? webSocketConnection(reply, wish.form.ids) : eventStreamConnection(reply),
    );
  };

  app.get<Named>('/streams/:name', { preHandler: subscribe }, async (request, reply) => {
    const entry = entryOf(request);
    const type = negotiate(request, reply, [...TYPES, EVENTS]);
    reply.header('cache-control', 'no-cache');
    if (type === EVENTS) return reply.type(type).send('');
    const description = describeStream(base(), entry, publisher.channelOf(entry).latest());
    if (type !== JSON_LD && type !== 'application/json') return sendRdf(reply, type, triplesOf(description));
    return reply.type(type).send(JSON.stringify({ '@context': CONTEXT, ...description }));
  });

  app.get<Named>('/streams/:name/elements/*', async (request, reply) => {
    const [entry, id] = [entryOf(request), request.params['*']];
    const channel = publisher.channelOf(entry);
    const { history } = channel;
    const element = history
      ? (history.element(id) ?? (await hub.flushed(() => history.element(id))))
      : channel.latest().findLast(({ name, time }) => id === idOf(name, time) || id === nameText(name));
    if (element === undefined) throw new NotFound(`<${entry.name}> does not hold the element "${id}", or no longer`);
    return sendElement(reply, element, elementUrl(streamUrl(base(), entry.name), element));
  });
};

/** The graph is named by the IRI that was asked for, which is said to be the same as the element's own. */
async function sendElement(reply: FastifyReply, element: Element, url: string): Promise<FastifyReply> {
  const type = negotiate(reply.request, reply, TYPES);
  const name = iri(url);
  if (type !== JSON_LD && type !== 'application/json') {
    return sendRdf(reply, type, [
      [name, iri(`${PROV}generatedAtTime`), dateTime(element.time)],
      [name, iri(SAME_AS), element.name],
      ...element.triples.map(([subject, predicate, object]): Quad => [subject, predicate, object, name]),
    ]);
  }
  const pieces: string[] = [];
  elementEncoder('jsonld', (piece) => pieces.push(piece)).write({ ...element, name });
  const document = { ...JSON.parse(pieces.join('')), [SAME_AS]: { '@id': nameText(element.name) } };
  return reply.type(type).send(JSON.stringify(document));
}
