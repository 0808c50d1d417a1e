/** What a PUT says of a stream or query, as a pipeline file would write it. */
import { parse } from 'node:querystring';
import type { FastifyRequest } from 'fastify';
import { messageOf, UsageError } from '../../../engine/errors.ts';
import { encodingOfLabel, encodingOfStart } from '../../formats/encoding.ts';
import { parseMediaType } from '../../message/message-format.ts';
import { HttpError } from '../problems.ts';

type Written = Record<string, unknown>;

/** It is for the server as a whole, and is neither an option nor to be kept. */
const TOKEN_PARAMETER = 'access_token';
const FORM = /^(?:\w+=[^&]*&)*query=/;

export function streamBody(request: FastifyRequest): Written {
  return objectBody(request, '{"from": "http"}');
}

export function objectBody(request: FastifyRequest, example: string): Written {
  return objectOf(textOf(request), example);
}

/** No query starts with a brace, so a JSON body needs no Content-Type, and a query may have a wrong one. */
export function queryBody(request: FastifyRequest): Written {
  const body = textOf(request);
  // By its text, since curl calls a bare query a form too.
  const { query, ...members } = FORM.test(body) ? parse(body.trimEnd()) : { query: body };
  const { [TOKEN_PARAMETER]: _, ...parameters }: Written = { ...members, ...(request.query as Written) };
  // A parameter with no value is a switch that is on.
  if (parameters.reportEmpty === '') parameters.reportEmpty = true;
  if (/^\s*\{/.test(body)) return { ...objectOf(body, '{"text": "SELECT …"}'), ...parameters };
  if (body.trim() === '') throw new UsageError("the body is empty; send the query's text");
  return { ...parameters, text: query };
}

function textOf({ body, headers }: FastifyRequest): string {
  if ((headers['content-encoding'] ?? 'identity') !== 'identity')
    throw new HttpError(415, 'send this with no Content-Encoding');
  const bytes = (body as Buffer | undefined) ?? Buffer.alloc(0);
  const { charset } = parseMediaType(headers['content-type'] ?? '');
  const encoding = encodingOfStart(bytes, charset && encodingOfLabel(charset)) ?? 'utf-8';
  try {
    // Without `stream`, Node reads Windows-1252 as Latin-1.
    const decoder = new TextDecoder(encoding, { fatal: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    throw new UsageError(`the body is not ${encoding}; name its charset in the Content-Type`, {}, { cause });
  }
}

function objectOf(text: string, example: string): Written {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    // The parser's message may quote the body, and so a password.
    const position = /at position (\d+)/.exec(messageOf(cause))?.[1];
    const lines = position === undefined ? undefined : text.slice(0, Number(position)).split('\n');
    const place = lines && { file: 'body', line: lines.length, column: lines[lines.length - 1].length + 1 };
    throw new UsageError(`the body is not JSON; send an object such as ${example}`, place);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Written;
  throw new UsageError(`the body must be a JSON object, such as ${example}`);
}
