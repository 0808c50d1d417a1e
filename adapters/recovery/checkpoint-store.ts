/**
 * A checkpoint in the store's state table: a root that names the snapshot's parts, which name their key groups.
 *
 * Parts and groups are kept under the digest of their text. So only what has changed is written, and damage shows.
 */
import { UnreadableState } from '../../engine/errors.ts';
import type { Shelf } from '../../engine/functions/definition.ts';
import { digest } from '../../engine/runtime/identity.ts';
import { SNAPSHOT_VERSION, type Snapshot, type SnapshotPart } from '../../engine/runtime/snapshot/snapshot.ts';
import { refuseLater } from '../store/later-format.ts';
import type { Store } from '../store/store.ts';
import type { FileMark } from './kept-files.ts';
import { StoreShelf } from './store-shelf.ts';

const FORMAT_VERSION = 1;

/** A job on files alone has its own, so that a backfill leaves that of a stopped live job as it is. */
export type Slot = 'checkpoint' | 'file-checkpoint';

export interface Checkpoint {
  readonly snapshot: Snapshot;
  readonly files: readonly FileMark[];
  readonly advances?: readonly string[];
  readonly shelf?: Shelf;
}

interface Index {
  readonly version: Snapshot['version'];
  readonly parts: readonly string[];
  readonly files: readonly FileMark[];
  /** The keys of its pieces on the shelf. */
  readonly shelved: readonly string[];
}

export class DamagedCheckpoint extends UnreadableState {}

export class CheckpointStore {
  /** The snapshot that is given to `write` is taken with this. */
  readonly shelf: StoreShelf;
  /** The keys of the stored checkpoint's pieces, as far as they are known to be whole. */
  private whole = new Set<string>();
  /** Those of all its pieces. */
  private stored: ReadonlySet<string>;
  /** How many notes of advances have been written since. */
  private noted: number;

  constructor(
    private readonly store: Store,
    private readonly directory: string,
    private readonly slot: Slot,
  ) {
    this.stored = new Set(store.stateKeys(`${slot}/`).map((key) => key.slice(slot.length + 1)));
    this.noted = store.stateKeys(`${slot}-advances/`).length;
    this.shelf = new StoreShelf(store, `${slot}-shelf/`);
  }

  read(): Checkpoint | undefined {
    const root = this.text(this.slot);
    if (root === undefined) return undefined;
    const [, format, key] = /^(\d+) (\w*)/.exec(root) ?? [];
    refuseLater('the checkpoint', Number(format), FORMAT_VERSION, this.directory);
    if (Number(format) !== FORMAT_VERSION) throw this.damaged('it names no known format');
    const { version, parts, files, shelved } = JSON.parse(this.piece(key)) as Index;
    refuseLater("the checkpoint's snapshot", version, SNAPSHOT_VERSION, this.directory);
    const lost = shelved.find((piece) => !this.shelf.check(piece));
    if (lost !== undefined) throw this.damaged(`its piece ${lost} is missing or has changed`);
    const snapshot = { version, parts: parts.map((part) => this.readPart(part)) };
    return {
      snapshot,
      files,
      advances: Array.from({ length: this.noted }, (_, i) => this.readAdvances(i)),
      shelf: this.shelf,
    };
  }

  write({ snapshot: { version, parts }, files }: Checkpoint): void {
    const { store, slot } = this;
    const keys = new Set<string>();
    const put = (text: string): string => {
      const key = digest(text);
      if (!keys.has(key) && !this.whole.has(key)) store.saveState(`${slot}/${key}`, Buffer.from(text));
      keys.add(key);
      return key;
    };
    const putPart = (part: SnapshotPart): string =>
      put(JSON.stringify({ ...part, groups: part.groups.map(([group, text]) => [group, put(text)]) }));
    this.replace(keys, () => {
      const index: Index = { version, parts: parts.map(putPart), files, shelved: this.shelf.keys };
      return Buffer.from(`${FORMAT_VERSION} ${put(JSON.stringify(index))}`);
    });
  }

  writeAdvances(advances: string): void {
    this.store.saveState(`${this.slot}-advances/${this.noted}`, Buffer.from(`${digest(advances)} ${advances}`));
    this.noted++;
  }

  clear(): void {
    if (this.stored.size > 0 || this.noted > 0) this.replace(new Set(), () => undefined);
  }

  /** `rootOf` fills `keys`. */
  private replace(keys: Set<string>, rootOf: () => Buffer | undefined): void {
    const { store, slot } = this;
    this.shelf.commit(() => {
      store.saveState(slot, rootOf());
      for (let i = 0; i < this.noted; i++) store.saveState(`${slot}-advances/${i}`, undefined);
      for (const key of this.stored) if (!keys.has(key)) store.saveState(`${slot}/${key}`, undefined);
    });
    this.stored = this.whole = keys;
    this.noted = 0;
  }

  private readPart(key: string): SnapshotPart {
    const part = JSON.parse(this.piece(key)) as SnapshotPart;
    return { ...part, groups: part.groups.map(([group, stored]) => [group, this.piece(stored)]) };
  }

  private readAdvances(index: number): string {
    const text = this.text(`${this.slot}-advances/${index}`) ?? '';
    const advances = text.slice(text.indexOf(' ') + 1);
    if (text.startsWith(digest(advances))) return advances;
    throw this.damaged('its note of idle watermarks has changed');
  }

  private piece(key: string): string {
    const text = this.text(`${this.slot}/${key}`);
    if (text === undefined || digest(text) !== key) throw this.damaged(`its piece ${key} is missing or has changed`);
    this.whole.add(key);
    return text;
  }

  private text(key: string): string | undefined {
    const bytes = this.store.state(key);
    return bytes && Buffer.from(bytes).toString();
  }

  private damaged(sign: string): DamagedCheckpoint {
    const advice = 'the stored results are not affected; restore a backup, or give --reset to go on with empty windows';
    return new DamagedCheckpoint(`the checkpoint is damaged: ${sign}; ${advice}`, { file: this.directory });
  }
}
