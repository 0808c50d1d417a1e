/** Between terms and their text in N-Triples, which is also their text in SPARQL and in its TSV results. */
import { XSD } from '../../../../engine/terms/vocabulary.ts';
import type { JsonTerm } from '../terms/json-term.ts';

export type Fact = readonly [JsonTerm, JsonTerm, JsonTerm];

const ESCAPES: Readonly<Record<string, string>> = { b: '\b', t: '\t', n: '\n', f: '\f', r: '\r' };
const NOT_IN_IRI = /[ <>"{}|^`\\\p{Cc}]/u;

export function readTerm(text: string): JsonTerm {
  if (text.startsWith('<')) return { type: 'uri', value: unescaped(text.slice(1, -1)) };
  if (text.startsWith('_:')) return { type: 'bnode', value: text.slice(2) };
  if (!text.startsWith('"')) return { type: 'literal', value: text, datatype: XSD + typeOfBare(text) };
  const end = text.lastIndexOf('"');
  const [literal, rest] = [{ type: 'literal', value: unescaped(text.slice(1, end)) }, text.slice(end + 1)];
  if (rest === '') return literal;
  if (rest.startsWith('@')) return { ...literal, 'xml:lang': rest.slice(1) };
  return { ...literal, datatype: unescaped(rest.slice(3, -1)) };
}

/** Neither a subject nor a predicate has a blank in it. */
export function splitTriple(text: string): [string, string, string] {
  const first = text.indexOf(' ');
  const second = text.indexOf(' ', first + 1);
  return [text.slice(0, first), text.slice(first + 1, second), text.slice(second + 1)];
}

export function readFact([subject, predicate, object]: readonly string[]): Fact {
  return [readTerm(subject), readTerm(predicate), readTerm(object)];
}

/** Undefined for what a query cannot name: a blank node, or an IRI with a character that would end it. */
export function writeTerm({ type, value, datatype, 'xml:lang': language }: JsonTerm): string | undefined {
  if (type === 'bnode') return undefined;
  if (type === 'uri') return NOT_IN_IRI.test(value) ? undefined : `<${value}>`;
  const quoted = JSON.stringify(value);
  if (language) return /^[a-z\d-]+$/i.test(language) ? `${quoted}@${language}` : undefined;
  if (datatype === undefined) return quoted;
  return NOT_IN_IRI.test(datatype) ? undefined : `${quoted}^^<${datatype}>`;
}

export function writeFact(fact: Fact): string | undefined {
  const texts = fact.map(writeTerm);
  return texts.includes(undefined) ? undefined : texts.join(' ');
}

function typeOfBare(text: string): string {
  if (text === 'true' || text === 'false') return 'boolean';
  return /e/i.test(text) ? 'double' : text.includes('.') ? 'decimal' : 'integer';
}

function unescaped(text: string): string {
  return text.replace(/\\(?:u([\dA-Fa-f]{4})|U([\dA-Fa-f]{8})|(.))/g, (_, short, long, other) =>
    other === undefined ? String.fromCodePoint(Number.parseInt(short ?? long, 16)) : (ESCAPES[other] ?? other),
  );
}
