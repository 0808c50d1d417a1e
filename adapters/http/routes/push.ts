/**
 * `POST /streams/NAME`.
 *
 * Invariant: with status 200 the message is in the stream's log, and with any other none of its entries was taken.
 * A stream that includes its rejects has those either way.
 */
import { promisify } from 'node:util';
import { gunzip, inflate } from 'node:zlib';
import { messageOf, UsageError } from '../../../engine/errors.ts';
import { Conflict } from '../../hub/entry.ts';
import type { Hub } from '../../hub/hub.ts';
import { shortened } from '../../hub/recent-rejects.ts';
import { withKeys } from '../../hub/wording.ts';
import { type Inbox, NotTaken } from '../../message/inbox.ts';
import { MessageSource } from '../../message/message-source.ts';
import type { Routes } from '../context.ts';
import { HttpError } from '../problems.ts';

interface Push {
  Params: { name: string };
  Body: Buffer | undefined;
}

const MOST_REASONS = 20;
const EMPTY_ARRAY = /^\s*\[\s*\]\s*$/;
const UNPACKERS = new Map([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
]);
/** These would be misread as records. */
const UNREADABLE = /^\s*(?:application\/rdf\+xml|multipart\/)/i;

export const pushRoutes: Routes = (app, { hub, settings }) => {
  // One at a time, so that many small bodies cannot all grow at once.
  let unpacking: Promise<unknown> = Promise.resolve();

  app.post<Push>('/streams/:name', async ({ params: { name }, body: sent, headers }, reply) => {
    const { 'content-type': mediaType, 'content-encoding': coding = 'identity' } = headers;
    let inbox = inboxOf(hub, name);
    if (UNREADABLE.test(mediaType ?? ''))
      throw new HttpError(415, 'push JSON, CSV, XML records, JSON-LD, TriG, N-Quads, Turtle or N-Triples as the body');
    const body = sent ?? Buffer.alloc(0);
    if (body.length === 0 && !inbox.includesRejects) throw new UsageError('the body is empty; send records or RDF');
    let bytes = body;
    if (coding !== 'identity') {
      const unpacked = unpacking.then(() => inboxOf(hub, name) && unpack(body, coding, settings.maxBody));
      unpacking = unpacked.then(noop, noop);
      bytes = await unpacked;
      inbox = inboxOf(hub, name);
    }
    const key = headers['idempotency-key'];
    const fields = typeof key === 'string' ? { idempotencyKey: key } : undefined;
    const { accepted, rejects } = await inbox.offer({ bytes, mediaType, fields }).catch((error) => {
      throw error instanceof NotTaken ? unavailable(error.message) : error;
    });
    const reasons = rejects
      .slice(0, MOST_REASONS)
      .map(({ reason, text }) => ({ reason: withKeys(shortened(reason)), text: shortened(text) }));
    const receipt = { accepted, rejected: rejects.length, rejects: reasons };
    if (accepted > 0 || (rejects.length === 0 && EMPTY_ARRAY.test(bytes.toString()))) return receipt;
    const detail = `nothing could be read: ${reasons[0]?.reason ?? 'the body holds no record and no RDF element'}`;
    return reply
      .code(400)
      .type('application/problem+json')
      .send({ title: 'Bad Request', status: 400, detail, ...receipt });
  });
};

function noop(): void {}

function inboxOf(hub: Hub, name: string): Inbox {
  const entry = hub.get('stream', name);
  const failure = hub.failureOf(entry);
  if (failure !== undefined) throw unavailable(`<${name}> has failed; /streams/${name}/status tells why`);
  const source = entry.handle?.options.source;
  if (!(source instanceof MessageSource && source.isPushed) || source.inbox === undefined)
    throw new Conflict(`<${name}> takes no pushes; declare it with "from": "http"`);
  if (source.inbox.isFull) throw new HttpError(429, `<${name}> is behind; send this again`, { 'retry-after': '1' });
  return source.inbox;
}

function unavailable(reason: string): HttpError {
  return new HttpError(503, reason, { 'retry-after': '5' });
}

async function unpack(body: Buffer, coding: string, maxOutputLength: number): Promise<Buffer> {
  const unpacker = UNPACKERS.get(coding.trim().toLowerCase());
  if (unpacker === undefined)
    throw new HttpError(415, 'the Content-Encoding must be gzip or deflate', { 'accept-encoding': 'gzip, deflate' });
  return unpacker(body, { maxOutputLength }).catch((error) => {
    if (error.code === 'ERR_BUFFER_TOO_LARGE')
      throw new HttpError(413, `unpacked, the body has more than ${maxOutputLength} bytes; send it in parts`);
    throw new UsageError(`the body cannot be unpacked: ${messageOf(error)}`);
  });
}
