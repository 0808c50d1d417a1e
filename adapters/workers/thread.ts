/**
 * The pool's end of one worker thread. It gathers calls into batches, and matches what comes back by its order.
 *
 * Invariant: `asked` holds a reply for each call that has been sent or gathered and is not done, oldest first.
 */
import { MessageChannel, type Worker } from 'node:worker_threads';
import type { Shelf } from '../../engine/functions/definition.ts';
import type { Reply } from '../../engine/operators/workers.ts';
import { Queue } from '../../engine/time/queue.ts';
import { type Cell, CellReader } from './cells.ts';
import {
  type FromThread,
  type Results,
  type SavedSites,
  type ShelfQuestion,
  type SiteBytes,
  type ThreadSetup,
  type ToThread,
  unpackError,
} from './messages.ts';
import type { ParseReply, ParseRequest } from './parsing/parcel.ts';
import { startThread } from './start.ts';

const ENTRIES_A_MESSAGE = 1024;

type OpenReply = { -readonly [Key in keyof Reply]: Reply[Key] };

export interface ThreadListener {
  onResults(calls: number, milliseconds: number): void;
  onGrowth(bytes: SiteBytes): void;
  onFailure(error: Error): void;
}

export class Thread {
  /** The batch that is being gathered, and how many calls it holds. */
  cells: Cell[] = [];
  gathered = 0;
  private readonly worker: Worker;
  private readonly shelfChannel = new MessageChannel();
  private readonly answered = new Int32Array(new SharedArrayBuffer(4));
  private readonly asked = new Queue<OpenReply>();
  /** For each `load` and `save` that has not been answered. */
  private readonly awaiting: ((answer: FromThread) => void)[] = [];
  private readonly parsing = new Queue<(reply: ParseReply | undefined) => void>();
  private entries: [site: number, text: string][] = [];
  private shelf: Shelf | undefined = undefined;
  /** The keys of the pieces that the thread has used since its last save began. */
  private pieces: string[] = [];

  constructor(
    label: string,
    modules: readonly string[],
    private readonly listener: ThreadListener,
  ) {
    const workerData: ThreadSetup = { modules, shelfPort: this.shelfChannel.port2, answered: this.answered };
    const onDeath = (error: Error): void => listener.onFailure(error);
    this.worker = startThread({ program: 'main.js', label, workerData, transferList: [workerData.shelfPort], onDeath });
    this.worker.on('message', (message: FromThread) => {
      try {
        this.receive(message);
      } catch (thrown) {
        listener.onFailure(thrown as Error);
      }
    });
  }

  /** For the call that has just been written to `cells`. */
  expect(): Reply {
    const reply = { done: false, value: undefined, failures: undefined, thrown: undefined };
    this.asked.push(reply);
    this.gathered++;
    return reply;
  }

  sendCalls(): void {
    if (this.gathered === 0) return;
    this.worker.postMessage({ kind: 'calls', cells: this.cells } satisfies ToThread);
    this.cells = [];
    this.gathered = 0;
  }

  send(message: ToThread): void {
    this.sendCalls();
    this.worker.postMessage(message);
  }

  load(site: number, text: string, shelf: Shelf | undefined): void {
    this.shelf = shelf;
    if (this.entries.push([site, text]) === ENTRIES_A_MESSAGE) this.loaded();
  }

  /** Like `save`, it never settles if the thread is lost. */
  loaded(): Promise<unknown> {
    return this.ask({ kind: 'load', entries: this.entries.splice(0), shelved: this.shelf !== undefined });
  }

  async save(shelf: Shelf | undefined): Promise<SavedSites['sites']> {
    this.shelf = shelf;
    const held = shelf && this.pieces.splice(0).filter((key) => shelf.holds(key));
    const { sites, kept } = (await this.ask({ kind: 'save', held })) as SavedSites;
    for (const key of kept) shelf?.keep(key);
    this.pieces = this.pieces.concat(kept);
    return sites;
  }

  /** It never settles if the thread is lost. */
  parse(stream: number, request: ParseRequest): Promise<ParseReply | undefined> {
    this.send({ kind: 'parse', stream, request });
    return new Promise((resolve) => this.parsing.push(resolve));
  }

  async close(): Promise<void> {
    this.shelfChannel.port1.close();
    await this.worker.terminate();
  }

  private ask(message: ToThread): Promise<FromThread> {
    this.send(message);
    return new Promise((resolve) => this.awaiting.push(resolve));
  }

  private receive(message: FromThread): void {
    if (message.kind === 'failed') throw unpackError(message.error);
    if (message.kind === 'results' || message.kind === 'loaded') this.listener.onGrowth(message.bytes);
    if (message.kind === 'results') this.takeResults(message);
    else if (message.kind === 'parsed') this.parsing.shift()(message.reply);
    else if (message.kind !== 'shelf') this.awaiting.shift()?.(message);
    else {
      this.shelfChannel.port1.postMessage(this.consult(this.shelf as Shelf, message));
      Atomics.store(this.answered, 0, 1);
      Atomics.notify(this.answered, 0);
    }
  }

  private takeResults({ cells, troubles, milliseconds }: Results): void {
    const reader = new CellReader(cells);
    let call = 0;
    for (let next = 0; reader.hasMore; call++) {
      const reply = this.asked.shift();
      reply.done = true;
      reply.value = reader.term();
      if (troubles[next]?.call !== call) continue;
      const { failures, thrown } = troubles[next++];
      reply.failures = failures.map((failure) => ({ ...failure, thrown: unpackError(failure.thrown) }));
      reply.thrown = thrown && unpackError(thrown);
    }
    this.listener.onResults(call, milliseconds);
  }

  private consult(shelf: Shelf, question: ShelfQuestion): unknown {
    if (question.method === 'takeTurn') return shelf.takeTurn();
    if (question.method === 'holds') return shelf.holds(question.key);
    const key = question.method === 'put' ? shelf.put(question.bytes) : question.key;
    this.pieces.push(key);
    return question.method === 'put' ? key : shelf.get(key);
  }
}
