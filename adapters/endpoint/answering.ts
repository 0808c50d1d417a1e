/** Answers a query in the format that the request prefers. */
import { randomUUID } from 'node:crypto';
import { UsageError } from '../../engine/errors.ts';
import { shapeOf } from '../../engine/runtime/query/answers.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import type { Answer, AnswerShape } from '../../engine/runtime/sink.ts';
import { notAcceptable, preferredType } from '../http/negotiation.ts';
import type { Emit, Encoder } from '../output/encoder.ts';
import { answerEncoder } from '../output/formats.ts';
import { encodedPieces } from '../output/pieces.ts';
import { RDF_TYPES, type RdfType, rdfEncoder } from '../output/rdf-types.ts';
import { parseRequest } from '../pipeline/query-names.ts';
import type { QueryTask } from './messages.ts';
import { RESULT_FORMATS, RESULT_TYPES, type ResultType } from './result-types.ts';
import type { Outputs, Workplace } from './workplace.ts';

const SLICE = 512;

export async function* answer(
  { text, base, dataset, reasons, accept, headOnly }: QueryTask,
  workplace: Workplace,
): Outputs {
  const { given, stored, functions, union, reach, onWarning } = workplace;
  const parsed = parseRequest({ text, base, file: 'query' }, functions);
  if (parsed.type === 'update') {
    throw new UsageError(
      parsed.operations.length === 0 ? 'the query is empty' : 'this is an update; POST it as "update", not as "query"',
    );
  }
  if (parsed.windows.length > 0) {
    const [{ stream, at }] = parsed.windows;
    throw new UsageError(`this query reads the stream <${stream}>; register it with PUT /queries/NAME`, at);
  }
  const query = { ...parsed, dataset: dataset ?? parsed.dataset };
  const offered: readonly string[] = shapeOf(query).form === 'graph' ? RDF_TYPES : RESULT_TYPES;
  const type = preferredType(accept, offered);
  if (type === undefined) throw notAcceptable(offered);
  const data = await reach.withGraphs(query.dataset, { given, stored });
  const reasoning = reasons ? workplace.reasoning : undefined;
  const options = {
    data,
    union,
    functions,
    reasoning,
    service: reach.service,
    now: Date.now(),
    seed: randomUUID(),
    onWarning,
  };
  const { shape, parts } = evaluate(query, options);
  yield* body(type, headOnly ? [] : encodedPieces((emit) => encoderOf(type, emit, shape), sliced(parts)));
}

export async function* body(type: string, pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Outputs {
  yield { kind: 'type', type };
  for await (const bytes of pieces) yield { kind: 'piece', bytes };
}

/** A sort gives all its rows as one part, whose text should not be held at once. */
async function* sliced(parts: AsyncIterable<Answer>): AsyncIterable<Answer> {
  for await (const part of parts) {
    const { rows, triples } = part;
    for (let at = 0; at < Math.max(rows.length, triples.length); at += SLICE) {
      yield { ...part, rows: rows.slice(at, at + SLICE), triples: triples.slice(at, at + SLICE) };
    }
  }
}

function encoderOf(type: string, emit: Emit, shape: AnswerShape): Encoder<Answer> {
  if (shape.form !== 'graph') return answerEncoder(RESULT_FORMATS[type as ResultType], emit, shape);
  const graph = rdfEncoder(type as RdfType, emit);
  return { ...graph, write: ({ triples }) => graph.write({ name: undefined, triples }) };
}
