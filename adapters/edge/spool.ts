/**
 * The bulletins that a site has yet to deliver, in batches: in its store or, without one, in memory.
 *
 * Invariant: the batches from `first` up to `next` exist, and `until` is where the last bulletin ended.
 */
import { decode } from '../../engine/analytics/summaries/decode.ts';
import { encode } from '../../engine/analytics/summaries/encode.ts';
import type { Store } from '../store/store.ts';

type Keeper = Pick<Store, 'state' | 'saveState'> & { transaction(work: () => void): unknown };
type Marks = [first: number, next: number, until: number];

export class Spool {
  /** Of the batches that this run has added and not removed. */
  bytes = 0;
  private marks: Marks;

  constructor(
    private readonly key: string,
    private readonly keeper: Keeper = inMemory(),
  ) {
    const saved = keeper.state(key);
    this.marks = saved === undefined ? [0, 0, -Infinity] : (decode(saved) as Marks);
  }

  get until(): number {
    return this.marks[2];
  }

  get isEmpty(): boolean {
    return this.marks[0] === this.marks[1];
  }

  add(batch: readonly Uint8Array[], until: number): void {
    const [first, next] = this.marks;
    this.commit([first, next + 1, until], () => this.keeper.saveState(this.keyOf(next), encode(batch)));
    for (const { length } of batch) this.bytes += length;
  }

  /** The oldest batches, up to about that many bytes. */
  oldest(mostBytes: number): Uint8Array[][] {
    const batches: Uint8Array[][] = [];
    for (let [number, bytes] = [this.marks[0], 0]; number < this.marks[1] && bytes < mostBytes; number++) {
      const saved = Uint8Array.from(this.keeper.state(this.keyOf(number)) as Uint8Array);
      batches.push(decode(saved, Infinity) as Uint8Array[]);
      bytes += saved.length;
    }
    return batches;
  }

  /** `batches` is what `oldest` gave. */
  remove(batches: readonly Uint8Array[][]): void {
    const [first, next, until] = this.marks;
    this.commit([first + batches.length, next, until], () => {
      for (const i of batches.keys()) this.keeper.saveState(this.keyOf(first + i), undefined);
    });
    for (const { length } of batches.flat()) this.bytes -= length;
  }

  private keyOf(number: number): string {
    return `${this.key} ${number}`;
  }

  private commit(marks: Marks, change: () => void): void {
    this.keeper.transaction(() => {
      change();
      this.keeper.saveState(this.key, encode(marks));
    });
    this.marks = marks;
  }
}

function inMemory(): Keeper {
  const kept = new Map<string, Uint8Array>();
  return {
    state: (key) => kept.get(key),
    saveState: (key, bytes) => void (bytes === undefined ? kept.delete(key) : kept.set(key, bytes)),
    transaction: (work) => work(),
  };
}
