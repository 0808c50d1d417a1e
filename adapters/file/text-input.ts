/** An input as UTF-8, where its start or the user says that it is something else. UTF-8 passes through uncopied. */
import { TextDecoder } from 'node:util';
import { QuadrillError } from '../../engine/errors.ts';
import { LF } from '../formats/bytes.ts';
import { encodingOfStart, TELLING_BYTES } from '../formats/encoding.ts';
import { dequeue, type Input } from './input.ts';

/** Stands for a last character that is cut short. It is not UTF-8, so its line is rejected and the others are read. */
const CUT_SHORT = 0xff;

export class TextInput implements Input {
  /** Whether the first bytes have been looked at. */
  started = false;
  private over = false;
  private decoder: TextDecoder | undefined = undefined;
  private readonly pieces: Buffer[] = [];

  constructor(
    private readonly inner: Input,
    private readonly label: string,
    /** A standard name. Once reading has begun, undefined means that nothing has told the encoding. */
    public encoding: string | undefined,
  ) {}

  async read(target: Buffer, offset: number, length: number): Promise<number> {
    while (this.pieces.length === 0 && !this.over) {
      const count = await (this.started ? this.inner.read(target, offset, length) : this.start(target, offset, length));
      if (this.decoder === undefined) return count;
      if (count > 0) this.decode(this.decoder, target.subarray(offset, offset + count));
      else this.finish(this.decoder);
    }
    return dequeue(this.pieces, target, offset, length);
  }

  close(): void {
    this.inner.close();
  }

  private async start(target: Buffer, offset: number, length: number): Promise<number> {
    this.started = true;
    let count = 0;
    let more: number;
    do {
      more = await this.inner.read(target, offset + count, length - count);
      count += more;
    } while (more > 0 && count < TELLING_BYTES && target[offset + count - 1] !== LF);
    this.encoding = encodingOfStart(target.subarray(offset, offset + count), this.encoding);
    if ((this.encoding ?? 'utf-8') !== 'utf-8') this.decoder = new TextDecoder(this.encoding, { fatal: true });
    return count;
  }

  private decode(decoder: TextDecoder, bytes: Buffer): void {
    try {
      const text = decoder.decode(bytes, { stream: true });
      if (text !== '') this.pieces.push(Buffer.from(text));
    } catch (cause) {
      const reason = `the text is not valid ${decoder.encoding}; name its encoding with --encoding`;
      throw new QuadrillError(reason, { file: this.label }, { cause });
    }
  }

  private finish(decoder: TextDecoder): void {
    this.over = true;
    try {
      decoder.decode();
    } catch {
      this.pieces.push(Buffer.of(CUT_SHORT));
    }
  }
}
