/** What the server knows that a query can name. Completion goes on without whatever cannot be had. */
import { listEntries } from '../api/entries.ts';
import { type RequestOptions, requestJson } from '../api/request.ts';
import { prefixesIn, spelt } from './names.ts';
import type { KnownFunction, Vocabulary } from './suggestions.ts';

export interface SeenPredicate {
  readonly iri: string;
  readonly datatype?: string;
}

const FRESH_MS = 3000;
const PATIENCE_MS = 2000;
const MOST_STREAMS = 12;

const answers = new Map<string, Promise<unknown>>();

export async function predicatesOf(stream: string, options: RequestOptions): Promise<readonly SeenPredicate[]> {
  const path = `streams/${encodeURIComponent(stream)}/predicates`;
  return (await requestJson<{ predicates: SeenPredicate[] }>(path, options)).predicates;
}

/** The predicates are those of the streams that a continuous query names, or else of the stored streams. */
export async function vocabularyFor(text: string, isContinuous: boolean): Promise<Vocabulary> {
  const [listed, known] = await Promise.all([
    lately('entries', listEntries),
    lately('functions', (options) => requestJson<{ functions: KnownFunction[] }>('functions', options)),
  ]);
  const entries = listed === undefined ? [] : [...listed.streams, ...listed.queries];
  const prefixes = prefixesIn(text);
  const isNamed = (name: string): boolean => text.includes(`<${name}>`) || text.includes(spelt(name, prefixes));
  const read = entries.filter(({ name, stored }) => (isContinuous ? isNamed(name) : stored)).slice(0, MOST_STREAMS);
  const predicates = await Promise.all(
    read.map(async ({ name: stream }) => {
      const seen = await lately(`predicates ${stream}`, (options) => predicatesOf(stream, options));
      return seen?.map(({ iri }) => ({ iri, stream })) ?? [];
    }),
  );
  return { functions: known?.functions ?? [], streams: entries.map(({ name }) => name), predicates: predicates.flat() };
}

function lately<T>(key: string, ask: (options: RequestOptions) => Promise<T>): Promise<T | undefined> {
  if (!answers.has(key)) {
    const answer = ask({ asks: false, signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => undefined);
    answers.set(key, answer);
    setTimeout(() => answers.delete(key), FRESH_MS);
  }
  return answers.get(key) as Promise<T | undefined>;
}
