/**
 * A server's subscribers: takes each through the history that it asks for, and then on to the live stream.
 *
 * Invariant: a subscriber goes live at a moment when the store holds all that has been made, and it has been sent all
 * that the store holds. So nothing is left out, and nothing comes twice.
 */
import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import type { FastifyBaseLogger } from 'fastify';
import { HttpError } from '../http/problems.ts';
import { type Entry, refuseWithheld } from '../hub/entry.ts';
import type { Hub } from '../hub/hub.ts';
import { MessageSource } from '../message/message-source.ts';
import { type Reading, sendHistory } from './catching-up.ts';
import { Channel } from './channel.ts';
import { type Form, framed } from './forms.ts';
import { History } from './history.ts';
import { type Connection, ENDINGS, type Ending, Subscriber } from './subscriber.ts';

/** In milliseconds. */
const HEARTBEAT = 15_000;
const LINGER_AT_STOP = 1000;
const RECOVERY_POLL = 50;
/** For this long after a start, a source that is behind may be giving again what it gave before a crash. */
const RECOVERY_TIME = 10_000;

export interface Subscription {
  readonly form: Form;
  /** The id of the last item that the subscriber has. */
  readonly after: string | undefined;
  /** Without `after`: the event time from which it wants history. */
  readonly since: number | undefined;
  /** Without `after`: how many of the latest elements it wants at most, rounded up to whole reports. */
  readonly last: number | undefined;
}

export class Publisher {
  private readonly channels = new WeakMap<Entry, Channel>();
  /** Until their connections have gone. */
  private readonly subscribers = new Map<Subscriber, Entry>();
  private readonly recovered: WeakSet<Entry>;
  private readonly startedAt = performance.now();

  constructor(
    private readonly hub: Hub,
    private readonly stopping: AbortSignal,
    private readonly log: FastifyBaseLogger,
  ) {
    this.recovered = new WeakSet(hub.list());
    const heart = setInterval(() => this.beat(), HEARTBEAT).unref();
    stopping.addEventListener('abort', () => {
      clearInterval(heart);
      for (const subscriber of this.subscribers.keys()) subscriber.close('stopping', LINGER_AT_STOP);
    });
  }

  channelOf(entry: Entry): Channel {
    const known = this.channels.get(entry);
    if (known !== undefined) return known;
    const shape = entry.kind === 'query' ? entry.handle?.shape : undefined;
    const history = entry.stored ? new History(this.hub.store, entry.name, shape) : undefined;
    const channel = new Channel(entry, history, this.recovered.has(entry), (error) => this.logFailure(entry, error));
    this.channels.set(entry, channel);
    entry.gone.addEventListener('abort', () => {
      channel.flush();
      for (const [subscriber, own] of this.subscribers) if (own === entry) subscriber.close('dropped');
    });
    return channel;
  }

  /** Throws a refusal before it calls `connect`, and nothing afterwards. */
  async subscribe(entry: Entry, wish: Subscription, connect: () => Connection | undefined): Promise<void> {
    const { form, after, since, last } = wish;
    refuseWithheld(entry);
    const channel = this.channelOf(entry);
    const { history } = channel;
    if (this.hasFailed(entry)) throw new HttpError(409, `<${entry.name}> has failed, and publishes nothing`);
    if (after === undefined && since === undefined && last === undefined) {
      const join = (): void => {
        const id = form.ids ? history?.lastId : undefined;
        const subscriber = this.admit(entry, form, connect);
        // With this, one that is cut off before its first item can resume too.
        if (id !== undefined) subscriber?.send(framed(form, id, ''));
        if (subscriber !== undefined) channel.join(subscriber);
      };
      return form.ids && history !== undefined ? this.hub.flushed(join) : join();
    }
    if (history === undefined) {
      const advice = 'subscribe without a starting point, or declare it with "to": ["store"]';
      throw new HttpError(409, `<${entry.name}> is not stored, so it has no history to go on from; ${advice}`);
    }
    const sequence = await this.startOf(history, wish);
    const subscriber = this.admit(entry, form, connect);
    if (subscriber === undefined) return;
    const from = (after === undefined ? since : undefined) ?? -Infinity;
    this.catchUp({ subscriber, history, since: from, sequence, next: undefined }, channel).catch((error) => {
      if (subscriber.isOpen) this.logFailure(entry, error);
      subscriber.close('failed');
    });
  }

