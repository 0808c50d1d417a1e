/** A stream's messages as reports of rows. In a graph, each subject is a row and each predicate a column. */
import { PROV, XSD } from '../../../../engine/terms/vocabulary.ts';
import { type Binding, type JsonTerm, localName, timeOf } from '../terms/json-term.ts';

export interface Report {
  readonly variables: readonly string[];
  readonly rows: readonly Binding[];
  /** The end of its window, or an element's time, in milliseconds. */
  readonly time: number;
  /** Undefined for an element, which has no window. */
  readonly start?: number;
  /** The length of its message, as a measure of the memory that it takes. */
  readonly size: number;
}

type JsonLdValue = string | { '@id'?: string; '@value'?: string; '@type'?: string; '@language'?: string };
type JsonLdNode = Record<string, JsonLdValue | JsonLdValue[]>;

/** The column of a graph's subjects. */
export const SUBJECT = 'subject';

/** `text` is a message in the format `json` or `jsonld`, as the server writes them. */
export function readReport(text: string): Report {
  const message = JSON.parse(text);
  const size = text.length;
  if (message.window === undefined) {
    const time = timeOf(termOf(message['prov:generatedAtTime'] ?? message[`${PROV}generatedAtTime`]));
    return { ...rowsOfGraph(message['@graph']), time, size };
  }
  const about = { start: Date.parse(message.window.start), time: Date.parse(message.window.end), size };
  if (message.boolean === undefined) return { variables: message.head.vars, rows: message.results.bindings, ...about };
  const answer = { type: 'literal', value: String(message.boolean), datatype: `${XSD}boolean` };
  return { variables: ['answer'], rows: [{ answer }], ...about };
}

/** A subject with several values of one predicate takes as many rows. */
function rowsOfGraph(nodes: readonly JsonLdNode[]): Pick<Report, 'variables' | 'rows'> {
  const predicates = new Map<string, string>();
  const columnOf = (predicate: string): string => {
    const name = localName(predicate);
    const column = name !== SUBJECT && (predicates.get(name) ?? predicate) === predicate ? name : predicate;
    predicates.set(column, predicate);
    return column;
  };
  const isRecord = nodes.length === 1 && String(nodes[0]['@id']).startsWith('_:');
  const rows = nodes.flatMap(({ '@id': id, ...properties }) => {
    const entries: [string, JsonTerm][][] = [];
    for (const [predicate, values] of Object.entries(properties)) {
      const column = columnOf(predicate);
      [values].flat().forEach((value, i) => {
        entries[i] ??= isRecord ? [] : [[SUBJECT, termOf({ '@id': id as string })]];
        entries[i].push([column, termOf(value)]);
      });
    }
    return entries.map((row) => Object.fromEntries(row));
  });
  return { variables: [...(isRecord ? [] : [SUBJECT]), ...predicates.keys()], rows };
}

function termOf(value: JsonLdValue): JsonTerm {
  if (typeof value === 'string') return { type: 'literal', value };
  const { '@id': id, '@value': text = '', '@type': datatype, '@language': language } = value;
  if (id !== undefined) return id.startsWith('_:') ? { type: 'bnode', value: id.slice(2) } : { type: 'uri', value: id };
  return { type: 'literal', value: text, ...(language === undefined ? { datatype } : { 'xml:lang': language }) };
}
