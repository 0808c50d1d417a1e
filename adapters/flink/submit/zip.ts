/**
 * Writes ZIP archives, which jars are too (https://pkware.cachefly.net/webdocs/casestudies/APPNOTE.TXT).
 *
 * Invariant: entries carry no time, so the same files give the same bytes.
 */
import { deflateRawSync } from 'node:zlib';
import { crc32 } from '../../../engine/analytics/summaries/format.ts';
import { QuadrillError } from '../../../engine/errors.ts';

export type ZipEntry = readonly [name: string, bytes: Uint8Array];

const [LOCAL, CENTRAL, END] = ['PK\x03\x04', 'PK\x01\x02', 'PK\x05\x06'].map((text) => Buffer.from(text));
const END_BYTES = 22;
const EMPTY = Buffer.concat([END], END_BYTES);
const VERSION = 20;
const UTF8_NAME = 0x800;
const DEFLATED = 8;
const FIRST_OF_1980 = 0x21;

/** An archive with all that `archive` holds, untouched, and then the entries. */
export function zipped(entries: readonly ZipEntry[], archive: Buffer = EMPTY): Buffer {
  const end = archive.lastIndexOf(END);
  if (end < 0 || end + END_BYTES > archive.length) throw new QuadrillError('this is not a whole jar');
  const count = archive.readUInt16LE(end + 10) + entries.length;
  let offset = archive.readUInt32LE(end + 16);
  const files = [archive.subarray(0, offset)];
  const directory = [archive.subarray(offset, offset + archive.readUInt32LE(end + 12))];
  for (const [text, bytes] of entries) {
    const [name, packed] = [Buffer.from(text), deflateRawSync(bytes)];
    const header = Buffer.concat([
      numbers(2, VERSION, UTF8_NAME, DEFLATED, 0, FIRST_OF_1980),
      numbers(4, crc32(bytes, bytes.length), packed.length, bytes.length),
      numbers(2, name.length, 0),
    ]);
    files.push(LOCAL, header, name, packed);
    directory.push(CENTRAL, numbers(2, VERSION), header, numbers(2, 0, 0, 0), numbers(4, 0, offset), name);
    offset += LOCAL.length + header.length + name.length + packed.length;
  }
  const listing = Buffer.concat(directory);
  const last = [END, numbers(2, 0, 0, count, count), numbers(4, listing.length, offset), numbers(2, 0)];
  return Buffer.concat([...files, listing, ...last]);
}

function numbers(size: 2 | 4, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  for (const [i, value] of values.entries()) {
    if (value >= 256 ** size) throw new QuadrillError("a job's jar holds at most 65535 files and 4 GB");
    bytes.writeUIntLE(value, size * i, size);
  }
  return bytes;
}
