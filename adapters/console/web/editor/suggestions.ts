/** What may be written at a place in a query. */
import { USUAL_PREFIXES } from '../../../../engine/terms/vocabulary.ts';
import { SPARQL_KEYWORDS, STREAM_KEYWORDS, UPDATE_KEYWORDS } from './keywords.ts';
import { type Prefixes, prefixed, prefixesIn, spelt } from './names.ts';

export interface KnownFunction {
  readonly name: string;
  readonly kind: string;
  readonly minArguments: number;
  readonly maxArguments: number | null;
}

export interface Vocabulary {
  readonly functions: readonly KnownFunction[];
  readonly streams: readonly string[];
  readonly predicates: readonly { readonly iri: string; readonly stream: string }[];
}

export interface Suggestion {
  readonly label: string;
  readonly detail?: string;
  /** Between −99 and 99. */
  readonly boost?: number;
  readonly isCalled?: boolean;
  /** A line that the text needs at its start. */
  readonly declaration?: string;
}

const WORD = /(?:<[^\s<>]*|[?$][\p{L}\p{N}_]*|[\p{L}\p{N}_][\p{L}\p{N}_.:-]*|:[\p{L}\p{N}_.-]*)$/u;
const BEFORE_STREAM = /(?:\bSTREAM|\bON)\s+$/i;
/** How far back the word and what precedes it are looked for. */
const SIGHT = 300;

/** They replace the text from `from` to `position`. */
export function suggest(
  text: string,
  position: number,
  vocabulary: Vocabulary,
  isContinuous: boolean,
): { readonly from: number; readonly suggestions: Suggestion[] } {
  const near = text.slice(Math.max(0, position - SIGHT), position);
  const written = WORD.exec(near)?.[0] ?? '';
  // In `?a<?b`, that is no IRI.
  const word = /^<=?[?$]/.test(written) ? written.replace(/^<=?/, '') : written;
  const before = near.slice(0, near.length - word.length);
  const from = position - word.length;
  const prefixes = prefixesIn(text);
  const among = (suggestions: Suggestion[]) => ({
    from,
    suggestions: [...new Map(suggestions.map((one) => [one.label, one])).values()],
  });

  if (/^\d/.test(word)) return among([]);
  if (/^[?$]/.test(word)) {
    const others = [...text.matchAll(/[?$]([\p{L}\p{N}_]+)/gu)].filter(({ index }) => index !== from);
    return among(others.map(([, name]) => ({ label: word[0] + name })));
  }
  if (/\bPREFIX\s+$/i.test(before))
    return among(
      Object.entries({ ...USUAL_PREFIXES, ...prefixes }).map(([prefix, iri]) => ({ label: `${prefix}: <${iri}>` })),
    );
  const spellings = word.startsWith('<') ? {} : prefixes;
  if (isContinuous && BEFORE_STREAM.test(before) && !/\bREGISTER\s+STREAM\s+$/i.test(before)) {
    const streams = vocabulary.streams.map((name) => ({ label: spelt(name, spellings), detail: 'stream' }));
    return among(/\bON\s+$/i.test(before) ? [...streams, { label: 'STREAM', boost: -1 }] : streams);
  }
  const predicates = vocabulary.predicates.map(({ iri, stream }) => ({
    label: spelt(iri, spellings),
    detail: `on ${stream}`,
    boost: 2,
  }));
  const functions = vocabulary.functions.map((known) => callOf(known, prefixes, word.startsWith('<')));
  if (word.startsWith('<')) return among([...predicates, ...functions].filter(({ label }) => label.startsWith('<')));
  const keywords = [...SPARQL_KEYWORDS, ...(isContinuous ? STREAM_KEYWORDS : UPDATE_KEYWORDS)];
  return among([
    ...predicates,
    ...functions,
    ...keywords.map((label) => ({ label, boost: 1 })),
    ...Object.entries(word.includes(':') ? {} : prefixes).map(([prefix, detail]) => ({ label: `${prefix}:`, detail })),
  ]);
}

function callOf(
  { name, kind, minArguments: least, maxArguments: most }: KnownFunction,
  prefixes: Prefixes,
  isFull: boolean,
): Suggestion {
  const count = most === least ? `${least}` : most === null ? `${least} or more` : `${least}–${most}`;
  const about = {
    detail: `${kind === 'scalar' ? '' : `${kind}, `}${count} argument${count === '1' ? '' : 's'}`,
    isCalled: true,
  };
  if (!name.includes(':')) return { label: name, ...about };
  if (isFull) return { label: spelt(name, {}), ...about };
  const undeclared = Object.entries(USUAL_PREFIXES).filter(([prefix]) => !(prefix in prefixes));
  const usual = prefixed(name, prefixes) === undefined && undeclared.find(([, iri]) => name.startsWith(iri));
  if (!usual) return { label: spelt(name, prefixes), ...about };
  return { label: spelt(name, { [usual[0]]: usual[1] }), declaration: `PREFIX ${usual[0]}: <${usual[1]}>\n`, ...about };
}
