/**
 * Who may read and who may write. A write token also reads, since an update can copy whatever it likes.
 *
 * Invariant: only digests are kept and compared, each in constant time, and no message holds a token.
 */
import { createHash, timingSafeEqual } from 'node:crypto';
import { UsageError } from '../../engine/errors.ts';
import { readText } from '../pipeline/text-file.ts';
import type { ServerSettings } from '../settings/server.ts';

export type Right = 'nothing' | 'read' | 'write';

/** Those of https://www.rfc-editor.org/rfc/rfc6750#section-2.1, and enough of them that it cannot be guessed. */
const TOKEN = /^[\w.~+/=-]{16,}$/;
const PARAMETER = 'access_token=';

export class Tokens {
  /** What a request with no token may do. */
  readonly anonymous: Right;
  readonly exist: boolean;
  private readonly reading: readonly Buffer[];
  private readonly writing: readonly Buffer[];

  constructor(settings: ServerSettings) {
    this.reading = digestsOf('read', settings.readTokens, settings.readTokenFile);
    this.writing = digestsOf('write', settings.writeTokens, settings.writeTokenFile);
    if (this.reading.some((digest) => isAmong(digest, this.writing)))
      throw new UsageError('a read token is also a write token; give each its own');
    if (settings.open && this.reading.length > 0)
      throw new UsageError('--open lets anyone read, so a read token would guard nothing; leave one of them out');
    this.exist = this.reading.length + this.writing.length > 0;
    this.anonymous = !this.exist ? 'write' : settings.open ? 'read' : 'nothing';
  }

  /** Undefined for a token that is not known. */
  rightOf(token: string): Right | undefined {
    const digest = digestOf(token);
    const [writes, reads] = [isAmong(digest, this.writing), isAmong(digest, this.reading)];
    return writes ? 'write' : reads ? 'read' : undefined;
  }
}

/** A variable that is set and empty is refused later, so that a secret that went missing opens nothing. */
export function tokensIn(environment: NodeJS.ProcessEnv): Pick<ServerSettings, 'readTokens' | 'writeTokens'> {
  const listed = (text: string | undefined): string[] => text?.trim().split(/[\s,]+/) ?? [];
  return { readTokens: listed(environment.QUADRILL_READ_TOKEN), writeTokens: listed(environment.QUADRILL_WRITE_TOKEN) };
}

/** A bearer token, or the password of Basic, which browsers and most SPARQL clients can send. */
export function tokenInHeader(authorization: string | undefined): string | undefined {
  const [, scheme, value] = /^(bearer|basic) +(\S+)$/i.exec(authorization ?? '') ?? [];
  if (scheme?.toLowerCase() !== 'basic') return value;
  const pair = Buffer.from(value, 'base64').toString();
  const colon = pair.indexOf(':');
  return pair.slice(colon + 1) || pair.slice(0, colon);
}

/** A browser's WebSocket and EventSource can set no header. */
export function splitToken(url: string): { readonly url: string; readonly token?: string } {
  const mark = url.indexOf('?');
  if (mark < 0 || !url.includes(PARAMETER, mark)) return { url };
  const pairs = url.slice(mark + 1).split('&');
  const rest = pairs.filter((pair) => !pair.startsWith(PARAMETER));
  // No token has a blank, so one here was a "+" that went unescaped.
  const token = new URLSearchParams(url.slice(mark)).get('access_token')?.replaceAll(' ', '+');
  return { url: url.slice(0, mark) + (rest.length > 0 ? `?${rest.join('&')}` : ''), token };
}

function digestsOf(kind: Right, given: readonly string[], file: string | undefined): Buffer[] {
  const rule = `a ${kind} token needs 16 or more letters, digits and . _ ~ + / = -; \`openssl rand -hex 24\` makes one`;
  if (!given.every((token) => TOKEN.test(token))) throw new UsageError(rule);
  if (file === undefined) return given.map(digestOf);
  const listed = readText(file, `${kind} tokens`)
    .split('\n')
    .flatMap((text, i) => {
      const token = text.trim();
      if (token === '' || token.startsWith('#')) return [];
      if (TOKEN.test(token)) return token;
      throw new UsageError(rule, { file, line: i + 1 });
    });
  if (listed.length === 0) throw new UsageError(`holds no token; ${rule}`, { file });
  return [...given, ...listed].map(digestOf);
}

function digestOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

function isAmong(digest: Buffer, digests: readonly Buffer[]): boolean {
  return digests.filter((other) => timingSafeEqual(digest, other)).length > 0;
}
