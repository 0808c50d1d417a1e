/**
 * What the encoder and the decoder share. Bytes are a version, one value, and the CRC-32 of both, low byte first.
 * docs/formats.md describes the format. Nothing here may change within a version.
 */
import { XSD } from '../../terms/vocabulary.ts';

export const VERSION = 1;
export const CHECKSUM_BYTES = 4;
export const DEEPEST = 200;

/** A value's first byte. Below `ShortList` it is a whole number itself. The two short forms add a length to theirs. */
export const Tag = {
  ShortList: 0x80,
  ShortStringLiteral: 0xa0,
  Undefined: 0xc0,
  Null: 0xc1,
  False: 0xc2,
  True: 0xc3,
  Whole: 0xc4,
  NegativeWhole: 0xc5,
  Double: 0xc6,
  Big: 0xc7,
  NegativeBig: 0xc8,
  Text: 0xc9,
  Bytes: 0xca,
  List: 0xcb,
  Object: 0xcc,
  Iri: 0xcd,
  Blank: 0xce,
  LanguageString: 0xcf,
  Literal: 0xd0,
  /** An integer or decimal in its usual spelling: a scale for the decimal, then the units as a value. */
  Integer: 0xd1,
  Decimal: 0xd2,
  /** Adds a place in `DATATYPES`. */
  UsualLiteral: 0xe0,
} as const;

export const SHORT = 32;
export const MOST_SCALE = 22;
export const DATATYPES: readonly string[] = 'string integer decimal double float boolean dateTime date'
  .split(' ')
  .map((name) => XSD + name);

/** A text starts with 4 × a number + its form. The number is a length in bytes, or a place among the earlier texts. */
export const TextForm = { Utf8: 0, Utf16: 1, Earlier: 2 } as const;
/** In UTF-16 units. Longer texts are written out each time, so that few bytes cannot stand for much work. */
export const LONGEST_SHARED = 256;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

export function crc32(bytes: Uint8Array, end: number): number {
  let crc = -1;
  for (let i = 0; i < end; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** The one that ends these encoded bytes. Read by hand, since asking a short array for its buffer moves it out of the heap. */
export function checksumOf(bytes: Uint8Array): number {
  const at = bytes.length - CHECKSUM_BYTES;
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}
