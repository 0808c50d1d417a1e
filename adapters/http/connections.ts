/** Bounds how many connections there are, and how long one may keep the server waiting. */
import { IncomingMessage, type ServerOptions } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { ServerSettings } from '../settings/server.ts';
import { HttpError } from './problems.ts';

/** Connections beyond the limit that are still told so. Any more are just closed. */
const SPARE = 256;

/** Java's client offers an upgrade to HTTP/2 with every request, and Node would hand each to the WebSocket server. */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && (this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket');
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

export function nodeOptions({ requestTime }: ServerSettings): ServerOptions {
  return {
    IncomingMessage: Request,
    requestTimeout: requestTime,
    headersTimeout: requestTime,
    connectionsCheckingInterval: Math.min(requestTime, 1000),
    // A query may come in the URL.
    maxHeaderSize: 64 << 10,
  };
}

/** Gives what cuts every connection off, upgraded ones included. */
export function limitConnections(app: FastifyInstance, settings: ServerSettings, stopping: AbortSignal): () => void {
  const { maxConnections } = settings;
  const sockets = new Set<Socket>();
  const admitted = new WeakSet<Socket>();
  app.server.maxConnections = maxConnections + SPARE;
  app.server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  app.addHook('onRequest', ({ raw: { socket } }, reply, done) => {
    reply.raw.on('timeout', cutOffIfUnread);
    if (stopping.aborted) return done(unavailable('the server is stopping'));
    if (!admitted.has(socket) && sockets.size > maxConnections)
      return done(unavailable('the server has too many connections'));
    admitted.add(socket);
    done();
  });
  app.addHook('onResponse', (_request, _reply, done) => {
    if (stopping.aborted) setImmediate(() => app.server.closeIdleConnections());
    done();
  });
  return () => {
    for (const socket of sockets) socket.destroy();
  };
}

/** A silence that is the server's own, as in a subscription, ends nothing. */
function cutOffIfUnread(socket: Socket): void {
  if (socket.writableLength > 0) socket.destroy();
}

function unavailable(reason: string): HttpError {
  return new HttpError(503, `${reason}; send this again later`, { 'retry-after': '1', connection: 'close' });
}
