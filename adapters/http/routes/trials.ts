/** Answers `POST /trial` with server-sent events, and ends each trial with its connection. */
import type { FastifyReply } from 'fastify';
import { messageOf } from '../../../engine/errors.ts';
import type { Report } from '../../../engine/runtime/sink.ts';
import { shownText } from '../../hub/views.ts';
import { dataFor } from '../../hub/wiring.ts';
import { eventStreamConnection } from '../../publish/connections.ts';
import { encode, type Form } from '../../publish/forms.ts';
import { ENDINGS, Subscriber } from '../../publish/subscriber.ts';
import { instantOf } from '../../settings/values.ts';
import { draftOf } from '../../trial/draft.ts';
import { recentPast } from '../../trial/recent-past.ts';
import { Trial } from '../../trial/trial.ts';
import type { ServerContext } from '../context.ts';
import { HttpError } from '../problems.ts';

type Written = Readonly<Record<string, unknown>>;

const MOST_TRIALS = 8;
/** In milliseconds. */
const HEARTBEAT = 15_000;
const LINGER = 1000;

export class Trials {
  private readonly running = new Set<Promise<void>>();

  constructor(private readonly context: ServerContext) {}

  /** What goes wrong before the first byte is thrown, and so gets a status. */
  async answer(written: Written, reply: FastifyReply): Promise<void> {
    if (this.running.size >= MOST_TRIALS)
      throw new HttpError(429, `${MOST_TRIALS} trials are running; end one, or register the query`, {
        'retry-after': '5',
      });
    const done = this.run(written, reply);
    this.running.add(done);
    await done.finally(() => this.running.delete(done));
  }

  /** They read the store, so it must outlast them. */
  async ended(): Promise<void> {
    await Promise.allSettled(this.running);
  }

  private async run(written: Written, reply: FastifyReply): Promise<void> {
    const { hub, access, stopping } = this.context;
    const draft = await draftOf(hub, written);
    const warnings = [...draft.warnings];
    const data = await dataFor(draft.pipeline, hub.data, access, warnings);
    const wish = String(written.since ?? 'now');
    const since =
      wish === 'recent'
        ? await hub.flushed(() => recentPast(draft, hub.store.streams))
        : instantOf(wish === 'now' ? undefined : wish, 'since', undefined);
    const trial = new Trial({ hub, access, draft, data, since });
    const { shape } = trial.query;
    const form: Form = { transport: 'sse', format: shape.form === 'graph' ? 'jsonld' : 'json', ids: false };
    const event = (name: string, value: object): Buffer =>
      Buffer.from(`event: ${name}\ndata: ${JSON.stringify(value)}\n\n`);

    let subscriber: Subscriber | undefined;
    const open = (): void => {
      const connection = eventStreamConnection(reply);
      subscriber = connection && new Subscriber(form, connection, () => trial.stop());
      if (subscriber === undefined) trial.stop();
      const start = since === undefined ? null : new Date(since).toJSON();
      subscriber?.send(event('start', { ...shape, since: start, warnings: warnings.map(shownText) }));
    };
    const write = (report: Report): Promise<void> | undefined => {
      subscriber?.send(Buffer.concat(encode(report, form)));
      return reply.raw.writableNeedDrain ? subscriber?.room() : undefined;
    };
    const stop = (): void => {
      subscriber?.close('stopping', LINGER);
      trial.stop();
    };
    if (stopping.aborted) stop();
    stopping.addEventListener('abort', stop);
    const heart = setInterval(() => subscriber?.beat(), HEARTBEAT);
    try {
      await trial.run({ open, write });
      if (!reply.sent) throw new HttpError(503, ENDINGS.stopping[1]);
    } catch (error) {
      if (!reply.sent) throw error;
      if (subscriber?.isOpen) reply.raw.end(event('close', { code: 1011, reason: shownText(messageOf(error)) }));
    } finally {
      clearInterval(heart);
      stopping.removeEventListener('abort', stop);
    }
  }
}
