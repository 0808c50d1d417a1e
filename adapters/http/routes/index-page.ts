/** `/`: the console for a browser, and for other clients what the server holds and where its endpoints are. */
import type { Triple } from '../../../engine/terms/row.ts';
import { iri } from '../../../engine/terms/term.ts';
import { RDF } from '../../../engine/terms/vocabulary.ts';
import { consolePage } from '../../console/page.ts';
import { html, type Markup } from '../../linked/html.ts';
import { resourcesAt } from '../../linked/resources.ts';
import type { Routes, ServerContext } from '../context.ts';
import { contentType, negotiate } from '../negotiation.ts';
import { HTML } from '../page-reply.ts';
import { RDF_TYPES, sendRdf } from '../rdf-reply.ts';
import { storedNames } from './ldes.ts';
import { sendDescription } from './linked-data.ts';

const VOID = 'http://rdfs.org/ns/void#';
const ENDPOINTS = [
  ['sparql', 'SPARQL queries and updates'],
  ['openapi.json', 'every route, in OpenAPI'],
  ['health', 'whether all is well'],
  ['metrics', 'for Prometheus'],
];

export const indexRoutes: Routes = (app, context) => {
  const { hub, base } = context;
  app.get<{ Querystring: { page?: string } }>('/', { config: { needs: 'nothing' } }, (request, reply) => {
    const type = negotiate(request, reply.header('cache-control', 'no-cache'), [HTML, ...RDF_TYPES] as const);
    if (type === HTML) {
      const { text, policy } = consolePage(request.mayRead() ? indexOf(context) : html``);
      return reply.type(contentType(HTML)).header('content-security-policy', policy).send(text);
    }
    request.require('read');
    // The base may be a namespace, as that of `<#sensor>` is.
    if (!resourcesAt(hub.store, base()).next().done) {
      const page = Math.max(1, Math.floor(Number(request.query.page)) || 1);
      const resources = resourcesAt(hub.store, base());
      return sendDescription(request, reply, context, { title: base(), resources, path: '', page });
    }
    const dataset = iri(`${base()}#dataset`);
    const subsets = storedNames(hub).map((name) => iri(`${base()}ldes/${encodeURIComponent(name)}#stream`));
    return sendRdf(reply, type, [
      [dataset, iri(`${RDF}type`), iri(`${VOID}Dataset`)],
      [dataset, iri(`${VOID}sparqlEndpoint`), iri(`${base()}sparql`)],
      ...subsets.map((subset): Triple => [dataset, iri(`${VOID}subset`), subset]),
    ]);
  });
};

function indexOf({ hub, base }: ServerContext): Markup {
  const home = new URL(base()).pathname;
  const stored = storedNames(hub);
  const link = (folder: string, name: string, text: string): Markup =>
    html`<a href="${home + folder}/${encodeURIComponent(name)}">${text}</a>`;
  const row = (name: string): Markup => {
    const kind = hub.find(name)?.kind;
    const links = [
      ...(kind === 'query' ? [link('queries', name, 'status')] : []),
      ...(kind === undefined ? [] : [link('streams', name, 'description')]),
      ...(stored.includes(name) ? [link('ldes', name, 'stored elements')] : []),
    ];
    return html`<tr><th scope="row">${name}</th><td>${links.map((one, i) => html`${i > 0 ? ' · ' : ''}${one}`)}</td></tr>\n`;
  };
  const section = (heading: string, rows: readonly Markup[]): Markup =>
    html`<h2>${heading}</h2>\n${rows.length === 0 ? html`<p>None.</p>` : html`<table>\n${rows}</table>`}\n`;
  const rowsOf = (kind: string): Markup[] =>
    hub.list().flatMap((entry) => (entry.kind === kind ? row(entry.name) : []));
  const past = stored.filter((name) => hub.find(name) === undefined).map(row);
  const endpoints = ENDPOINTS.map(
    ([path, use]) => html`<tr><th scope="row"><a href="${home + path}">/${path}</a></th><td>${use}</td></tr>\n`,
  );
  return html`${section('Streams', rowsOf('stream'))}${section('Queries', rowsOf('query'))}
${past.length > 0 ? section('Stored, and not running', past) : ''}${section('Endpoints', endpoints)}
<form action="${home}describe"><p><label>Look up an IRI <input name="iri" size="40" required></label> <button>Describe</button></p></form>`;
}
