/**
 * The bytes of a message log's segment: a line that names the format, then records. A record is its body's length and
 * CRC-32, each in four bytes, little-endian, and the body: a line of JSON with the message's particulars, and its bytes.
 */
import { crc32 } from 'node:zlib';
import { UnreadableState } from '../../engine/errors.ts';
import type { Message } from '../message/message.ts';
import { refuseLater } from '../store/later-format.ts';

/** A message before it has its place in a stream. */
export type Incoming = Omit<Message, 'partition' | 'offset'> & {
  /** What its sender needs to be told in order to go on after it. */
  readonly mark?: string;
};

type Particulars = [arrival: number | null, mediaType: string | null, fields: Message['fields'] | null, mark?: string];

const FORMAT_VERSION = 1;
export const SEGMENT_START = Buffer.from(`quadrill-log ${FORMAT_VERSION}\n`);
const FRAME = 8;
const LINE_FEED = 0x0a;
const BODY_START = '[';

export function recordOf({ bytes, arrival, mediaType, fields, mark }: Incoming): Buffer {
  const line = `${JSON.stringify([arrival, mediaType, fields, ...(mark === undefined ? [] : [mark])])}\n`;
  const start = FRAME + Buffer.byteLength(line);
  const record = Buffer.allocUnsafe(start + bytes.length);
  record.write(line, FRAME);
  bytes.copy(record, start);
  record.writeUInt32LE(record.length - FRAME, 0);
  record.writeUInt32LE(crc32(record.subarray(FRAME)), 4);
  return record;
}

/**
 * Gives the messages, and where the last whole one ends. A crash can tear only the last write, which nobody was told
 * had arrived. A bad record that a good one follows is damage.
 */
export function readSegment(segment: Buffer, file: string): { messages: Incoming[]; end: number } {
  const format = /^quadrill-log (\d+)\n/.exec(segment.toString('latin1', 0, 32))?.[1];
  refuseLater('the message log', Number(format), FORMAT_VERSION, file);
  const start = segment.subarray(0, SEGMENT_START.length);
  if (!start.equals(SEGMENT_START)) throw damagedLog(file, 'it does not start as a log of format 1 does');
  const messages: Incoming[] = [];
  let end = start.length;
  for (let body = bodyAt(segment, end); body !== undefined; body = bodyAt(segment, end)) {
    const split = body.indexOf(LINE_FEED);
    const [arrival, mediaType, fields, mark] = JSON.parse(body.toString('utf8', 0, split)) as Particulars;
    messages.push({
      bytes: body.subarray(split + 1),
      arrival: arrival ?? undefined,
      mediaType: mediaType ?? undefined,
      fields: fields ?? undefined,
      mark,
    });
    end += FRAME + body.length;
  }
  if (hasRecordAfter(segment, end)) throw damagedLog(file, `the record at byte ${end} fails its checksum`);
  return { messages, end };
}

/** Damage may have hit lengths too, so every place at which a body could start is tried. */
function hasRecordAfter(segment: Buffer, bad: number): boolean {
  for (let at = segment.indexOf(BODY_START, bad + FRAME); at >= 0; at = segment.indexOf(BODY_START, at + 1))
    if (bodyAt(segment, at - FRAME) !== undefined) return true;
  return false;
}

export function damagedLog(file: string, sign: string): UnreadableState {
  const advice = 'restore it from a backup, or move its folder away to go on without those messages';
  return new UnreadableState(`the message log is damaged: ${sign}; ${advice}`, { file });
}

function bodyAt(segment: Buffer, at: number): Buffer | undefined {
  if (at + FRAME > segment.length) return undefined;
  const length = segment.readUInt32LE(at);
  const body = segment.subarray(at + FRAME, at + FRAME + length);
  return length > 0 && body.length === length && crc32(body) === segment.readUInt32LE(at + 4) ? body : undefined;
}
