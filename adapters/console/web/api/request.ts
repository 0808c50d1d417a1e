/** Requests to the server. One that is refused for want of a token asks the user for it, and is sent again. */
import { Watched } from '../shell/watched.ts';
import { askForToken, token } from './token.ts';

/** A refusal, with the place in the text that was sent if it has one. The status is 0 where no answer came. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly line?: number,
    readonly column?: number,
  ) {
    super(detail);
  }
}

/** Whether the server is only away, so that the same request may succeed later. */
export function isPassing(failure: unknown): boolean {
  return failure instanceof Problem && [0, 502, 503, 504].includes(failure.status);
}

export interface RequestOptions {
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
  /** A body to send as JSON. */
  readonly json?: unknown;
  readonly signal?: AbortSignal;
  /** False for a request that the user did not just ask for, which must not interrupt them. */
  readonly asks?: boolean;
}

/** Whether the last request got an answer. */
export const isReachable = new Watched(true);

/** `path` is relative to the server, as `streams`. It throws a `Problem` for any status but 2xx. */
export async function request(path: string, options: RequestOptions = {}): Promise<Response> {
  for (;;) {
    const sent = token.value;
    const response = await send(path, options);
    if (response.ok) return response;
    const problem = await problemOf(response);
    // An abort may have cut the reason off, and nobody waits for this answer any more.
    options.signal?.throwIfAborted();
    const wantsToken = problem.status === 401 || (problem.status === 403 && /\btoken\b/.test(problem.message));
    if (!wantsToken) throw problem;
    if (token.value === sent && (options.asks === false || !(await askForToken(problem.message)))) throw problem;
  }
}

export async function requestJson<T>(path: string, options: RequestOptions = {}): Promise<T> {
  const response = await request(path, { ...options, headers: { accept: 'application/json', ...options.headers } });
  return response.json();
}

/** For a WebSocket, which can send its token in no header. */
export function socketUrl(path: string): URL {
  const url = new URL(path, location.href);
  url.protocol = url.protocol.replace('http', 'ws');
  if (token.value !== '') url.searchParams.set('access_token', token.value);
  return url;
}

async function send(path: string, { method, headers, body, json, signal }: RequestOptions): Promise<Response> {
  const sent = json === undefined ? body : JSON.stringify(json);
  try {
    const response = await fetch(path, {
      method: method ?? (sent === undefined ? 'GET' : 'POST'),
      body: sent,
      signal,
      headers: {
        // The server then offers no Basic authentication, for which the browser would show a dialog of its own.
        'x-requested-with': 'fetch',
        ...(token.value !== '' && { authorization: `Bearer ${token.value}` }),
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
    isReachable.set(true);
    return response;
  } catch (error) {
    if (signal?.aborted) throw error;
    isReachable.set(false);
    throw new Problem(0, 'the server does not answer');
  }
}

async function problemOf(response: Response): Promise<Problem> {
  const { detail, line, column } = (await response.json().catch(() => undefined)) ?? {};
  return new Problem(response.status, detail ?? `the server answered with status ${response.status}`, line, column);
}
