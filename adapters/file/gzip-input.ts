/**
 * An input that is decompressed if it starts as gzip does (https://www.rfc-editor.org/rfc/rfc1952#section-2.3),
 * whatever its name. One that ends early gives all that it has, and says so.
 */
import { createGunzip, type Gunzip } from 'node:zlib';
import { QuadrillError } from '../../engine/errors.ts';
import { dequeue, type Input } from './input.ts';

export const TRUNCATED = 'the gzip data ends early, so the rest is missing; fetch or compress the file again';

/** Small, since a piece may grow a thousandfold. */
const LARGEST_PIECE = 32 * 1024;

export class GzipInput implements Input {
  truncated = false;
  private gunzip: Gunzip | undefined = undefined;
  /** Whether the first bytes have been looked at. */
  started = false;
  private readonly pieces: Buffer[] = [];
  /** Compressed bytes that were read to tell the kind of input. */
  private readonly head: Buffer[] = [];
  private over = false;
  private failure: QuadrillError | undefined = undefined;
  private wake: () => void = () => {};

  constructor(
    private readonly inner: Input,
    private readonly label: string,
  ) {}

  get compressed(): boolean {
    return this.gunzip !== undefined;
  }

  async read(target: Buffer, offset: number, length: number): Promise<number> {
    if (this.gunzip !== undefined) return this.inflate(this.gunzip, target, offset, length);
    let count = await this.inner.read(target, offset, length);
    if (this.started || count === 0) return count;
    this.started = true;
    if (target[offset] !== 0x1f) return count;
    if (count === 1) count += await this.inner.read(target, offset + 1, length - 1);
    if (count === 1 || target[offset + 1] !== 0x8b) return count;
    this.head.push(Buffer.from(target.subarray(offset, offset + count)));
    this.gunzip = this.start(length);
    return this.inflate(this.gunzip, target, offset, length);
  }

  close(): void {
    this.inner.close();
    this.gunzip?.destroy();
    this.stop();
  }

  private start(chunkSize: number): Gunzip {
    // Pieces are taken as they flow, because a stream that fails drops those that it has buffered.
    return createGunzip({ chunkSize: Math.max(chunkSize, 1024) })
      .on('data', (piece: Buffer) => this.pieces.push(piece))
      .on('end', () => this.stop())
      .on('error', (cause: NodeJS.ErrnoException) => {
        const reason = `the gzip data is damaged (${cause.message}); fetch or compress the file again`;
        if (cause.code === 'Z_BUF_ERROR') this.truncated = true;
        else this.failure = new QuadrillError(reason, { file: this.label }, { cause });
        this.stop();
      });
  }

  private stop(): void {
    this.over = true;
    this.wake();
  }

  private async inflate(gunzip: Gunzip, target: Buffer, offset: number, length: number): Promise<number> {
    while (this.pieces.length === 0 && !this.over) {
      // The target is free until there is something to put in it.
      const size = Math.min(length, LARGEST_PIECE);
      const count = dequeue(this.head, target, offset, size) || (await this.inner.read(target, offset, size));
      if (this.over) break;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        if (count === 0) gunzip.end();
        else gunzip.write(target.subarray(offset, offset + count), () => resolve());
      });
    }
    if (this.failure) throw this.failure;
    return dequeue(this.pieces, target, offset, length);
  }
}
