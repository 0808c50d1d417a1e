/** One page of the statements around a resource. */
import type { JsonTerm } from '../terms/json-term.ts';
import { type QueryOptions, select } from './sparql.ts';
import { type Fact, writeFact, writeTerm } from './term-text.ts';

/** Where the resource stands in the statements. */
export type Side = 'subject' | 'object' | 'graph';

export interface Statements {
  readonly facts: readonly Fact[];
  readonly hasNext: boolean;
  /** What is said of the blank nodes at the other end, by their labels, since no link can lead to them. */
  readonly blanks: ReadonlyMap<string, readonly Fact[]>;
}

export const PAGE_STATEMENTS = 50;
const MOST_ABOUT_BLANKS = 2000;

export async function statementsOf(iri: string, side: Side, page: number, options: QueryOptions): Promise<Statements> {
  const resource = { type: 'uri', value: iri };
  const name = writeTerm(resource);
  if (name === undefined) throw new Error('This is no IRI: it has a blank, a quote or a bracket in it.');
  // Millions may point to a resource, so those stay in the store's own order.
  const pattern = {
    subject: `{ ${name} ?p ?o } ORDER BY (?p != rdf:type) ?p ?o`,
    object: `{ ?s ?p ${name} }`,
    graph: `{ GRAPH ${name} { ?s ?p ?o } }`,
  }[side];
  const paged = `SELECT * ${pattern} LIMIT ${PAGE_STATEMENTS + 1} OFFSET ${page * PAGE_STATEMENTS}`;
  const { rows, isCut } = await select(paged, options);
  if (isCut) throw new Error('These statements are too large to show.');
  const facts = rows.slice(0, PAGE_STATEMENTS).map(({ s = resource, p, o = resource }) => [s, p, o] as Fact);
  const blanks = new Map<string, Fact[]>();
  if (side !== 'graph' && facts.flat().some(({ type }) => type === 'bnode')) {
    const end = side === 'subject' ? '?o' : '?s';
    const nodes = `SELECT DISTINCT (${end} AS ?node) { { ${paged} } FILTER isBlank(${end}) }`;
    const about = await select(`SELECT * { { ${nodes} } ?node ?p ?o } LIMIT ${MOST_ABOUT_BLANKS}`, options);
    for (const { node, p, o } of about.rows as readonly Record<string, JsonTerm>[])
      blanks.set(node.value, [...(blanks.get(node.value) ?? []), [node, p, o]]);
  }
  return { facts, hasNext: rows.length > PAGE_STATEMENTS, blanks };
}

/** The places of those that hold only by reasoning. Of one with a blank node, that cannot be asked. */
export async function derivedAmong(facts: readonly Fact[], options: QueryOptions): Promise<Set<number>> {
  const asked = facts.map(writeFact).flatMap((text, place) => (text === undefined ? [] : { text, place }));
  const derived = new Set(asked.map(({ place }) => place));
  if (asked.length === 0) return derived;
  const values = asked.map(({ text, place }) => `(${place} ${text})`).join('\n');
  const stated = `SELECT ?place { VALUES (?place ?s ?p ?o) { ${values} } ?s ?p ?o }`;
  for (const { place } of (await select(stated, { ...options, reasons: false })).rows)
    derived.delete(Number(place?.value));
  return derived;
}
