/** `/ldes/NAME`: a stored stream as a Linked Data Event Stream, in pages that caches can keep. */
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Quad, Triple } from '../../../engine/terms/row.ts';
import type { Hub } from '../../hub/hub.ts';
import { type EventStream, nodeOf, type TreeNode } from '../../linked/event-stream.ts';
import { html } from '../../linked/html.ts';
import { PageTree, ROOT_LEVEL } from '../../linked/page-tree.ts';
import { quadTables } from '../../linked/quad-tables.ts';
import type { Routes, ServerContext } from '../context.ts';
import { negotiate } from '../negotiation.ts';
import { HTML, sendPage } from '../page-reply.ts';
import { HttpError } from '../problems.ts';
import { QUAD_TYPES, type RdfType, sendRdf } from '../rdf-reply.ts';

interface Addressed {
  Params: { name: string; edition?: string; node?: string };
}

export const LDES_TYPES: readonly (RdfType | typeof HTML)[] = [...QUAD_TYPES, HTML];
const NODE = /^([0-2])-(0|[1-9]\d{0,14})$/;
/** In milliseconds. */
const LONGEST_CACHING = 7 * 86_400_000;
const MOST_SHOWN = 10_000;

export const ldesRoutes: Routes = (app, context) => {
  const answer = async (request: FastifyRequest<Addressed>, reply: FastifyReply): Promise<FastifyReply> => {
    const { name, edition, node: address } = request.params;
    const type = negotiate(request, reply, LDES_TYPES);
    const stream = await eventStreamOf(context, name);
    if (edition !== undefined && edition !== stream.head.edition)
      throw new HttpError(410, `this page is not of this store; start again from ${stream.url}`);
    const [, level, index] = address === undefined ? ['', ROOT_LEVEL, 0] : (NODE.exec(address) ?? []);
    const node = level === undefined ? undefined : nodeOf(stream, Number(level), Number(index));
    if (node === undefined) throw new HttpError(404, `there is no such page; start from ${stream.url}`);

    // It is weak, because what a user has said in the default graph is not part of the digest.
    const tag = `"${node.digest}-${LDES_TYPES.indexOf(type)}"`;
    reply.header('etag', `W/${tag}`).header('cache-control', cacheControl(stream, node));
    const held = request.headers['if-none-match'];
    if (held === '*' || held?.includes(tag)) return reply.code(304).send();
    if (type !== HTML) return sendRdf(reply, type, node.quads());
    const shown: (Triple | Quad)[] = [];
    for (const quad of node.quads()) if (shown.push(quad) === MOST_SHOWN) break;
    const note =
      shown.length < MOST_SHOWN ? '' : html`<p>This is the start of the page. Ask for TriG to get it all.</p>`;
    return sendPage(
      reply,
      context.base(),
      `The event stream ${name}`,
      html`${note}${quadTables(shown, context.base())}`,
    );
  };
  app.get<Addressed>('/ldes/:name', answer);
  app.get<Addressed>('/ldes/:name/:edition/:node', answer);
};

/** Those that have something stored, or will have. */
export function storedNames(hub: Hub): string[] {
  const declared = hub.list().flatMap(({ name, stored }) => (stored ? name : []));
  return [...new Set([...declared, ...hub.store.streams.names()])].sort();
}

async function eventStreamOf({ hub, base, stopping }: ServerContext, name: string): Promise<EventStream> {
  const { store } = hub;
  const entry = hub.find(name);
  if (!entry?.stored && store.streams.lastSequence(name) === 0) {
    const reason = entry ? `<${name}> is not stored; add "store" to its "to"` : `there is no stored stream <${name}>`;
    throw new HttpError(404, reason);
  }
  const pages = new PageTree(store, name);
  const head = await pages.update(stopping).catch((error) => {
    throw stopping.aborted ? new HttpError(503, 'the server is stopping') : error;
  });
  const url = `${base()}ldes/${encodeURIComponent(name)}`;
  return { store, pages, head, url, retention: entry?.description?.retention };
}

/** No cache is to keep an element much longer than the store does. Where reading needs a token, this becomes private. */
function cacheControl({ store, pages, retention }: EventStream, { isFull, span }: TreeNode): string {
  if (!isFull) return 'no-cache';
  let lifetime = LONGEST_CACHING;
  if (retention !== undefined && span !== undefined) {
    const [newest] = store.streams.latest(pages.stream, 1);
    lifetime = Math.min(lifetime, retention, span.earliest + retention - Math.max(newest?.time ?? 0, span.latest));
  }
  return `public, max-age=${Math.max(0, Math.floor(lifetime / 1000))}, immutable`;
}
