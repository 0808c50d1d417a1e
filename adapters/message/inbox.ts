/**
 * The cursor of every source that is handed its messages and cannot ask for them again. With a log, a message is
 * written there first, many to a sync, and a later run reads the log from where its checkpoint stood.
 *
 * Invariant: what waits here is bounded, as long as senders heed `isFull`.
 */
import { randomUUID } from 'node:crypto';
import { messageOf, QuadrillError } from '../../engine/errors.ts';
import { MOST_AHEAD, TOO_FAR_AHEAD } from '../../engine/runtime/loop/live-reading.ts';
import {
  type Cursor,
  type Entry,
  type Partition,
  placeOf,
  type Reject,
  type SourceContext,
} from '../../engine/runtime/source.ts';
import { Queue } from '../../engine/time/queue.ts';
import type { Incoming } from '../recovery/log-records.ts';
import type { MessageLog } from '../recovery/message-log.ts';
import type { Parser } from '../workers/parsing/parser.ts';
import type { MessageReader } from './decoder.ts';
import type { Decoded, Message } from './message.ts';

export interface Receipt {
  readonly accepted: number;
  readonly rejects: readonly Reject[];
}

/** The message was not taken, and may be sent again. */
export class NotTaken extends QuadrillError {}

export interface InboxSetup {
  /** What messages call the source. It holds no credentials. */
  readonly label: string;
  readonly reader: MessageReader;
  /** Defined where workers parse the messages that come together. */
  readonly parser?: Parser;
  readonly context: SourceContext;
  readonly log: MessageLog | undefined;
}

interface Offer {
  readonly message: Incoming;
  resolve(receipt: Receipt): void;
  reject(error: Error): void;
}

interface Ready {
  readonly offset: number;
  readonly entries: readonly Entry[];
  readonly weight: number;
}

type Position = [log: string, offset: number];

const MOST_WEIGHT = 16 << 20;
/** What a message costs beside its bytes. */
const MESSAGE_WEIGHT = 256;

const weightOf = ({ bytes }: Incoming): number => bytes.length + MESSAGE_WEIGHT;

export class Inbox implements Cursor {
  readonly partitions: readonly Partition[];
  readonly position: Cursor['position'];
  /** Set while the sender's side may hold messages that cannot get here, so that the silence closes no window. */
  isCutOff = false;
  /** Called on closing, once every offer has been answered. */
  stopFeeder: (() => Promise<void>) | undefined = undefined;
  /** The mark of the last message that an earlier run logged. */
  readonly lastMark: string | undefined;
  /** The offset after the messages that an earlier run logged. */
  private readonly replayEnd: number;
  private readonly offers: Offer[] = [];
  private readonly ready = new Queue<Ready>();
  private given = 0;
  private weight = 0;
  /** The offset of the next message to decode. */
  private offset: number;
  private saved = 0;
  private working: Promise<void> | undefined = undefined;
  private state: 'open' | 'ended' | 'closed' = 'open';
  private failure: { readonly thrown: unknown } | undefined = undefined;
  private readonly waiters: (() => void)[] = [];

  constructor(private readonly setup: InboxSetup) {
    const { label, log, context } = setup;
    const [id, offset = 0] = (context.resume ?? []) as Position;
    this.partitions = [{ id: log?.id ?? randomUUID(), label, rank: 0 }];
    this.offset = log?.resumeAt(id, offset) ?? 1;
    this.lastMark = log?.lastMark;
    this.replayEnd = log?.next ?? 0;
    this.position = log && ((needed) => this.positionIn(log, needed));
    setup.parser?.prepare();
    this.work();
  }

  /** Whether messages of an earlier run are still to be given. */
  get isReplaying(): boolean {
    return (this.ready.first?.offset ?? this.offset) < this.replayEnd;
  }

  get includesRejects(): boolean {
    return this.setup.reader.includesRejects;
  }

  get isFull(): boolean {
    return this.weight >= MOST_WEIGHT;
  }

  /** Resolves, in the order of the calls, once the message is durable. Only then may it be acknowledged. */
  offer(message: Incoming): Promise<Receipt> {
    if (this.state !== 'open' || this.failure !== undefined)
      return Promise.reject(new NotTaken('the stream has stopped'));
    this.weight += weightOf(message);
    return new Promise((resolve, reject) => {
      this.offers.push({ message: { arrival: Date.now(), ...message }, resolve, reject });
      this.work();
    });
  }

  /** Resolves once it is no longer full, or is closed. */
  async room(): Promise<void> {
    while (this.isFull && this.state !== 'closed') await this.change();
  }

  /** No more will be offered, so the stream ends after what waits. With an error, it fails there. */
  end(error?: unknown): void {
    // A feeder passes on the refusals that an end has caused.
    if (this.state === 'ended' && error instanceof NotTaken) return;
    if (this.state === 'open') this.state = 'ended';
    if (error !== undefined) this.failure ??= { thrown: error };
    this.changed();
  }

