/**
 * The LMDB environment: its transactions, and the counters that tell when what is cached has gone out of date.
 *
 * Invariant: after `enter`, every cache agrees with the transaction that reads go to. That is the open write
 * transaction or else one read transaction, which is let go when the event loop turns. No LMDB cursor outlives a call.
 */
import { realpathSync } from 'node:fs';
import { constants } from 'node:os';
import type { Key, RootDatabase } from 'lmdb';
import { messageOf, QuadrillError } from '../../engine/errors.ts';
import { dataSize, missingStore, prepareFolder } from './folder.ts';
import { type KeyCodec, type Reading, Table } from './table.ts';
import { TEXT_KEYS } from './term-entry.ts';

/** Each only ever grows. */
export interface Counters {
  /** Changes to the content. */
  changes: number;
  /** Changes that took terms out of the dictionary. */
  sweeps: number;
  lastTerm: number;
  lastSequence: number;
}

const NEW_COUNTERS: Counters = { changes: 0, sweeps: 0, lastTerm: 0, lastSequence: 0 };
/** Address space only. LMDB keeps each map that it outgrows, with its resident pages. Windows would fill the file. */
const MAP_SIZE = process.platform === 'win32' || !process.arch.endsWith('64') ? undefined : 2 ** 36;
export const LMDB_OPTIONS = {
  noSubdir: false,
  maxDbs: 32,
  mapSize: MAP_SIZE,
  overlappingSync: false,
  // A list of free pages that is kept between commits is saved only in part, which lmdb 3.5 can get wrong while a
  // reader holds old pages: it then refuses the commit, or aborts the process. test/store/free-list.test.ts shows it.
  maxFreeSpaceToRetain: 0,
  // Of new files. Registered URLs are kept with their passwords.
  permissionsMode: 0o600,
};
/** In bytes. Pages stay resident while they are mapped, so a writer's memory would grow with the file. */
const REMAP_AFTER = 32 << 20;
const { ENOSPC, EDQUOT, EFBIG, EIO } = constants.errno;
/** LMDB shares one environment among all who open a folder in a process, in the mode of the first. */
const opened = new Set<Environment>();

export class Environment {
  readonly counters: Counters = { ...NEW_COUNTERS };
  private readonly reading: Reading = {};
  private readonly tables: Pick<Table<Key>, 'attach'>[] = [];
  private readonly meta: Table<string>;
  private root: RootDatabase;
  private sizeWhenMapped: number;
  private readonly listeners: ((termsToo: boolean) => void)[] = [];
  private readonly committed: (() => void)[] = [];
  private stored: Counters = NEW_COUNTERS;
  private entered = false;
  private depth = 0;
  private holds = 0;
  private timer: NodeJS.Timeout | undefined = undefined;

  static async open(directory: string, readOnly: boolean): Promise<Environment> {
    try {
      await prepareFolder(directory, readOnly);
      const { open } = await import('lmdb');
      const path = realpathSync(directory);
      const others = [...opened].filter((other) => other.path === path);
      if (!readOnly && others.length > 0 && others.every((other) => other.readOnly)) {
        throw new Error('this process has it open read-only; close that first');
      }
      const options = { ...LMDB_OPTIONS, path, readOnly };
      return new Environment(directory, readOnly, path, () => open(options));
    } catch (error) {
      if (error instanceof QuadrillError) throw error;
      throw new QuadrillError(`cannot open the store: ${messageOf(error)}`, { file: directory }, { cause: error });
    }
  }

  private constructor(
    readonly directory: string,
    private readonly readOnly: boolean,
    private readonly path: string,
    private readonly openRoot: () => RootDatabase,
  ) {
    this.root = openRoot();
    this.sizeWhenMapped = dataSize(path);
    opened.add(this);
    this.meta = this.table('meta', TEXT_KEYS);
  }

  /** All tables are opened before the first read. */
  table<K extends Key>(name: string, keys: KeyCodec<K>): Table<K> {
    try {
      const table = new Table(name, keys, this.reading);
      if (!table.attach(this.root)) throw missingStore(this.directory);
      this.tables.push(table);
      return table;
    } catch (error) {
      void this.close();
      throw this.explain(error);
    }
  }

  /** Calls back when the content has changed behind the caches: in another process, or by a rollback. */
  onOutdated(listener: (termsToo: boolean) => void): void {
    this.listeners.push(listener);
  }

