/**
 * A regular file, up to the size that it had when the run began, so that every pass sees the same bytes.
 *
 * Reads are synchronous: from the page cache that is several times cheaper than a trip through the thread pool.
 * Invariant: however many inputs are open, few hold a descriptor; the others open their file for each read.
 */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { QuadrillError } from '../../engine/errors.ts';
import { type Input, readFailure } from './input.ts';
import type { Location } from './locations.ts';

const MOST_DESCRIPTORS = 32;
let descriptorsHeld = 0;

export function changedFile(file: string): QuadrillError {
  return new QuadrillError('the file changed while it was being read; run again on a copy, or when it is complete', {
    file,
  });
}

export class FileInput implements Input {
  /** Whether bytes were added that this run does not read. */
  grew = false;
  position = 0;
  /** Reading ends at this byte. */
  limit: number;
  private descriptor: number | undefined = undefined;

  constructor(
    private readonly file: Location,
    private readonly onRead: (count: number) => void = () => {},
  ) {
    this.limit = file.size;
  }

  async read(target: Buffer, offset: number, length: number): Promise<number> {
    const { file } = this;
    const wanted = Math.min(length, this.limit - this.position);
    if (wanted <= 0) return 0;
    try {
      if (this.descriptor === undefined) {
        this.descriptor = openSync(file.path, 'r');
        descriptorsHeld++;
      }
      const count = readSync(this.descriptor, target, offset, wanted, this.position);
      const { ino, size, mtimeMs } = fstatSync(this.descriptor);
      this.grew = size > file.size;
      const rewritten = size < file.size || (size === file.size && mtimeMs !== file.modified);
      if (count === 0 || ino !== file.inode || rewritten) throw changedFile(file.label);
      this.position += count;
      if (descriptorsHeld > MOST_DESCRIPTORS || this.position === this.limit) this.release();
      this.onRead(count);
      return count;
    } catch (error) {
      this.release();
      throw readFailure(file.label, error);
    }
  }

  close(): void {
    this.position = this.file.size;
    this.release();
  }

  private release(): void {
    if (this.descriptor === undefined) return;
    closeSync(this.descriptor);
    this.descriptor = undefined;
    descriptorsHeld--;
  }
}
