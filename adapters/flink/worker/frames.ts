/** The frames that pass between a task and its worker. docs/formats.md has the protocol. All numbers are big-endian. */
import type { Payload } from '../../message/payload.ts';

export const PROTOCOL = 1;

export const Request = {
  Start: 1,
  Restore: 2,
  Partitions: 3,
  Records: 4,
  Tick: 5,
  Parcels: 6,
  Watermark: 7,
  Snapshot: 8,
} as const;

export const Reply = {
  Done: 1,
  Parcel: 2,
  Message: 3,
  Watermark: 4,
  Idle: 5,
  State: 6,
  Counts: 7,
  Highest: 8,
} as const;

/** Reads one frame's fields in turn. What it gives of bytes are views. */
export class Frame {
  readonly type: number;
  private at = 1;

  constructor(private readonly bytes: Buffer) {
    this.type = bytes[0];
  }

  get hasMore(): boolean {
    return this.at < this.bytes.length;
  }

  int(): number {
    this.at += 4;
    return this.bytes.readInt32BE(this.at - 4);
  }

  double(): number {
    this.at += 8;
    return this.bytes.readDoubleBE(this.at - 8);
  }

  part(): Buffer | undefined {
    const length = this.int();
    if (length < 0) return undefined;
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  text(): string | undefined {
    const length = this.int();
    if (length < 0) return undefined;
    this.at += length;
    return this.bytes.toString('utf8', this.at - length, this.at);
  }

  rest(): Buffer {
    const { bytes, at } = this;
    this.at = bytes.length;
    return bytes.subarray(at);
  }
}

export async function* framesIn(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncIterable<Frame> {
  let pieces: Buffer[] = [];
  let [size, needed] = [0, 4];
  for await (const chunk of chunks) {
    pieces.push(chunk);
    size += chunk.length;
    if (size < needed) continue;
    let bytes = pieces.length === 1 ? chunk : Buffer.concat(pieces, size);
    for (;;) {
      needed = 4 + (bytes.length < 4 ? 0 : bytes.readInt32BE(0));
      if (bytes.length < needed) break;
      yield new Frame(bytes.subarray(4, needed));
      bytes = bytes.subarray(needed);
    }
    [pieces, size] = [[bytes], bytes.length];
  }
}

/** Collects the replies to one request. */
export class Replies {
  private bytes = Buffer.allocUnsafe(1 << 16);
  private end = 0;
  private start = 0;
  private counts: Record<string, number> | undefined = undefined;

  /** `outputs` are the ids of the stages and writers that this task feeds. */
  constructor(public outputs: readonly string[] = []) {}

  parcel(output: string, keyGroup: number, due: number, content: string | Uint8Array): void {
    this.open(Reply.Parcel).int(this.placeOf(output)).int(keyGroup).double(due).rest(content).close();
  }

  message(output: string, { key, id, mediaType, bytes }: Payload): void {
    this.open(Reply.Message).int(this.placeOf(output)).part(key).part(id).part(mediaType).part(bytes).close();
  }

  watermark(time: number): void {
    this.open(Reply.Watermark).double(time).close();
  }

  idle(): void {
    this.open(Reply.Idle).close();
  }

  highest(time: number): void {
    this.open(Reply.Highest).double(time).close();
  }

  state(keyGroup: number, content: string | Uint8Array): void {
    this.open(Reply.State).int(keyGroup).rest(content).close();
  }

  count(name: 'read' | 'late' | 'rejected' | 'repeated' | 'reported', increment = 1): void {
    this.counts ??= {};
    this.counts[name] = (this.counts[name] ?? 0) + increment;
  }

  /** All that has been collected, and then the end of the answer. */
  done(): Buffer {
    if (this.counts !== undefined) this.open(Reply.Counts).rest(JSON.stringify(this.counts)).close();
    this.open(Reply.Done).close();
    const { bytes, end } = this;
    // The next answer is likely to be of this one's size, unless this one is a snapshot.
    this.bytes = Buffer.allocUnsafe(Math.min(2 * end, 1 << 20));
    this.end = 0;
    this.counts = undefined;
    return bytes.subarray(0, end);
  }

  private placeOf(output: string): number {
    const place = this.outputs.indexOf(output);
    if (place < 0) throw new Error(`this task does not feed "${output}"`);
    return place;
  }

  private open(type: number): this {
    this.start = this.end;
    this.reserve(5);
    this.end = this.bytes.writeUInt8(type, this.end + 4);
    return this;
  }

  private close(): void {
    this.bytes.writeInt32BE(this.end - this.start - 4, this.start);
  }

  private int(value: number): this {
    this.reserve(4);
    this.end = this.bytes.writeInt32BE(value, this.end);
    return this;
  }

  private double(value: number): this {
    this.reserve(8);
    this.end = this.bytes.writeDoubleBE(value, this.end);
    return this;
  }

  private part(content: string | Uint8Array | undefined): this {
    return content === undefined ? this.int(-1) : this.int(Buffer.byteLength(content)).rest(content);
  }

  private rest(content: string | Uint8Array): this {
    const length = Buffer.byteLength(content);
    this.reserve(length);
    if (typeof content === 'string') this.bytes.write(content, this.end);
    else this.bytes.set(content, this.end);
    this.end += length;
    return this;
  }

  private reserve(length: number): void {
    if (this.end + length <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(2 * this.bytes.length, this.end + length));
    this.bytes.copy(larger, 0, 0, this.end);
    this.bytes = larger;
  }
}
