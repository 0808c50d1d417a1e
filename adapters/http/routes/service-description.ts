/** What the endpoint says of itself (https://www.w3.org/TR/sparql11-service-description/). */

import type { Triple } from '../../../engine/terms/row.ts';
import { iri } from '../../../engine/terms/term.ts';
import { RDF } from '../../../engine/terms/vocabulary.ts';
import { type ReasoningSettings, ruleSetOf } from '../../settings/reasoning.ts';

const SD = 'http://www.w3.org/ns/sparql-service-description#';
const FORMATS = 'http://www.w3.org/ns/formats/';
const ENTAILMENT = 'http://www.w3.org/ns/entailment/';
const REGIMES = { none: 'Simple', rdfs: 'RDFS', 'owl-rl': 'OWL-RDF-Based' };
const RDF_FORMATS = ['Turtle', 'N-Triples', 'TriG', 'N-Quads', 'JSON-LD', 'RDF_XML'];
const RESULT_FORMATS = ['JSON', 'XML', 'CSV', 'TSV'].map((name) => `SPARQL_Results_${name}`);

/** The service has the endpoint's own IRI, which is where Comunica looks for it. */
export function describeService(endpoint: string, union: boolean, reasonWith?: ReasoningSettings): Triple[] {
  const ruleSet = ruleSetOf(reasonWith);
  // Users' rules alone make no regime that has a name.
  const regimes = ruleSet === 'none' && reasonWith?.rules?.length ? [] : [REGIMES[ruleSet]];
  const about = (property: string, namespace: string, names: readonly string[]): Triple[] =>
    names.map((name) => [iri(endpoint), iri(property), iri(namespace + name)]);
  return [
    ...about(`${RDF}type`, SD, ['Service']),
    ...about(`${SD}endpoint`, '', [endpoint]),
    ...about(`${SD}supportedLanguage`, SD, ['SPARQL11Query', 'SPARQL11Update']),
    ...about(`${SD}feature`, SD, ['BasicFederatedQuery', ...(union ? ['UnionDefaultGraph'] : [])]),
    ...about(`${SD}defaultEntailmentRegime`, ENTAILMENT, regimes),
    ...about(
      `${SD}defaultSupportedEntailmentProfile`,
      'http://www.w3.org/ns/owl-profile/',
      ruleSet === 'owl-rl' ? ['RL'] : [],
    ),
    ...about(`${SD}resultFormat`, FORMATS, [...RESULT_FORMATS, ...RDF_FORMATS]),
    ...about(`${SD}inputFormat`, FORMATS, RDF_FORMATS),
  ];
}
