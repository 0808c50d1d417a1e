/** The HTTP side of a server: Fastify, with the guards that every request passes, and the routes. */
import type { AddressInfo } from 'node:net';
import websocket from '@fastify/websocket';
import { type FastifyBaseLogger, type FastifyInstance, fastify, LogController } from 'fastify';
import type { ServerSettings } from '../settings/server.ts';
import { Admission, protect } from './admission.ts';
import { readBodies } from './bodies.ts';
import { limitConnections, nodeOptions } from './connections.ts';
import type { ServerContext } from './context.ts';
import { certificateOf, checkExposure, listenFailure, urlOf } from './listening.ts';
import { sendProblem } from './problems.ts';
import { ROUTES } from './routes/all.ts';
import { answerStrays } from './strays.ts';
import { countSubscribers } from './subscriber-counts.ts';
import { doneWithin } from './waiting.ts';

/** A subscriber has nothing to say. */
const LARGEST_WEBSOCKET_MESSAGE = 64 << 10;
/** A name has up to 200 letters, of up to 12 characters each in a URL. */
const LONGEST_PATH_PARAMETER = 2400;

export class App {
  /** Known once it listens. */
  url = '';
  private readonly app: FastifyInstance;
  private readonly admission: Admission;
  private cutOff: () => void = () => {};

  /** Refuses settings that are unsafe or do not go together. */
  constructor(
    private readonly settings: ServerSettings,
    log: FastifyBaseLogger,
  ) {
    this.admission = new Admission(settings);
    for (const warning of checkExposure(settings, this.admission.tokens.exist)) log.warn(warning);
    const certificate = certificateOf(settings);
    const http = nodeOptions(settings);
    this.app = fastify({
      ...(certificate ? { https: { ...http, ...certificate, handshakeTimeout: settings.requestTime } } : { http }),
      loggerInstance: log,
      logController: new LogController({ disableRequestLogging: true }),
      bodyLimit: settings.maxBody,
      requestTimeout: settings.requestTime,
      connectionTimeout: settings.requestTime,
      return503OnClosing: false,
      routerOptions: { maxParamLength: LONGEST_PATH_PARAMETER },
      rewriteUrl: this.admission.rewriteUrl,
      frameworkErrors: (error, request, reply) => {
        protect(reply);
        sendProblem(error, request, reply);
      },
    });
  }

  async listen(context: ServerContext): Promise<void> {
    const { app, settings } = this;
    app.setErrorHandler(sendProblem);
    // First, because its hooks are what closes the socket of an upgrade that is refused.
    await app.register(websocket, { options: { maxPayload: LARGEST_WEBSOCKET_MESSAGE } });
    this.admission.guard(app);
    this.cutOff = limitConnections(app, settings, context.stopping);
    answerStrays(app);
    readBodies(app, settings.maxBody);
    countSubscribers(app);
    if (settings.logLevel === 'debug') logRequests(app);
    for (const routes of ROUTES) await app.register(async (scope) => routes(scope, context));
    await app.ready();
    await app.listen({ host: settings.host, port: settings.port }).catch((error) => {
      throw listenFailure(error, settings);
    });
    this.url = urlOf(app.server.address() as AddressInfo, settings);
  }

  /** Requests under way have `grace` milliseconds to end. */
  async close(grace: number): Promise<void> {
    const closing = this.app.close();
    if (!(await doneWithin(grace, closing))) this.cutOff();
    await closing;
  }
}

function logRequests(app: FastifyInstance): void {
  app.addHook('onResponse', ({ log, method, url, ip }, { statusCode: status, elapsedTime }, done) => {
    log.debug({ method, path: url.split('?')[0], client: ip, status, ms: Math.round(elapsedTime) }, 'answered');
    done();
  });
}
