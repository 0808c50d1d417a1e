/**
 * One HTTP exchange with another server, read whole, so that a broken connection never passes for a short answer.
 *
 * Invariant: it ends within its time limit, and no message holds the URL's credentials or query string.
 */
import { unescape as percentDecoded } from 'node:querystring';
import { messageOf } from '../../engine/errors.ts';

export interface RequestLimits {
  /** A stop rejects with an `AbortError`. */
  readonly signal?: AbortSignal;
  /** In milliseconds, for the whole exchange. */
  readonly timeout?: number;
  /** Is shown each URL before it is asked, those that redirects name too, and throws to refuse it. */
  readonly check?: (url: string) => void;
}

export interface Reply {
  /** After redirects, and without credentials. */
  readonly url: string;
  readonly mediaType: string;
  readonly body: Buffer;
  /** Where a redirect leads, if the request was not to follow it. */
  readonly location?: string;
  readonly status: number;
}

export class RequestFailure extends Error {
  constructor(
    reason: string,
    /** Whether the same request may succeed later. */
    readonly passing: boolean,
    /** What the server answered, if it did. */
    readonly body?: Buffer,
  ) {
    super(reason);
  }
}

const TIMEOUT = 60_000;
const MOST_REDIRECTS = 10;
const SEE_OTHER = 303;
const QUOTED_CHARACTERS = 200;

export function isHttp(iri: string): boolean {
  return /^https?:\/\//i.test(iri);
}

/** A user and password in the URL are sent as Basic authentication. */
export async function request(address: string, init: RequestInit, limits: RequestLimits): Promise<Reply> {
  if (limits.check === undefined || init.redirect === 'manual') return exchange(address, init, limits);
  let [url, hop] = [address, init];
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const reply = await exchange(url, { ...hop, redirect: 'manual' }, limits);
    if (reply.location === undefined) return reply;
    // Resolved against the URL as given, a relative location keeps the credentials, and no other does.
    url = URL.canParse(reply.location, url) ? new URL(reply.location, url).href : '';
    if (reply.status === SEE_OTHER) hop = { ...hop, method: 'GET', body: undefined };
  }
  throw new RequestFailure(`it redirects more than ${MOST_REDIRECTS} times`, false);
}

async function exchange(address: string, init: RequestInit, limits: RequestLimits): Promise<Reply> {
  if (!isHttp(address) || !URL.canParse(address)) throw new RequestFailure('it is not an http or https URL', false);
  try {
    limits.check?.(address);
  } catch (refusal) {
    throw new RequestFailure(messageOf(refusal), false);
  }
  const url = new URL(address);
  const headers = new Headers(init.headers);
  if (url.username !== '' || url.password !== '') {
    const credentials = Buffer.from(percentDecoded(`${url.username}:${url.password}`));
    headers.set('authorization', `Basic ${credentials.toString('base64')}`);
    [url.username, url.password] = ['', ''];
  }
  const { signal, timeout = TIMEOUT } = limits;
  // Not AbortSignal.any, which on Node 20 leaves a reference in a long-lived signal for each request.
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, timeout);
  signal?.addEventListener('abort', abort);
  if (signal?.aborted) abort();
  try {
    return await read(await fetch(url, { ...init, headers, signal: controller.signal }));
  } catch (error) {
    if (signal?.aborted) throw controller.signal.reason;
    if (error instanceof RequestFailure) throw error;
    if (controller.signal.aborted) throw new RequestFailure(`no answer within ${timeout / 1000} s`, true);
    const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    throw new RequestFailure(`the connection failed (${messageOf(cause) || cause.code})`, true);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

async function read(response: Response): Promise<Reply> {
  const { ok, status, headers, url } = response;
  const body = Buffer.from(await response.arrayBuffer());
  const mediaType = (headers.get('content-type') ?? '').split(';')[0].trim().toLowerCase();
  if (ok) return { url, mediaType, body, status };
  const location = status >= 300 && status < 400 ? headers.get('location') : null;
  if (location !== null) return { url, mediaType, body, status, location };
  // Endpoints explain a refused query in plain text. Other replies tend to repeat the URL, with any key that it holds.
  const explains = status === 400 && mediaType === 'text/plain' && new URL(url).search === '';
  const detail = explains
    ? `: ${body
        .toString('utf8', 0, QUOTED_CHARACTERS)
        .replace(/[\s\p{Cc}]+/gu, ' ')
        .trim()}`
    : '';
  throw new RequestFailure(`HTTP status ${status}${detail}`, status >= 500 || status === 408 || status === 429, body);
}
