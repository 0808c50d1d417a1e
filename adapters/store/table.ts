/** One LMDB database, with bytes for values. It always reads in its environment's current transaction. */
import type { Database, DatabaseOptions, Key, RootDatabase, Transaction } from 'lmdb';

export interface KeyCodec<K> {
  writeKey(key: K, target: Buffer, start: number): number;
  readKey(source: Buffer, start: number, end: number): K;
}

/** With no transaction, reads go to the open write transaction. */
export interface Reading {
  transaction?: Transaction | undefined;
}

const IF_NEW = { noOverwrite: true };

export class Table<K extends Key> {
  private database!: Database<Buffer, K>;

  constructor(
    private readonly name: string,
    private readonly keyEncoder: KeyCodec<K>,
    private readonly reading: Reading,
  ) {}

  /** False if the environment is read-only and lacks this database. */
  attach(root: RootDatabase): boolean {
    this.database = root.openDB(this.name, { encoding: 'binary', keyEncoder: this.keyEncoder } as DatabaseOptions);
    return this.database !== undefined;
  }

  /** No copy is made: the bytes are valid until the next read. */
  peek(key: K): Buffer | undefined {
    // The declaration omits the options that `get` passes on to this method.
    const database = this.database as { getBinaryFast(key: K, options: Reading): Buffer | undefined };
    return database.getBinaryFast(key, this.reading);
  }

  get(key: K): Buffer | undefined {
    const bytes = this.peek(key);
    return bytes && Buffer.copyBytesFrom(bytes, 0, bytes.length);
  }

  /** The least key that is at least `start`. */
  ceiling(start: K): K | undefined {
    const [key] = this.keysFrom(start);
    return key;
  }

  /** The loop must not wait, or read anything else. */
  keysFrom(start: K): Iterable<K> {
    return this.database.getKeys({ start, ...this.reading });
  }

  /** The least key that is greater than `start`. */
  higher(start: K): K | undefined {
    const [first, second] = this.keysFrom(start);
    return first === start ? second : first;
  }

  /** The greatest key that is at most `start`, and greater than `end`. */
  floor(start: K, end: K): K | undefined {
    const [key] = this.database.getKeys({ start, end, reverse: true, ...this.reading });
    return key;
  }

  /** `end` is left out. */
  count(start: K, end: K): number {
    return this.database.getKeysCount({ start, end, ...this.reading });
  }

  put(key: K, bytes: Buffer): void {
    this.database.putSync(key, bytes);
  }

  /** Tells whether the key was new. */
  putIfNew(key: K, bytes: Buffer): boolean {
    // It is declared to return nothing.
    return (this.database.putSync(key, bytes, IF_NEW) as unknown) === true;
  }

  remove(key: K): void {
    this.database.removeSync(key);
  }
}
