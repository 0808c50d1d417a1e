/**
 * Lets a request in or refuses it, before its body is read: by its Host, the page that it comes from, and its token.
 *
 * Invariant: the hooks are the root's, so they hold for every route, for WebSocket upgrades and for unknown paths.
 */
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { ServerSettings } from '../settings/server.ts';
import { Origins } from './origins.ts';
import { HttpError } from './problems.ts';
import { type Right, splitToken, Tokens, tokenInHeader } from './tokens.ts';

const BEARER = 'Bearer realm="Quadrill"';

/** Set on the raw response, which a route that streams by itself also has. A route may set its own. */
const PROTECTIONS = Object.entries({
  'x-content-type-options': 'nosniff',
  'content-security-policy': "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
});

export class Admission {
  readonly tokens: Tokens;
  private readonly origins: Origins;
  private readonly tokensInUrls = new WeakMap<IncomingMessage, string>();

  constructor(private readonly settings: ServerSettings) {
    this.tokens = new Tokens(settings);
    this.origins = new Origins(settings);
  }

  /** Takes the token out of the URL, so that no route can log it or put it in a link. */
  readonly rewriteUrl = (raw: IncomingMessage): string => {
    const { url, token } = splitToken(raw.url ?? '/');
    if (token !== undefined) this.tokensInUrls.set(raw, token);
    return url;
  };

  guard(app: FastifyInstance): void {
    const refusalOf = (request: FastifyRequest, needs: Right): HttpError | undefined => this.refusalOf(request, needs);
    app.decorateRequest('require', function (right) {
      const refusal = refusalOf(this, right);
      if (refusal !== undefined) throw refusal;
    });
    app.decorateRequest('mayRead', function () {
      return refusalOf(this, 'read') === undefined;
    });
    app.addHook('onRequest', (request, reply, done) => {
      protect(reply);
      const refusal = this.refusalOfPage(request, reply);
      if (refusal === undefined && isPreflight(request)) answerPreflight(request, reply);
      else done(refusal ?? refusalOf(request, needOf(request)));
    });
    if (this.tokens.anonymous !== 'nothing' && this.settings.cors.length === 0) return;
    app.addHook('onSend', (_, reply, payload, done) => {
      this.adviseCaches(reply);
      done(null, payload);
    });
  }

  private refusalOfPage({ raw, headers }: FastifyRequest, reply: FastifyReply): HttpError | undefined {
    // A rebound name gains nothing where every request needs a token.
    if (this.tokens.anonymous !== 'nothing' && !this.origins.isOwnHost(headers.host))
      return new HttpError(
        403,
        'the Host header is not a name of this server; the operator can add it with --host-name',
      );
    const caller = this.origins.callerOf(raw);
    if (caller === 'foreign')
      return new HttpError(
        403,
        'pages of another origin may not use this server; the operator can permit that with --cors',
      );
    if (caller === 'named' || caller === 'any') {
      reply.raw.setHeader('access-control-allow-origin', caller === 'any' ? '*' : (headers.origin as string));
      reply.raw.setHeader('access-control-expose-headers', '*');
    }
    return undefined;
  }

  private refusalOf({ raw, headers }: FastifyRequest, needs: Right): HttpError | undefined {
    const { tokens } = this;
    if (needs === 'nothing') return undefined;
    if (needs === 'write') {
      const caller = this.origins.callerOf(raw);
      if (caller === 'link' || (caller === 'any' && !tokens.exist))
        return new HttpError(403, 'pages of this origin may only read; the operator can name it in --cors');
    }
    if (tokens.anonymous === 'write' || tokens.anonymous === needs) return undefined;
    const token = this.tokensInUrls.get(raw) ?? tokenInHeader(headers.authorization);
    // Basic makes a browser show a dialog of its own, which a page that asks for the token itself does not want.
    const challenge = {
      'www-authenticate': 'x-requested-with' in headers ? BEARER : `${BEARER}, Basic realm="Quadrill"`,
    };
    if (token === undefined)
      return new HttpError(401, `this needs a ${needs} token; send it as "Authorization: Bearer TOKEN"`, challenge);
    const right = tokens.rightOf(token);
    if (right === undefined) return new HttpError(401, 'the token is not known', challenge);
    return right === 'write' || right === needs ? undefined : new HttpError(403, 'this token may only read');
  }

  /** A shared cache must not hand an answer to a client with no token, nor one origin's answer to another. */
  private adviseCaches(reply: FastifyReply): void {
    const [control, vary] = [reply.getHeader('cache-control'), reply.getHeader('vary')];
    if (this.settings.cors.length > 0) reply.header('vary', vary === undefined ? 'Origin' : `${vary}, Origin`);
    if (this.tokens.anonymous !== 'nothing') return;
    const kept = String(control ?? '')
      .split(/, */)
      .filter((part) => !/^(?:public|private|)$/.test(part));
    reply.header('cache-control', ['private', ...kept].join(', '));
  }
}

export function protect(reply: FastifyReply): void {
  for (const [name, value] of PROTECTIONS) reply.raw.setHeader(name, value);
}

function needOf({ routeOptions, method }: FastifyRequest): Right {
  return routeOptions.config?.needs ?? (['GET', 'HEAD', 'OPTIONS'].includes(method) ? 'read' : 'write');
}

function isPreflight({ method, headers }: FastifyRequest): boolean {
  return method === 'OPTIONS' && headers.origin !== undefined && headers['access-control-request-method'] !== undefined;
}

/** The request itself is judged when it comes. */
function answerPreflight({ headers }: FastifyRequest, reply: FastifyReply): void {
  reply
    .code(204)
    .header('access-control-allow-methods', 'GET, HEAD, POST, PUT, PATCH, DELETE')
    .header('access-control-allow-headers', headers['access-control-request-headers'] ?? '')
    .header('access-control-max-age', '600')
    .send();
}
