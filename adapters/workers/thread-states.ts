/**
 * The states of one site, divided among the pool's threads.
 *
 * Keys fall into slots by their hash. A slot goes to a thread when its first key is seen, each to the next one, so even a
 * few keys are spread evenly. No snapshot says where a slot was, which is why a run may go on with any number of threads.
 */
import type { Shelf } from '../../engine/functions/definition.ts';
import type { StateEntry } from '../../engine/operators/operator.ts';
import type { HostedStates, KeyedSite, Reply } from '../../engine/operators/workers.ts';
import { readSaved, savedText } from '../../engine/runtime/snapshot/saved-text.ts';
import type { Row } from '../../engine/terms/row.ts';
import type { Saved } from '../../engine/terms/saved.ts';
import type { Term } from '../../engine/terms/term.ts';
import { type Cell, writeTerm } from './cells.ts';
import { type PackedError, unpackError } from './messages.ts';
import type { Thread } from './thread.ts';

/** Enough that some hundred keys seldom share one. */
const SLOTS = 4096;

/** What the states need of their pool. */
export interface Lender {
  /** Gives the threads, and keeps the states until they are withdrawn. */
  enrol(states: ThreadStates): readonly Thread[];
  withdraw(states: ThreadStates): void;
  /** Gives the reply to the call that has just been written to the thread's batch. */
  ask(thread: Thread): Reply;
}

export class ThreadStates implements HostedStates {
  bytes = 0;
  /** What each thread has saved. Undefined from a change until the pool has gathered them again. */
  saved: (string | PackedError)[] | undefined = [];
  private threads: readonly Thread[] = [];
  private readonly owners = new Map<number, Thread>();
  private turn: number;

  constructor(
    readonly id: number,
    private readonly site: KeyedSite,
    private readonly pool: Lender,
  ) {
    // Sites with one key each then fall on different threads.
    this.turn = id;
  }

  call(args: Row, time: number, ahead: boolean): Reply {
    const thread = this.ownerOf(args[0] as Term);
    const { cells } = thread;
    const { constants } = this.site;
    cells.push(this.id, time, Number(ahead));
    for (let i = 0; i < args.length; i++) if (constants[i] === undefined) writeTerm(cells, args[i]);
    return this.pool.ask(thread);
  }

  *save(): Iterable<StateEntry> {
    if (this.saved === undefined) throw new Error("the workers' states must be gathered before a snapshot");
    for (const entries of this.saved) {
      if (typeof entries !== 'string') throw unpackError(entries);
      yield* readSaved(entries) as StateEntry[];
    }
  }

  load(key: Row, saved: Saved, shelf: Shelf | undefined): void {
    this.ownerOf(key[0] as Term).load(this.id, savedText([key, saved]), shelf);
  }

  close(): void {
    for (const thread of this.threads) thread.send({ kind: 'close', site: this.id });
    this.pool.withdraw(this);
  }

  private ownerOf(key: Term): Thread {
    this.saved = undefined;
    if (this.threads.length === 0) this.open();
    const slot = key.hash % SLOTS;
    let owner = this.owners.get(slot);
    if (owner === undefined) {
      owner = this.threads[this.turn++ % this.threads.length];
      this.owners.set(slot, owner);
    }
    return owner;
  }

  private open(): void {
    const { name, base, expiry, mostBytes } = this.site;
    const constants: Cell[] = [];
    for (const constant of this.site.constants) writeTerm(constants, constant);
    this.threads = this.pool.enrol(this);
    for (const thread of this.threads)
      thread.send({ kind: 'open', site: this.id, name, constants, base, expiry, mostBytes });
  }
}
