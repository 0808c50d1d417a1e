/** Turns whatever a route throws into a status and a body (https://www.rfc-editor.org/rfc/rfc9457). */
import { STATUS_CODES } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { messageOf, QuadrillError, UsageError } from '../../engine/errors.ts';
import { EngineStopped } from '../../engine/runtime/loop/tasks.ts';
import { StillRead } from '../../engine/runtime/network/network.ts';
import { Forbidden } from '../hub/access.ts';
import { Conflict, NotFound } from '../hub/entry.ts';
import { withKeys } from '../hub/wording.ts';
import { NotTaken } from '../message/inbox.ts';

export class HttpError extends QuadrillError {
  constructor(
    readonly statusCode: number,
    reason: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(reason);
  }
}

/** A class comes before those that it extends. */
const STATUSES: readonly (readonly [abstract new (...args: never[]) => Error, number])[] = [
  [Forbidden, 403],
  [NotFound, 404],
  [Conflict, 409],
  [StillRead, 409],
  [UsageError, 400],
  [NotTaken, 503],
  [EngineStopped, 503],
];

export function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const own = (error as { statusCode?: number } | undefined)?.statusCode;
  const status = own ?? STATUSES.find(([kind]) => error instanceof kind)?.[1] ?? 500;
  if (status === 500) request.log.error({ err: error }, 'a request failed');
  const told = own !== undefined || error instanceof QuadrillError;
  const { line, column } = error instanceof QuadrillError ? error.place : {};
  const reason = told ? messageOf(error) : 'the server failed unexpectedly; its log has the cause';
  const detail = request.url.startsWith('/streams/') ? withKeys(reason) : reason;
  return reply
    .code(status)
    .headers(error instanceof HttpError ? error.headers : {})
    .type('application/problem+json')
    .send({ title: STATUS_CODES[status], status, detail, line, column });
}
