/** A site's WebSocket to the next layer. The site calls, so it needs no address of its own. */
import { WebSocket } from 'ws';
import { TOO_FAR_AHEAD } from '../../engine/runtime/loop/live-reading.ts';
import type { Sink } from '../../engine/runtime/sink.ts';
import { type Carrier, causeOf, Outbox, Refusal } from '../message/outbox.ts';
import type { Payload } from '../message/payloads.ts';
import { isCertificateFault } from '../message/server-url.ts';
import type { DestinationContext } from '../pipeline/adapter.ts';
import type { Target } from '../pipeline/description.ts';
import { ANSWER_LIMIT, PROTOCOL, type SocketUrl, socketUrl } from './socket-url.ts';

const BATCH_BYTES = 1 << 20;
const LONGEST_ANSWER = 1 << 16;

export function socketLink({ location, at }: Target, context: DestinationContext): Sink<Payload> {
  const caller = new Caller(socketUrl(location, context.pipeline.directory, at), context.warn);
  const outbox = new Outbox(caller, context, { batch: BATCH_BYTES, weigh: ({ bytes }) => bytes.length });
  return outbox.sink((payload: Payload) => [payload]);
}

class Caller implements Carrier<Payload> {
  readonly label: string;
  private socket: WebSocket | undefined = undefined;
  private hasWarned = false;

  constructor(
    private readonly address: SocketUrl,
    private readonly warn: (message: string) => void,
  ) {
    this.label = address.url.label;
  }

  connect(): Promise<void> {
    const { tls, authorization } = this.address;
    this.close();
    const socket = new WebSocket(this.label, PROTOCOL, {
      ...tls,
      headers: authorization === undefined ? {} : { authorization },
      handshakeTimeout: ANSWER_LIMIT,
      maxPayload: LONGEST_ANSWER,
    });
    this.socket = socket;
    return new Promise((resolve, reject) => {
      socket.on('open', resolve);
      socket.on('error', (error) => reject(faultOf(error, this.address)));
      socket.on('unexpected-response', (_, { statusCode }) => {
        reject(
          statusCode === 401 ? new Refusal('the token is wrong or missing') : new Error(`HTTP status ${statusCode}`),
        );
        socket.terminate();
      });
    });
  }

  async send(batch: readonly Payload[]): Promise<void> {
    if (this.socket?.readyState !== WebSocket.OPEN) await this.connect();
    const socket = this.socket as WebSocket;
    // On a slow link, a large message takes its time.
    const bytes = batch.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const silence = setTimeout(() => socket.terminate(), ANSWER_LIMIT + bytes / 10);
    try {
      await new Promise<void>((resolve, reject) => {
        let left = batch.length;
        socket.on('close', () => reject(new Error('the connection was lost')));
        socket.on('message', (answer: Buffer) => {
          const reason = answer.toString();
          silence.refresh();
          // Sending such a summary again would hold up all that follow it.
          if (reason.endsWith(TOO_FAR_AHEAD)) this.warnOnce(reason);
          else if (reason !== '') reject(new Refusal(reason));
          if (--left === 0) resolve();
        });
        for (const payload of batch) socket.send(payload.bytes);
      });
    } finally {
      clearTimeout(silence);
      socket.removeAllListeners('message').removeAllListeners('close');
    }
  }

  close(): void {
    this.socket?.terminate();
    this.socket = undefined;
  }

  private warnOnce(reason: string): void {
    if (!this.hasWarned) this.warn(`${this.label}: ${causeOf(reason)}`);
    this.hasWarned = true;
  }
}

function faultOf(error: NodeJS.ErrnoException, { isSecure, tls }: SocketUrl): Error {
  const { code = '', message } = error;
  if (code.endsWith('CERTIFICATE_REQUIRED'))
    return new Refusal('it demands a client certificate; give "cert" and "key"');
  if (isCertificateFault(error))
    return new Refusal(/SELF_SIGNED|UNABLE_TO/.test(code) ? `${message}; give its authority as "ca"` : message);
  if (code !== 'ECONNRESET' || (isSecure && tls.cert === undefined)) return error;
  // A listener only hangs up on these, as one that is being restarted does.
  const guess = isSecure ? "it may not trust this site's certificate" : 'it may listen with wss:';
  return new Error(`${message} (if that lasts, ${guess})`);
}