  private async startOf(history: History, { after, since, last }: Subscription): Promise<number> {
    if (after !== undefined) return this.locate(history, after);
    if (last === undefined) return history.sequenceBefore(since as number);
    return this.hub.flushed(() => history.sequenceBeforeLast(last));
  }

  /** What a subscriber got just before a crash is in the store only once the engine has made it again. */
  private async locate(history: History, id: string): Promise<number> {
    // Two quiet looks, since the reports that the last entry brings on may be made after the first.
    for (let quiet = 0; quiet < 2 && !this.stopping.aborted; await sleep(RECOVERY_POLL)) {
      const look = (): number | undefined => {
        quiet = this.isRecovering ? 0 : quiet + 1;
        return history.sequenceOf(id);
      };
      const sequence = history.sequenceOf(id) ?? (await this.hub.flushed(look));
      if (sequence !== undefined) return sequence;
    }
    this.checkRunning();
    const advice = 'ask for after=start to get all that it holds';
    throw new HttpError(410, `the stream does not hold "${id}": retention has dropped it, or it never was; ${advice}`);
  }

  private get isRecovering(): boolean {
    const { engine } = this.hub;
    const isEarly = performance.now() - this.startedAt < RECOVERY_TIME;
    return engine.streams.some(({ name, options: { source } }) => {
      const status = engine.streamStatus(name);
      if (status === undefined || status.failure !== undefined) return false;
      const inbox = source instanceof MessageSource ? source.inbox : undefined;
      return inbox === undefined ? isEarly && status.isBehind : inbox.isReplaying;
    });
  }

  private async catchUp(reading: Reading, channel: Channel): Promise<void> {
    const { subscriber } = reading;
    const goLive = (): boolean => {
      // The engine waits meanwhile, so this is only for what a busy stream has added since the last look.
      if (!sendHistory(reading, 16)) return false;
      if (subscriber.isOpen) channel.join(subscriber);
      return true;
    };
    while (subscriber.isOpen) {
      const isAtEnd = sendHistory(reading, 1);
      await subscriber.room();
      if (isAtEnd && (await this.hub.flushed(goLive))) return;
      await subscriber.room();
      await breathe();
    }
  }

  private admit(entry: Entry, form: Form, connect: () => Connection | undefined): Subscriber | undefined {
    this.checkRunning();
    const { name } = entry;
    if (entry.gone.aborted) throw new HttpError(404, `<${name}> has just been dropped or replaced`);
    const connection = connect();
    if (connection === undefined) return undefined;
    const subscriber: Subscriber = new Subscriber(form, connection, (ending: Ending | undefined) => {
      this.channelOf(entry).leave(subscriber);
      const isCutOff = ending !== undefined && ENDINGS[ending][0] === ENDINGS.slow[0];
      if (isCutOff) this.log.warn({ stream: name }, `a subscriber was cut off, as ${ENDINGS[ending][1]}`);
    });
    this.subscribers.set(subscriber, entry);
    subscriber.gone.then(() => this.subscribers.delete(subscriber));
    return subscriber;
  }

  private beat(): void {
    for (const [subscriber, entry] of this.subscribers) {
      if (!subscriber.isOpen) continue;
      if (this.hasFailed(entry)) subscriber.close('failed');
      else subscriber.beat();
    }
  }

  private hasFailed({ kind, name, handle }: Entry): boolean {
    const { engine } = this.hub;
    return !handle || (kind === 'query' ? engine.queryStatus(name) : engine.streamStatus(name))?.failure !== undefined;
  }

  private checkRunning(): void {
    if (this.stopping.aborted) throw new HttpError(503, ENDINGS.stopping[1]);
  }

  private logFailure({ name }: Entry, err: unknown): void {
    this.log.error({ stream: name, err }, 'publishing failed');
  }
}
