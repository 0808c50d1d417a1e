/** Descriptions: of the IRIs under the server's base at their own addresses, and of any other at `/describe`. */
import type { FastifyReply, FastifyRequest } from 'fastify';
import { iri, type Term } from '../../../engine/terms/term.ts';
import { describe, isKnown } from '../../linked/description.ts';
import { html } from '../../linked/html.ts';
import { quadTables } from '../../linked/quad-tables.ts';
import { resourcesAt } from '../../linked/resources.ts';
import type { Routes, ServerContext } from '../context.ts';
import { negotiate, preferredType, varyByAccept } from '../negotiation.ts';
import { HTML, sendPage } from '../page-reply.ts';
import { HttpError } from '../problems.ts';
import { RDF_TYPES, type RdfType, sendRdf } from '../rdf-reply.ts';

export const DESCRIPTION_TYPES: readonly (RdfType | typeof HTML)[] = [...RDF_TYPES, HTML];
const PAGED = /^(.*)[?&]page=([1-9]\d{0,8})$/s;

export interface Asked {
  readonly title: string;
  readonly resources: Iterable<Term>;
  /** That of the first page, relative to the base. */
  readonly path: string;
  readonly page: number;
}

export const linkedDataRoutes: Routes = (app, context) => {
  const { hub, base } = context;

  app.get<{ Querystring: { iri?: unknown } }>('/describe', (request, reply) => {
    const title = request.query.iri;
    if (typeof title !== 'string' || title === '')
      throw new HttpError(400, 'give one IRI, as in /describe?iri=urn:x:1');
    const path = `describe?${new URLSearchParams({ iri: title })}`;
    const page = Number(/[?&]page=([1-9]\d{0,8})(?:&|$)/.exec(request.url)?.[1] ?? 1);
    return sendDescription(request, reply, context, { title, resources: [iri(title)], path, page });
  });

  app.get('/*', (request, reply) => {
    const whole = request.url.slice(1);
    const paged = isKnown(hub.store, iri(base() + whole)) ? null : PAGED.exec(whole);
    const [path, page] = paged ? [paged[1], Number(paged[2])] : [whole, 1];
    const [first] = resourcesAt(hub.store, base() + path);
    const title = first?.value.split('#')[0] ?? base() + path;
    return sendDescription(request, reply, context, {
      title,
      resources: resourcesAt(hub.store, base() + path),
      path,
      page,
    });
  });
};

export async function sendDescription(
  request: FastifyRequest,
  reply: FastifyReply,
  { hub, base, settings, stopping }: ServerContext,
  { title, resources, path, page }: Asked,
): Promise<FastifyReply> {
  const deadline = performance.now() + settings.queryTime;
  const mustStop = (): boolean => stopping.aborted || reply.raw.destroyed || performance.now() > deadline;
  const { quads, hasNext, isCut } = await describe(hub.store, resources, page, mustStop);
  reply.header('cache-control', 'no-cache');
  if (quads.length === 0) {
    if (isCut) throw new HttpError(503, 'it took too long to reach this page; ask /sparql for what you need');
    const reason = page === 1 ? `the store knows nothing of <${title}>` : `<${title}> has no page ${page}`;
    varyByAccept(reply);
    if (preferredType(request.headers.accept, DESCRIPTION_TYPES) !== HTML) throw new HttpError(404, reason);
    return sendPage(reply.code(404), base(), 'Not found', html`<p>Sorry: ${reason}.</p>`);
  }
  const type = negotiate(request, reply, DESCRIPTION_TYPES);
  const query = (number: number): string =>
    `${path.includes('?') ? `?${path.replace(/^[^?]*\?/, '')}&` : '?'}page=${number}`;
  const turns = [...(page > 1 ? [['prev', page - 1] as const] : []), ...(hasNext ? [['next', page + 1] as const] : [])];
  const links = turns.map(([rel, number]) => `<${new URL(query(number), base() + path)}>; rel="${rel}"`);
  if (links.length > 0) reply.header('link', links.join(', '));
  if (isCut) reply.header('quadrill-incomplete', 'true');
  if (type !== HTML) return sendRdf(reply, type, quads);
  const note = isCut ? html`<p>There is more than a page can hold. A SPARQL query can get the rest.</p>` : '';
  const anchors = turns.map(
    ([rel, number]) => html`<a rel="${rel}" href="${query(number)}">Page ${String(number)}</a> `,
  );
  return sendPage(reply, base(), title, html`${note}${quadTables(quads, base())}<p>${anchors}</p>`);
}
