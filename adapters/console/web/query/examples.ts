/** Queries to start from, written for one stream and the predicates seen on it. */
import { BUILT_IN_PREFIXES, FIELD, XSD } from '../../../../engine/terms/vocabulary.ts';
import { spelt } from '../editor/names.ts';

export interface Example {
  readonly title: string;
  readonly dialect: 'C-SPARQL' | 'RSP-QL' | 'CQELS-QL';
  readonly text: string;
}

interface Seen {
  readonly iri: string;
  readonly datatype?: string;
}

const { sosa: SOSA } = BUILT_IN_PREFIXES;
const FRACTIONS = ['double', 'decimal', 'float'].map((name) => XSD + name);
const NO_MEASURE = /(?:time|timestamp|[:/#_]ts|[:/#_]id)$/i;

export function examplesFor(name: string, predicates: readonly Seen[]): Example[] {
  const stream = spelt(name, {});
  const measures = predicates.filter(({ iri }) => !NO_MEASURE.test(iri));
  const measure =
    measures.find(({ datatype = '' }) => FRACTIONS.includes(datatype)) ??
    measures.find(({ datatype }) => datatype === `${XSD}integer`);
  const general: Example[] = [
    {
      title: 'Count the triples of each predicate',
      dialect: 'C-SPARQL',
      text: `SELECT ?predicate (COUNT(*) AS ?triples)
FROM STREAM ${stream} [RANGE 10s]
WHERE { ?subject ?predicate ?object }
GROUP BY ?predicate`,
    },
    {
      title: 'Show each element as it comes',
      dialect: 'CQELS-QL',
      text: `SELECT ?subject ?predicate ?object
WHERE {
  STREAM ${stream} [NOW] { ?subject ?predicate ?object }
}`,
    },
  ];
  return measure === undefined
    ? general
    : [...onMeasure(stream, measure.iri, keyOf(measure.iri, predicates)), ...general];
}

/** Only where it is known to have the measure's subject: in a record, and in an observation. */
function keyOf(measure: string, predicates: readonly Seen[]): string | undefined {
  const isKey = ({ iri, datatype }: Seen): boolean =>
    measure.startsWith(FIELD)
      ? iri.startsWith(FIELD) && datatype === `${XSD}string` && !/time|date/i.test(iri)
      : measure === `${SOSA}hasSimpleResult` && iri === `${SOSA}madeBySensor`;
  return predicates.find(isKey)?.iri;
}

function onMeasure(stream: string, measure: string, keyed: string | undefined): Example[] {
  const noun = /[\p{L}\p{N}_]*$/u.exec(measure)?.[0].replace('hasSimpleResult', '') || 'value';
  const key = keyed?.endsWith('ensor') ? '?sensor' : '?key';
  const [column, group] = keyed === undefined ? ['', ''] : [`${key} `, `\nGROUP BY ${key}`];
  const pattern = `[] ${keyed === undefined ? '' : `${spelt(keyed)} ${key} ; `}${spelt(measure)} ?value`;
  return [
    {
      title: `Mean ${noun} in a sliding window`,
      dialect: 'C-SPARQL',
      text: `SELECT ${column}(AVG(?value) AS ?mean)
FROM STREAM ${stream} [RANGE 30s STEP 5s]
WHERE { ${pattern} }${group}`,
    },
    {
      title: `Lowest and highest ${noun}`,
      dialect: 'RSP-QL',
      text: `REGISTER RSTREAM <extremes> AS
SELECT ${column}(MIN(?value) AS ?lowest) (MAX(?value) AS ?highest)
FROM NAMED WINDOW <recent> ON ${stream} [RANGE PT1M STEP PT10S]
WHERE {
  WINDOW <recent> { ${pattern} }
}${group}`,
    },
    {
      title: 'The top three of the last minute',
      dialect: 'C-SPARQL',
      text: `SELECT ${column}?value
FROM STREAM ${stream} [RANGE 1m STEP 5s]
WHERE { ${pattern} }
ORDER BY DESC(?value)
LIMIT 3`,
    },
  ];
}
