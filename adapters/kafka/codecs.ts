/**
 * Unpacks record batches. The client has no Zstandard on Node 20, and none of the framing that Java gives Snappy. Its
 * codecs are imported without it, since it would take each worker most of a second to load.
 */
import zlib from 'node:zlib';
import { lz4Decompress, snappyDecompress } from '@platformatic/wasm-utils';
import { decompress } from 'fzstd';
import { Wire } from './wire.ts';

const { zstdDecompressSync } = zlib as { zstdDecompressSync?: (bytes: Buffer) => Buffer };
const SNAPPY_FRAMING = Buffer.from('\x82SNAPPY\0', 'latin1');
const SNAPPY_HEADER = 16;

function unsnappy(bytes: Buffer): Buffer {
  if (!SNAPPY_FRAMING.equals(bytes.subarray(0, SNAPPY_FRAMING.length))) return snappyDecompress(bytes);
  const wire = new Wire(bytes, SNAPPY_HEADER);
  const blocks: Buffer[] = [];
  while (wire.at < bytes.length) blocks.push(snappyDecompress(wire.take(wire.int32()) as Buffer));
  return Buffer.concat(blocks);
}

/** By the number in a batch's attributes. */
export const CODECS: readonly (((bytes: Buffer) => Buffer) | undefined)[] = [
  (bytes) => bytes,
  (bytes) => zlib.gunzipSync(bytes),
  unsnappy,
  (bytes) => lz4Decompress(bytes),
  (bytes) => zstdDecompressSync?.(bytes) ?? Buffer.from(decompress(bytes)),
];
