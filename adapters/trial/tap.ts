/**
 * The elements that a server's stream makes from now on, as a cursor for another engine.
 *
 * Invariant: the stream never waits for it. A reader that falls too far behind fails instead.
 */

import { QuadrillError } from '../../engine/errors.ts';
import type { Cursor, Entry as SourceEntry } from '../../engine/runtime/source.ts';
import { keptEntry } from '../../engine/runtime/stream/kept-entry.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import { shareThread } from '../file/sequence.ts';
import type { Entry } from '../hub/entry.ts';
import { elementsIn, type Item } from '../publish/item.ts';

const MOST_WAITING_TRIPLES = 200_000;

export class Tap implements Cursor {
  private waiting: Element[] = [];
  private triples = 0;
  private given: Iterator<Element> = [].values();
  private offset = 0;
  private isClosed = false;
  private wake: () => void = () => {};
  private readonly unwatch: (() => void) | undefined;
  private readonly partition: SourceEntry['partition'];
  /** The rows of a report may share a blank node, which its readers see as one for each. */
  private readonly isLabelled: boolean;

  constructor({ kind, name, handle }: Entry, signal: AbortSignal) {
    this.partition = { id: name, label: name, rank: 0 };
    this.isLabelled = kind === 'stream';
    this.unwatch = handle?.watch((item: Item) => this.add(item));
    signal.addEventListener('abort', () => void this.close(), { once: true });
  }

  next(): SourceEntry | undefined {
    const { done, value } = this.given.next();
    if (done) return undefined;
    const { name, time, triples } = value;
    return keptEntry({
      time,
      triples,
      partition: this.partition,
      offset: ++this.offset,
      labelled: this.isLabelled,
      name: () => name,
      text: () => name.value,
    });
  }

  async fill(): Promise<boolean> {
    await shareThread();
    while (!this.isClosed && this.waiting.length === 0) {
      await new Promise<void>((wake) => {
        this.wake = wake;
      });
    }
    if (this.triples > MOST_WAITING_TRIPLES)
      throw new QuadrillError(`the trial cannot keep up with <${this.partition.id}>; register the query instead`);
    [this.given, this.waiting, this.triples] = [this.waiting.values(), [], 0];
    return !this.isClosed;
  }

  hasBacklog(): boolean {
    return this.waiting.length > 0;
  }

  async close(): Promise<void> {
    if (!this.isClosed) this.unwatch?.();
    this.isClosed = true;
    this.wake();
  }

  private add(item: Item): void {
    if (this.triples > MOST_WAITING_TRIPLES) return;
    for (const element of elementsIn(item)) {
      this.waiting.push(element);
      this.triples += element.triples.length + 1;
    }
    this.wake();
  }
}
