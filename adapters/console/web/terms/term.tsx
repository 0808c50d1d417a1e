/** A term as text. An IRI links to the console's page about it, never to its own address. */
import type { VNode } from 'preact';
import { linkTo } from '../shell/route.ts';
import { compactIri, isBoolean, isNumeric, type JsonTerm, plainText, timeOf } from './json-term.ts';
import './term.css';

export type { Binding, JsonTerm } from './json-term.ts';

const MOST_CHARACTERS = 2000;

export function TermText({ term }: { term: JsonTerm | undefined }): VNode | null {
  if (term === undefined) return null;
  const { type, value, datatype } = term;
  if (type === 'uri') {
    return (
      <a class="term iri" href={linkTo('resource', { iri: value })} title={cut(value)}>
        {cut(compactIri(value))}
      </a>
    );
  }
  if (type === 'bnode') return <span class="term muted">{cut(plainText(term))}</span>;
  const typeName = datatype && compactIri(datatype);
  const isEvident = isNumeric(term) || isBoolean(term) || !Number.isNaN(timeOf(term));
  const note = term['xml:lang'] ? `@${term['xml:lang']}` : !isEvident && typeName;
  return (
    <span class={isEvident && value.length < 40 ? 'term unbroken' : 'term'} title={typeName}>
      {cut(value)}
      {note && <small class="muted"> {cut(note)}</small>}
    </span>
  );
}

function cut(text: string): string {
  if (text.length <= MOST_CHARACTERS) return text;
  return `${text.slice(0, MOST_CHARACTERS)}… (${text.length.toLocaleString('en')} characters)`;
}
