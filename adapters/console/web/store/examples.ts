/** Queries to start from, about the classes and properties that the store is seen to hold. */
import { RDF } from '../../../../engine/terms/vocabulary.ts';
import type { RequestOptions } from '../api/request.ts';
import { compactIri, isNumeric, type JsonTerm, localName } from '../terms/json-term.ts';
import { select } from './sparql.ts';
import { writeTerm } from './term-text.ts';

export interface Example {
  readonly title: string;
  readonly text: string;
}

export const FIRST_QUERY = 'SELECT ?s ?p ?o\nWHERE { ?s ?p ?o }\nLIMIT 100';

export const GENERAL: readonly Example[] = [
  { title: 'Some triples', text: FIRST_QUERY },
  {
    title: 'Properties by use',
    text: 'SELECT ?property (COUNT(*) AS ?triples)\nWHERE { ?s ?property ?o }\nGROUP BY ?property\nORDER BY DESC(?triples)',
  },
  {
    title: 'Named graphs',
    text: 'SELECT DISTINCT ?graph\nWHERE { GRAPH ?graph { ?s ?p ?o } }\nLIMIT 100',
  },
  {
    title: 'Add a triple',
    text: 'INSERT DATA {\n  GRAPH <urn:example:notes> { <urn:example:pump> rdfs:label "Pump 1" }\n}',
  },
];

const EACH = 3;

/** It looks at a bounded part of the store, so it is quick however large that is. */
export async function fittingExamples(options: RequestOptions): Promise<Example[]> {
  const { rows } = await select(
    `SELECT ?p ?class (SAMPLE(?o) AS ?value) {
      { SELECT * { ?s ?p ?o } LIMIT 10000 } UNION { SELECT * { ?s a ?class } LIMIT 10000 }
    } GROUP BY ?p ?class ORDER BY DESC(COUNT(*)) LIMIT 200`,
    { ...options, asks: false, reasons: false },
  );
  const named = (terms: (JsonTerm | undefined)[], example: (name: string, label: string) => Example): Example[] =>
    terms
      .flatMap((term) => (term?.type === 'uri' && writeTerm(term) !== undefined ? term.value : []))
      .slice(0, EACH)
      .map((iri) => example(nameOf(iri), localName(iri).slice(0, 40)));
  const classes = rows.map((row) => row.class);
  const numeric = rows.flatMap(({ p, value }) => (isNumeric(value) && p?.value !== `${RDF}type` ? p : []));
  return [
    ...named(classes, (name, label) => ({
      title: `Instances of ${label}`,
      text: `CONSTRUCT { ?s ?p ?o }\nWHERE {\n  { SELECT ?s WHERE { ?s a ${name} } LIMIT 20 }\n  ?s ?p ?o\n}`,
    })),
    ...named(numeric, (name, label) => ({
      title: `Range of ${label}`,
      text: `SELECT (COUNT(*) AS ?count) (MIN(?value) AS ?min) (AVG(?value) AS ?mean) (MAX(?value) AS ?max)\nWHERE { ?s ${name} ?value }`,
    })),
  ];
}

function nameOf(iri: string): string {
  const short = compactIri(iri);
  return short !== iri && /^\w+:\w+$/.test(short) ? short : `<${iri}>`;
}
