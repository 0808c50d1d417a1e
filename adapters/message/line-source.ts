/**
 * Files or a pipe in which each line is a message. Unlike the reader of JSON files, it judges a line as soon as it has
 * ended, so a request that breaks off is answered without waiting for the next. Blank lines are no messages.
 */
import { randomUUID } from 'node:crypto';
import { digest } from '../../engine/runtime/identity.ts';
import type { Cursor, Entry, Partition, Source, SourceContext } from '../../engine/runtime/source.ts';
import { FileInput } from '../file/file-input.ts';
import type { Input } from '../file/input.ts';
import { findLocations, isLive, type Location } from '../file/locations.ts';
import { PipeInput } from '../file/pipe-input.ts';
import { LF } from '../formats/bytes.ts';
import { LARGEST_ELEMENT } from '../rdf/limits.ts';
import { MessageDecoder, type MessageReader, type MessageSettings } from './decoder.ts';

const PIECE = 64 * 1024;

export function lineSource(paths: readonly string[], settings: MessageSettings): Source {
  const decoder = new MessageDecoder(settings);
  return {
    live: isLive(paths, settings.directory),
    describe: async () => decoder.describe(),
    open: async (context) => new LineCursor(findLocations(paths, settings.directory), decoder.open(context), context),
  };
}

class LineCursor implements Cursor {
  private readonly batches: AsyncGenerator<Entry[]>;
  private entries: Iterator<Entry, undefined> = [].values();
  private input: Input | undefined = undefined;
  private isClosed = false;

  constructor(
    locations: readonly Location[],
    private readonly reader: MessageReader,
    private readonly context: SourceContext,
  ) {
    this.batches = this.read(locations);
  }

  next(): Entry | undefined {
    return this.entries.next().value;
  }

  async fill(): Promise<boolean> {
    const { done, value } = await this.batches.next();
    if (!done) this.entries = value.values();
    return !done;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.input?.close();
  }

  private async *read(locations: readonly Location[]): AsyncGenerator<Entry[]> {
    for (const [rank, location] of locations.entries()) {
      if (this.isClosed) return;
      const { kind, label, path, size, modified } = location;
      const id = kind === 'file' ? digest(path, String(size), String(modified)) : randomUUID();
      const partition: Partition = { id, label, rank };
      this.input = kind === 'file' ? new FileInput(location) : new PipeInput(location);
      let offset = 0;
      for await (const lines of linesOf(this.input)) {
        if (this.isClosed) return;
        const entries: Entry[] = [];
        for (const bytes of lines) {
          offset++;
          if (bytes.every((byte) => byte <= 0x20)) continue;
          const decoded = await this.reader.decode({ bytes, partition, offset });
          for (const reject of decoded.rejects) this.context.reject(reject);
          for (const entry of decoded.entries) entries.push(entry);
        }
        yield entries;
      }
      this.input.close();
    }
  }
}

/** The lines that each read completes. Of one that is too long for a message, only enough is kept to show that. */
async function* linesOf(input: Input): AsyncGenerator<Buffer[]> {
  const piece = Buffer.allocUnsafe(PIECE);
  let parts: Buffer[] = [];
  let length = 0;
  for (let count = await input.read(piece, 0, PIECE); count > 0; count = await input.read(piece, 0, PIECE)) {
    const lines: Buffer[] = [];
    let rest = piece.subarray(0, count);
    for (let end = rest.indexOf(LF); end >= 0; end = rest.indexOf(LF)) {
      lines.push(Buffer.concat([...parts, rest.subarray(0, end)]));
      [parts, length, rest] = [[], 0, rest.subarray(end + 1)];
    }
    if (length <= LARGEST_ELEMENT) parts.push(Buffer.from(rest));
    length += rest.length;
    yield lines;
  }
  yield [Buffer.concat(parts)];
}
