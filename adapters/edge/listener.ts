/** The WebSocket that sites call. A bulletin is answered once it is in the inbox, and so in the log if there is a store. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { createServer, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { type WebSocket, WebSocketServer } from 'ws';
import { messageOf, QuadrillError } from '../../engine/errors.ts';
import { isLoopback } from '../http/listening.ts';
import type { Inbox, Receipt } from '../message/inbox.ts';
import { type Feeder, MessageSource } from '../message/message-source.ts';
import type { Adapter } from '../pipeline/adapter.ts';
import { LARGEST_ELEMENT } from '../rdf/limits.ts';
import { ANSWER_LIMIT, PROTOCOL, type SocketUrl, socketUrl } from './socket-url.ts';

/** In milliseconds: how long the last answers may take to leave. */
const LEAVE_LIMIT = 1000;
const GOING_AWAY = 1001;

export const listeningSource: Adapter['source'] = (stream, pipeline, surroundings) => {
  const address = socketUrl(stream.from[0], pipeline.directory, stream.at);
  const { url, isSecure, tls, authorization } = address;
  if (isSecure && tls.cert === undefined) throw url.fault('to listen with TLS, give the options "cert" and "key"');
  if (authorization === undefined && tls.ca === undefined && !isLoopback(url.hostname))
    throw url.fault('anyone who can reach this address could send summaries; give every layer a token, as TOKEN@HOST');
  return new MessageSource({
    stream,
    pipeline,
    surroundings,
    label: url.label,
    feeder: feederAt(address, surroundings.warn),
  });
};

function feederAt(address: SocketUrl, warn: (message: string) => void): Feeder {
  const { url, isSecure, tls } = address;
  return (inbox) => {
    const server: Server = isSecure
      ? createSecureServer({ ...tls, requestCert: tls.ca !== undefined })
      : createServer();
    const sockets = new WebSocketServer({
      server,
      maxPayload: LARGEST_ELEMENT,
      handleProtocols: () => PROTOCOL,
      // A page in a browser sends its origin, and is no site.
      verifyClient: ({ req: { headers } }: { req: { headers: Record<string, unknown> } }) =>
        headers.origin === undefined && isAuthorised(String(headers.authorization), address),
    });
    sockets.on('connection', (socket, request) => receive(socket, request.socket, inbox));
    sockets.on('error', (error) => inbox.end(new QuadrillError(`cannot listen at ${url.label}: ${messageOf(error)}`)));
    const told = new Set<string>();
    server.on('tlsClientError', ({ code = '' }: NodeJS.ErrnoException, socket: TLSSocket) => {
      // The causes are few, so a caller that keeps trying fills no log.
      const cause = String(socket.authorizationError ?? code);
      if (cause === 'ECONNRESET' || told.has(cause)) return;
      told.add(cause);
      warn(`${url.label}: a caller was turned away at the TLS handshake: ${cause}`);
    });
    server.on('request', (_, response) => response.writeHead(426).end());
    server.on('connection', (socket) => socket.setKeepAlive(true, ANSWER_LIMIT));
    server.listen(Number(url.url.port || (isSecure ? 443 : 80)), url.hostname);
    return async () => {
      await new Promise((resolve) => setImmediate(resolve));
      for (const socket of sockets.clients) socket.close(GOING_AWAY);
      const timer = setTimeout(() => {
        for (const socket of sockets.clients) socket.terminate();
      }, LEAVE_LIMIT);
      server.close().closeAllConnections();
      await new Promise((resolve) => sockets.close(resolve));
      clearTimeout(timer);
    };
  };
}

function receive(socket: WebSocket, wire: Socket, inbox: Inbox): void {
  // A write costs more than a small summary does, so the answers to messages that came together leave in one.
  const answer = ({ rejects }: Receipt): void => {
    if (wire.writableCorked === 0) {
      wire.cork();
      process.nextTick(() => wire.uncork());
    }
    socket.send(rejects[0]?.reason ?? '');
  };
  // The site calls again, and sends what has not been answered.
  socket.on('error', () => socket.terminate());
  socket.on('message', (bytes: Buffer) => {
    if (socket.readyState !== socket.OPEN) return;
    inbox.offer({ bytes }).then(answer, () => socket.close(GOING_AWAY));
    if (!inbox.isFull || socket.isPaused) return;
    socket.pause();
    inbox.room().then(() => socket.resume());
  });
}

function isAuthorised(given: string, { authorization }: SocketUrl): boolean {
  const hash = (text: string): Buffer => createHash('sha256').update(text).digest();
  return authorization === undefined || timingSafeEqual(hash(given), hash(authorization));
}
