/**
 * Requests to `/sparql`. Answers come in formats of one line a row, so that a long one can be left half read.
 *
 * Invariant: only `update` can change the store. The others send their text as a query, whatever it says.
 */
import { Problem, type RequestOptions, request } from '../api/request.ts';
import { useAnswer } from '../api/use-answer.ts';
import type { Binding } from '../terms/json-term.ts';
import { type Lines, readLines } from './bounded-lines.ts';
import { type Fact, readFact, readTerm, splitTriple } from './term-text.ts';

export interface Rows {
  readonly variables: readonly string[];
  readonly rows: readonly Binding[];
  readonly isCut: boolean;
}

export interface QueryOptions extends RequestOptions {
  /** False for only what is stated. */
  readonly reasons?: boolean;
}

const MOST_ROWS = 10_000;
const MOST_BYTES = 16 << 20;

export async function select(text: string, options: QueryOptions): Promise<Rows> {
  const { lines, isCut } = await linesOf(await query(text, 'text/tab-separated-values', options), MOST_ROWS + 1);
  const variables = lines[0] ? lines[0].split('\t').map((name) => name.slice(1)) : [];
  const rows = lines
    .slice(1)
    .map((line) =>
      Object.fromEntries(line.split('\t').flatMap((cell, i) => (cell ? [[variables[i], readTerm(cell)]] : []))),
    );
  return { variables, rows, isCut };
}

export async function construct(text: string, options: QueryOptions): Promise<{ facts: Fact[]; isCut: boolean }> {
  const { lines, isCut } = await linesOf(await query(text, 'application/n-triples', options), MOST_ROWS);
  return { facts: lines.filter(Boolean).map((line) => readFact(splitTriple(line.slice(0, -' .'.length)))), isCut };
}

export async function ask(text: string, options: QueryOptions): Promise<boolean> {
  return (await (await query(text, 'application/sparql-results+json', options)).json()).boolean;
}

export async function update(text: string, options: QueryOptions): Promise<void> {
  await request(pathOf(options), { ...options, body: text, headers: { 'content-type': 'application/sparql-update' } });
}

/** Whether the server has rules or ontologies, as its service description tells. */
export function useReasoning(): boolean {
  const { value } = useAnswer('reasoning', async (options) => {
    const response = await request('sparql', { ...options, headers: { accept: 'application/n-triples' } });
    return !(await response.text()).includes('<http://www.w3.org/ns/entailment/Simple>');
  });
  return value === true;
}

function query(text: string, accept: string, options: QueryOptions): Promise<Response> {
  const headers = { accept, 'content-type': 'application/sparql-query' };
  return request(pathOf(options), { ...options, body: text, headers });
}

function pathOf({ reasons }: QueryOptions): string {
  return reasons === false ? 'sparql?reason=none' : 'sparql';
}

function linesOf({ body }: Response, most: number): Promise<Lines> {
  return readLines(body as ReadableStream<Uint8Array>, most, MOST_BYTES).catch((cause) => {
    throw new Error('The answer broke off. The query may have passed the limit on time or memory.', { cause });
  });
}

/** For `useAnswer`, which takes a 503 for a server that is away. Work that has passed a limit would pass it again. */
export function withoutRetry(failure: Error): never {
  throw failure instanceof Problem && failure.status === 503 ? new Error(failure.message) : failure;
}
