/**
 * A webhook in a server. Results go to a backlog in the store, and are sent from there, so nothing waits for it.
 *
 * Invariants: after `flush`, each result so far is in the backlog, delivered, or counted as lost with a warning. Memory
 * holds two batches at most.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../engine/errors.ts';
import { shownUrl } from '../../engine/operators/service.ts';
import type { Delivery, ReportingSink } from '../pipeline/adapter.ts';
import { type Backlog, bytesOf } from './backlog.ts';
import { type Post, pauseAfter, send } from './post.ts';

export interface BacklogSetup<T> {
  readonly url: string;
  readonly postOf: (item: T) => Post;
  readonly backlog: () => Promise<Backlog>;
  readonly warn: (message: string) => void;
  /** Of bodies in the backlog. */
  readonly mostBytes?: number;
}

const MOST_BYTES = 256 << 20;
const BATCH_CHARACTERS = 256 << 10;
/** How long closing waits for what is owed, in milliseconds. */
const LAST_CHANCE = 1000;

export class BacklogSink<T> implements ReportingSink<T> {
  private backlog: Backlog = undefined as never;
  private pending: Post[] = [];
  private characters = 0;
  private sending: Promise<void> | undefined = undefined;
  private readonly closing = new AbortController();
  private delivered = 0;
  /** Delivered, and still in the backlog. */
  private unsettled = 0;
  private lost = 0;
  private isFull = false;
  private failure: string | undefined = undefined;

  constructor(private readonly setup: BacklogSetup<T>) {}

  delivery(): Delivery {
    const { delivered, lost, failure, pending, backlog, unsettled } = this;
    const waiting = pending.length + backlog.size.posts - unsettled;
    return { location: this.setup.url, delivered, waiting, lost, failure };
  }

  async open(): Promise<void> {
    this.backlog = await this.setup.backlog();
    this.wake();
  }

  write(item: T): void {
    const post = this.setup.postOf(item);
    this.pending.push(post);
    this.characters += post.body.length;
    if (this.characters >= BATCH_CHARACTERS) this.flush();
  }

  flush(): void {
    const { pending, backlog } = this;
    if (pending.length === 0) return;
    const { mostBytes = MOST_BYTES } = this.setup;
    // Once full it must drain by half, so that there is one gap and one warning, and not many.
    const room = this.isFull ? mostBytes / 2 : mostBytes;
    const fits = backlog.size.posts === 0 || backlog.size.bytes + bytesOf(pending) <= room;
    if (fits) backlog.add(pending);
    else this.lost += pending.length;
    if (!fits && !this.isFull)
      this.warn(`is ${backlog.size.posts} results behind; newer ones of "${pending[0].stream}" are lost to it for now`);
    this.isFull = !fits;
    this.pending = [];
    this.characters = 0;
    this.wake();
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.closing.abort(), this.failure === undefined ? LAST_CHANCE : 0);
    this.flush();
    while (this.sending !== undefined) await this.sending;
    clearTimeout(timer);
    this.closing.abort();
  }

  private wake(): void {
    if (this.sending !== undefined || this.backlog.size.posts === 0) return;
    this.sending = this.drain().then(
      () => {
        this.sending = undefined;
        if (!this.closing.signal.aborted) this.wake();
      },
      (error) => {
        // The store has failed. The next result tries it again.
        this.sending = undefined;
        this.failure = messageOf(error);
        this.warn(`cannot be served: ${this.failure}`);
      },
    );
  }

  private async drain(): Promise<void> {
    const batch = this.backlog.oldest() ?? [];
    while (this.unsettled < batch.length && (await this.deliver(batch[this.unsettled]))) {
      this.unsettled++;
      this.delivered++;
    }
    if (this.unsettled > 0) this.backlog.settle(batch, this.unsettled);
    this.unsettled = 0;
  }

  /** False if the sink was closed first. */
  private async deliver(post: Post): Promise<boolean> {
    const { signal } = this.closing;
    for (let failures = 1; !signal.aborted; failures++) {
      try {
        await send(this.setup.url, post, signal);
        this.failure = undefined;
        return true;
      } catch (error) {
        if (signal.aborted) break;
        this.failure = messageOf(error);
        const pause = pauseAfter(failures);
        this.warn(`took no result of "${post.stream}": ${this.failure}; trying again in ${pause / 1000} s`);
        await sleep(pause, undefined, { signal }).catch(() => {});
      }
    }
    return false;
  }

  private warn(message: string): void {
    this.setup.warn(`the webhook ${shownUrl(this.setup.url)} ${message}`);
  }
}
