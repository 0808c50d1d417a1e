/**
 * The output files of a job that takes checkpoints. A checkpoint holds how long each was, and the next run cuts off what
 * came after, since it writes that again. So a file has each result exactly once.
 *
 * Invariant: a file is cut only if it still ends, at that length, as it did. Another one is only added to.
 */
import { closeSync, fdatasyncSync, openSync, readSync, statSync, truncateSync } from 'node:fs';
import { basename, relative, resolve } from 'node:path';
import { digest } from '../../engine/runtime/identity.ts';
import { writeFailure } from '../output/output.ts';

/** In a checkpoint, the path is relative to the store's folder. */
export type FileMark = readonly [path: string, size: number, tail: string];

const TAIL_BYTES = 1024;

export class KeptFiles {
  private readonly earlier: Map<string, FileMark>;
  private readonly marks = new Map<string, FileMark | undefined>();

  constructor(
    private readonly store: string,
    marks: readonly FileMark[],
    private readonly warn: (message: string) => void,
    /** The checkpoint was lost, and the files may hold results that cannot be made again. */
    private readonly areMarksLost = false,
  ) {
    this.earlier = new Map(marks.map(([path, ...rest]) => [resolve(store, path), [resolve(store, path), ...rest]]));
  }

  /** Whether each file still has all that the checkpoint says. */
  get areIntact(): boolean {
    return [...this.earlier.values()].every(isIntact);
  }

  /** Called before a file is opened. Tells whether it is to be added to; if not, it is to be emptied. */
  claim(written: string, startsOver: boolean): boolean {
    const path = resolve(written);
    const mark = this.earlier.get(path) ?? this.movedTo(path);
    const isKept = mark !== undefined || (this.areMarksLost && !this.marks.has(path));
    this.earlier.delete(path);
    this.marks.set(path, undefined);
    if (!isKept || startsOver || !sizeOf(path)) return false;
    if (mark === undefined) this.warn(`${written} is added to with no checkpoint, so it may get some results twice`);
    else if (!isIntact(mark))
      this.warn(`${written} has changed since the checkpoint, so it may get some results twice`);
    else attempt(path, () => truncateSync(path, mark[1]));
    return sizeOf(path) !== 0;
  }

  /** Makes what has been written durable. */
  mark(): FileMark[] {
    for (const [path, last] of this.marks) {
      const size = sizeOf(path);
      if (size === last?.[1]) continue;
      this.marks.set(
        path,
        size === undefined ? undefined : [path, size, attempt(path, () => tailOf(path, size, true))],
      );
    }
    const marks = [...this.marks.values()].filter((mark) => mark !== undefined);
    return marks.map(([path, ...rest]) => [relative(this.store, path), ...rest]);
  }

  /** Where the store has moved without the file, or the file without the store, it is known by its name and its end. */
  private movedTo(path: string): FileMark | undefined {
    return [...this.earlier.values()]
      .filter(([before, size]) => basename(before) === basename(path) && size > 0)
      .map(([, ...rest]): FileMark => [path, ...rest])
      .find(isIntact);
  }
}

function isIntact([path, size, tail]: FileMark): boolean {
  return (sizeOf(path) ?? -1) >= size && attempt(path, () => tailOf(path, size, false)) === tail;
}

/** Undefined for what is no regular file. */
function sizeOf(path: string): number | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() ? stats.size : undefined;
}

function tailOf(path: string, size: number, syncs: boolean): string {
  const descriptor = openSync(path, 'r+');
  try {
    if (syncs) fdatasyncSync(descriptor);
    const tail = Buffer.alloc(Math.min(size, TAIL_BYTES));
    readSync(descriptor, tail, 0, tail.length, size - tail.length);
    return digest(tail.toString('latin1'));
  } finally {
    closeSync(descriptor);
  }
}

function attempt<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw writeFailure(path, error);
  }
}
