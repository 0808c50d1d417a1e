/**
 * Takes a site's bulletins from its spool to the next layer, in order, while the site reads on.
 *
 * Invariants: a bulletin is in the spool before it is sent, and until the next layer or its broker has it. Only a site
 * with no store ever waits for the link.
 */
import type { Sink } from '../../engine/runtime/sink.ts';
import { Undelivered } from '../message/outbox.ts';
import type { Payload } from '../message/payloads.ts';
import { MEDIA_TYPE } from './bulletin.ts';
import type { Spool } from './spool.ts';

export interface CourierSetup {
  readonly site: string;
  readonly spool: Spool;
  /** Whether the spool outlives the process. */
  readonly isDurable: boolean;
  /** It sends again until it is stopped or refused. */
  readonly link: Sink<Payload>;
  readonly stopLink: () => void;
  readonly warn: (message: string) => void;
}

const BATCH_BYTES = 256 << 10;
const MOST_IN_MEMORY = 64 << 20;

export class Courier {
  /** Where the last bulletin ended. */
  until: number;
  private batch: Uint8Array[] = [];
  private batchBytes = 0;
  private sending: Promise<void> | undefined = undefined;
  private failure: { readonly thrown: unknown } | undefined = undefined;

  constructor(private readonly setup: CourierSetup) {
    this.until = setup.spool.until;
    this.start(() => setup.link.open?.());
  }

  get isIdle(): boolean {
    return this.sending === undefined && this.batch.length === 0;
  }

  /** A promise asks the sources to wait. */
  add(bytes: Uint8Array, until: number): Promise<void> | undefined {
    const { spool, isDurable } = this.setup;
    this.batch.push(bytes);
    this.batchBytes += bytes.length;
    this.until = until;
    if (this.batchBytes >= BATCH_BYTES) this.flush();
    return !isDurable && spool.bytes > MOST_IN_MEMORY ? this.sending : undefined;
  }

  /** For a bulletin that is of no use later. */
  sendIfIdle(bytes: Uint8Array): void {
    if (this.isIdle) this.start(() => this.deliver([bytes]));
  }

  /** Afterwards a checkpoint may pass all that was added. */
  flush(): void {
    if (this.batch.length > 0) this.setup.spool.add(this.batch, this.until);
    this.batch = [];
    this.batchBytes = 0;
    if (this.failure !== undefined && !this.isOnlyKept) throw this.failure.thrown;
    if (!this.setup.spool.isEmpty) this.start(() => {});
  }

  /** With `waits`, it tries until all has been delivered or the job is stopped. */
  async close(waits: boolean): Promise<void> {
    const { site, spool, link, stopLink, warn } = this.setup;
    try {
      if (!waits) stopLink();
      this.flush();
    } finally {
      while (this.sending !== undefined) await this.sending;
      await this.attempt(() => link.close?.(waits));
    }
    this.flush();
    if (!spool.isEmpty)
      warn(`the site "${site}" has summaries left to deliver; they wait in its store for the next run`);
  }

  /** Whether the job was stopped with nothing lost. */
  private get isOnlyKept(): boolean {
    const { isDurable, spool } = this.setup;
    return this.failure?.thrown instanceof Undelivered && (isDurable || spool.isEmpty);
  }

  private start(first: () => void | Promise<void>): void {
    const { spool } = this.setup;
    if (this.sending !== undefined || this.failure !== undefined) return;
    this.sending = this.attempt(async () => {
      await first();
      while (!spool.isEmpty) {
        const batches = spool.oldest(BATCH_BYTES);
        await this.deliver(batches.flat());
        spool.remove(batches);
      }
    }).then(() => {
      this.sending = undefined;
      if (!spool.isEmpty) this.start(() => {});
    });
  }

  private async attempt(work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
    } catch (thrown) {
      this.failure ??= { thrown };
    }
  }

  /** The key keeps a site's bulletins in one partition, and so in order. They need no id, since their window is one. */
  private async deliver(bulletins: readonly Uint8Array[]): Promise<void> {
    const { link, site } = this.setup;
    for (const bytes of bulletins)
      await link.write({ bytes: Buffer.from(bytes), mediaType: MEDIA_TYPE, id: site, key: site, time: 0 });
    await link.flush?.();
  }
}