  /** Comes before any read, from a cache or not. */
  enter(): void {
    if (!this.entered) this.beginReading();
  }

  /** Lets the next read see the newest commit. */
  catchUp(): void {
    if (this.depth === 0 && this.holds === 0) this.endReading();
  }

  /** Keeps other processes' commits out of sight until `work` is done, or this process writes. */
  async hold<T>(work: () => Promise<T>): Promise<T> {
    this.catchUp();
    this.enter();
    this.holds++;
    try {
      return await work();
    } finally {
      this.holds--;
      this.catchUp();
    }
  }

  /** Transactions nest. The outermost is on disk when it returns. */
  transaction<T>(work: () => T): T {
    const result = this.attempt(work);
    if (this.depth === 0) for (const callback of this.committed.splice(0)) callback();
    return result;
  }

  /** Inside a transaction: calls back once the outermost is on disk, unless this part is rolled back. */
  afterCommit(callback: () => void): void {
    this.committed.push(callback);
  }

  private attempt<T>(work: () => T): T {
    const callbacks = this.committed.length;
    this.checkOpen();
    if (this.readOnly) throw new QuadrillError('the store is open read-only', { file: this.directory });
    if (this.depth++ === 0) this.endReading();
    this.entered = true;
    try {
      if (this.depth === 1) this.remapIfGrown();
      let result: T | undefined;
      // Given the result, LMDB would wait for a promise with the write lock held.
      this.root.transactionSync(() => {
        this.loadCounters();
        result = work();
      });
      return result as T;
    } catch (error) {
      this.committed.length = callbacks;
      for (const listener of this.listeners) listener(true);
      throw this.explain(error);
    } finally {
      this.entered = --this.depth > 0;
    }
  }

  forgetDeadReaders(): void {
    if (opened.has(this)) this.root.readerCheck();
  }

  saveCounters(): void {
    this.stored = { ...this.counters };
    this.meta.put('counters', Buffer.from(JSON.stringify(this.stored)));
  }

  async close(): Promise<void> {
    if (!opened.delete(this)) return;
    clearTimeout(this.timer);
    this.endReading();
    await this.root.close();
  }

  private checkOpen(): void {
    if (!opened.has(this)) throw new QuadrillError('the store is closed', { file: this.directory });
  }

  private remapIfGrown(): void {
    const size = dataSize(this.path);
    if (size - this.sizeWhenMapped < REMAP_AFTER) return;
    this.sizeWhenMapped = size;
    // With no asynchronous write under way, it is closed when this returns.
    void this.root.close();
    this.root = this.openRoot();
    for (const table of this.tables) table.attach(this.root);
  }

  private beginReading(): void {
    this.checkOpen();
    this.root.resetReadTxn();
    this.reading.transaction = this.root.useReadTransaction();
    this.entered = true;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.catchUp();
    }).unref();
    this.loadCounters();
  }

  private endReading(): void {
    this.reading.transaction?.done();
    this.reading.transaction = undefined;
    this.entered = false;
  }

  private loadCounters(): void {
    const before = this.stored;
    const bytes = this.meta.get('counters');
    this.stored = bytes === undefined ? NEW_COUNTERS : JSON.parse(bytes.toString());
    // What a rolled-back transaction used up stays used, so that no id or version gets a second meaning.
    for (const name of Object.keys(NEW_COUNTERS) as (keyof Counters)[]) {
      this.counters[name] = Math.max(this.counters[name], this.stored[name]);
    }
    if (this.stored.changes === before.changes) return;
    for (const listener of this.listeners) listener(this.stored.sweeps !== before.sweeps);
  }

  /** LMDB's errors have a number as their code. It reports a write that fell short as EIO. */
  private explain(error: unknown): unknown {
    const code = (error as { code?: unknown } | undefined)?.code;
    if (!(error instanceof Error) || error instanceof DOMException || typeof code !== 'number') return error;
    const reason = [ENOSPC, EDQUOT, EFBIG, EIO].includes(code)
      ? `the disk is full${code === EIO ? ' or failing' : ''}; what was stored before is intact, so free some space and run again`
      : error.message;
    return new QuadrillError(`cannot write to the store: ${reason}`, { file: this.directory }, { cause: error });
  }
}
