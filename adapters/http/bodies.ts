/**
 * Reads each request's body into one Buffer.
 *
 * Invariant: no body is larger than its limit, and all the bodies of unanswered requests together are bounded too.
 */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { formatSize } from '../settings/server-kinds.ts';
import { HttpError } from './problems.ts';

/** In bodies of the largest size. */
const MOST_HELD = 16;

export function readBodies(app: FastifyInstance, maxBody: number): void {
  const shares = new WeakMap<FastifyRequest, { bytes: number }>();
  let held = 0;
  app.addHook('preParsing', (request, reply, payload, done) => {
    const { 'content-length': length, 'transfer-encoding': chunked } = request.headers;
    if (length === undefined && chunked === undefined) return done(null, payload);
    const share = { bytes: 0 };
    shares.set(request, share);
    reply.raw.once('close', () => {
      held -= share.bytes;
    });
    done(Number(length) > request.routeOptions.bodyLimit ? tooLarge(request) : null, payload);
  });
  // Fastify would hang up, and a client that is still sending would then see a broken pipe in place of the refusal.
  app.addHook('onError', (request, reply, _, done) => {
    if (!request.raw.complete) reply.removeHeader('connection');
    done();
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (request, payload, done) => {
    const share = shares.get(request);
    if (share === undefined) return done(null, Buffer.alloc(0));
    const { bodyLimit } = request.routeOptions;
    const chunks: Buffer[] = [];
    const finish = (error?: Error): void => {
      payload.off('data', take).off('end', finish).off('error', brokenOff);
      if (error === undefined) done(null, Buffer.concat(chunks.splice(0)));
      else done(error);
    };
    const brokenOff = (): void => finish(new HttpError(400, 'the body broke off'));
    const take = (chunk: Buffer): void => {
      share.bytes += chunk.length;
      held += chunk.length;
      if (share.bytes > bodyLimit) finish(tooLarge(request));
      else if (held <= MOST_HELD * Math.max(maxBody, 1 << 20)) chunks.push(chunk);
      else finish(new HttpError(503, 'too many large requests are under way; send this again', { 'retry-after': '1' }));
    };
    payload.on('data', take).on('end', finish).on('error', brokenOff);
  });
}

function tooLarge({ routeOptions }: FastifyRequest): HttpError {
  const limit = formatSize(routeOptions.bodyLimit);
  return new HttpError(
    413,
    `the body is larger than ${limit}; send it in parts, or have the operator raise --max-body`,
  );
}
