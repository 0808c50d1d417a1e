/**
 * Keeps a session at a broker, and feeds an inbox from it.
 *
 * Invariants: a message is acknowledged only once the inbox has it, and after all that came before it. The client id
 * follows from the inbox's log, so a later run on that store finds the session, and a run on another store does not.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { IPublishPacket } from 'mqtt';
import { messageOf, QuadrillError } from '../../engine/errors.ts';
import { digest } from '../../engine/runtime/identity.ts';
import type { Inbox } from '../message/inbox.ts';
import type { Feeder } from '../message/message-source.ts';
import { causeOf, Refusal } from '../message/outbox.ts';
import type { StreamSettings } from '../settings/stream.ts';
import type { Broker } from './broker.ts';
import { Connection } from './connection.ts';
import { incomingOf } from './incoming.ts';

export interface Subscription {
  readonly broker: Broker;
  readonly filters: readonly string[];
  readonly clientId: string | undefined;
  /** In seconds. */
  readonly expiry: number | undefined;
  readonly takesRetained: boolean;
  readonly settings: StreamSettings;
}

/** In milliseconds. */
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 10_000;
const LEAVE_LIMIT = 1000;
/** In seconds. */
const HOUR = 3600;
const WEEK = 7 * 24 * HOUR;
/** Retain Handling: MQTT 5, section 3.8.3.1. */
const IF_NEW = 1;
const NEVER = 2;

export function mqttFeeder(subscription: Subscription): Feeder {
  return (inbox, { warn }) => {
    const subscriber = new Subscriber(subscription, inbox, (text) => warn(`${subscription.broker.label}: ${text}`));
    const running = subscriber.run();
    return () => {
      subscriber.stop.abort();
      return running;
    };
  };
}

class Subscriber {
  readonly stop = new AbortController();
  private readonly clientId: string;
  /** Whether no later run will ask for the session. */
  private readonly isTemporary: boolean;
  /** Logged with each message, which tells a later run that this subscription has had its retained messages. */
  private readonly mark: string;
  private hasReceived: boolean;
  private skipsRetained = false;
  private hasSubscribed = false;
  private complaint: string | undefined = undefined;
  /** Whether the inbox has taken every message so far. */
  private allTaken = Promise.resolve(true);

  constructor(
    private readonly subscription: Subscription,
    private readonly inbox: Inbox,
    private readonly warn: (text: string) => void,
  ) {
    const { clientId, filters } = subscription;
    // Every broker takes 23 letters and digits. A session keeps its old filters, so other filters need another.
    this.clientId = clientId ?? `quadrill${digest(inbox.partitions[0].id, ...filters)}`.slice(0, 23);
    this.isTemporary = clientId === undefined && inbox.position === undefined;
    this.mark = digest(this.clientId, ...filters).slice(0, 8);
    this.hasReceived = inbox.lastMark === this.mark;
  }

  async run(): Promise<void> {
    const { signal } = this.stop;
    const { broker } = this.subscription;
    for (let pause = FIRST_PAUSE; !signal.aborted; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      this.inbox.isCutOff = true;
      const started = performance.now();
      const error = await this.listen().catch((thrown) => thrown);
      this.inbox.isCutOff = true;
      if (signal.aborted) break;
      const cause = causeOf(error, broker.secrets);
      // A broker that has let this run in before may only be unable to check it just now.
      if (error instanceof Refusal && !this.hasSubscribed) this.fail(new QuadrillError(`${broker.label}: ${cause}`));
      else if (cause !== this.complaint) this.warn(`${cause}; trying again`);
      this.complaint = cause;
      if (performance.now() - started > LONGEST_PAUSE) pause = FIRST_PAUSE;
      await sleep(pause * (0.5 + Math.random() / 2), undefined, { signal }).catch(() => {});
    }
    if (this.isTemporary && this.hasSubscribed) await this.endSession();
  }

  /** Gives the cause of the connection's end. */
  private async listen(): Promise<unknown> {
    const { signal } = this.stop;
    const { broker, takesRetained, expiry = this.isTemporary ? HOUR : WEEK } = this.subscription;
    this.skipsRetained = this.hasReceived || !takesRetained;
    const hadSession = this.hasReceived || this.hasSubscribed;
    const connection = await Connection.open(
      broker,
      { clientId: this.clientId, expiry, receive: this.receive },
      signal,
    );
    const leave = (): void => void this.allTaken.then(() => connection.close());
    if (signal.aborted) leave();
    else signal.addEventListener('abort', leave);
    try {
      if (hadSession && !connection.isResumed)
        this.warn('the broker no longer had the session, so what was published in the meantime is missing');
      await this.subscribe(connection);
      if (this.complaint !== undefined) this.warn('connected');
      this.complaint = undefined;
      this.hasSubscribed = true;
      this.inbox.isCutOff = false;
      return await connection.lost;
    } finally {
      signal.removeEventListener('abort', leave);
      await this.allTaken;
      await connection.close();
    }
  }

  /** Also in a session that was resumed, since the last run may have ended before it subscribed. */
  private async subscribe(connection: Connection): Promise<void> {
    const filters = [...this.subscription.filters];
    const request = connection.client.subscribeAsync(filters, { qos: 1, rh: this.skipsRetained ? NEVER : IF_NEW });
    const grants = await connection.during(request).catch((error) => {
      const refused = error.packet?.granted?.findIndex((code: number) => code >= 0x80) ?? -1;
      if (refused < 0) throw error;
      const reason = messageOf(error).replace('Subscribe error: ', '');
      throw new Refusal(
        `the broker refused the subscription to ${filters[refused]} (${reason}); check its access rules`,
      );
    });
    if (!this.hasSubscribed && grants.some(({ qos }) => qos === 0))
      this.warn('the broker grants only QoS 0, so messages are lost while the connection is down');
  }

  private readonly receive = (packet: IPublishPacket, connection: Connection): Promise<void> | undefined => {
    const { inbox } = this;
    if (this.stop.signal.aborted) return undefined;
    const taken = this.isStale(packet, connection) || this.offer(packet);
    this.allTaken = Promise.all([this.allTaken, taken]).then(([earlier, own]) => {
      if (earlier && own && packet.qos === 1) connection.acknowledge(packet.messageId as number);
      return earlier && own;
    });
    return inbox.isFull ? inbox.room() : undefined;
  };

  /** MQTT 3.1.1 sends the retained messages at each subscription. One marked as sent before may be from the first. */
  private isStale({ retain, dup }: IPublishPacket, { version }: Connection): boolean {
    return retain && version === 4 && this.skipsRetained && !(dup && this.subscription.takesRetained);
  }

  private offer(packet: IPublishPacket): Promise<boolean> {
    this.hasReceived = true;
    return this.inbox.offer(incomingOf(packet, this.subscription.settings, this.mark)).then(
      () => true,
      (error) => {
        this.fail(error);
        return false;
      },
    );
  }

  private fail(error: unknown): void {
    this.inbox.end(error);
    this.stop.abort();
  }

  /** Only a clean connection under its id ends a session in MQTT 3.1.1. */
  private async endSession(): Promise<void> {
    const session = { clientId: this.clientId, expiry: 0 };
    await Connection.open(this.subscription.broker, session, AbortSignal.timeout(LEAVE_LIMIT)).then(
      (connection) => connection.close(),
      () => {},
    );
  }
}