  next(): Entry | undefined {
    const message = this.ready.first;
    if (message === undefined) return undefined;
    const entry = message.entries[this.given++];
    if (this.given < message.entries.length) return entry;
    this.ready.shift();
    this.given = 0;
    this.weight -= message.weight;
    if (!this.isFull || this.ready.first === undefined) this.changed();
    return entry;
  }

  async fill(): Promise<boolean> {
    while (this.state !== 'closed') {
      if (this.ready.first !== undefined) return true;
      if (this.working === undefined && this.failure !== undefined) throw this.failure.thrown;
      if (this.working === undefined && this.state === 'ended') return false;
      await this.change();
    }
    return false;
  }

  hasBacklog(): boolean {
    return this.isCutOff || this.working !== undefined;
  }

  commit(): void {
    const { log, context } = this.setup;
    log?.forget(this.saved).catch((error) => context.warn(`cannot shorten the message log: ${messageOf(error)}`));
  }

  async close(): Promise<void> {
    this.state = 'closed';
    this.changed();
    await this.working;
    this.setup.parser?.close();
    await this.stopFeeder?.();
    await this.setup.log?.close();
  }

  private positionIn(log: MessageLog, needed: ReadonlyMap<string, number>): Position {
    this.saved = Math.floor(Math.min(needed.get(log.id) ?? Infinity, this.ready.first?.offset ?? this.offset));
    return [log.id, this.saved];
  }

  private work(): void {
    this.working ??= this.drain()
      .catch((thrown) => {
        this.failure ??= { thrown };
      })
      .then(() => {
        this.working = undefined;
        if (this.failure !== undefined || this.state === 'closed')
          this.refuse(this.offers.splice(0), 'the stream has stopped');
        else if (this.offers.length > 0) this.work();
        this.changed();
      });
  }

  private async drain(): Promise<void> {
    const { log } = this.setup;
    while (log !== undefined && this.offset < log.next && this.state !== 'closed') {
      // One segment at a time, however long the log has grown.
      if (this.ready.first !== undefined) await this.change();
      else {
        const messages = await log.read(this.offset);
        for (const message of messages) this.weight += weightOf(message);
        await this.decode(messages, () => {});
      }
    }
    // What comes in the same turn of the event loop shares a sync.
    await new Promise((resolve) => setImmediate(resolve));
    if (this.offers.length === 0 || this.state === 'closed') return;
    const offers = this.offers.splice(0);
    try {
      await log?.append(offers.map(({ message }) => message));
    } catch (error) {
      this.refuse(offers, `cannot write to the message log: ${messageOf(error)}`);
      return;
    }
    await this.decode(
      offers.map(({ message }) => message),
      (receipt, i) => offers[i].resolve(receipt),
    );
  }

  private async decode(
    incoming: readonly Incoming[],
    answer: (receipt: Receipt, index: number) => void,
  ): Promise<void> {
    const { reader, parser } = this.setup;
    const [first, [partition]] = [this.offset, this.partitions];
    const all = incoming.map(
      ({ bytes, mediaType, arrival, fields }, i): Message => ({
        bytes,
        mediaType,
        partition,
        offset: first + i,
        arrival,
        fields,
      }),
    );
    const runs = parser?.divide(all) ?? [all];
    const parsed = runs.map((run) => (parser?.takes(run) ? parser.parseMessages(run) : undefined));
    for (const [r, run] of runs.entries()) {
      const messages = (parsed[r] && (await parsed[r])) ?? reader.lazily(run);
      for (const [i, message] of run.entries()) {
        const decoded = messages.decode(i);
        answer(this.queue(decoded instanceof Promise ? await decoded : decoded, message), message.offset - first);
      }
    }
  }

  private queue(found: Decoded, message: Message): Receipt {
    const { entries, rejects } = withoutFuture(found, message);
    for (const reject of rejects) this.setup.context.reject(reject);
    if (entries.length > 0) this.ready.push({ offset: message.offset, entries, weight: weightOf(message) });
    else this.weight -= weightOf(message);
    this.offset++;
    this.changed();
    return { accepted: entries.length - (found.included ?? 0), rejects };
  }

  private refuse(offers: readonly Offer[], reason: string): void {
    for (const { message, reject } of offers) {
      this.weight -= weightOf(message);
      reject(new NotTaken(reason));
    }
  }

  private change(): Promise<void> {
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  private changed(): void {
    if (this.waiters.length > 0) for (const wake of this.waiters.splice(0)) wake();
  }
}

/** The engine would reject these too, but only after their sender had been told that they were accepted. */
function withoutFuture(decoded: Decoded, { arrival = Infinity }: Incoming): Decoded {
  const isAhead = ({ time }: Entry): boolean => time > arrival + MOST_AHEAD;
  if (!decoded.entries.some(isAhead)) return decoded;
  const ahead = decoded.entries.filter(isAhead).map((entry) => ({
    place: placeOf(entry),
    reason: TOO_FAR_AHEAD,
    text: entry.text(),
  }));
  return { entries: decoded.entries.filter((entry) => !isAhead(entry)), rejects: [...decoded.rejects, ...ahead] };
}
