/**
 * The results topic: what a job on Flink tells the server, as messages. A result is encoded whole, and its bytes are
 * cut into parts, so it does not matter whether many rows or one long term make it large.
 *
 * Invariant: the parts of a result have one key, which nothing else has between the first and the last.
 */
import { decode } from '../../../engine/analytics/summaries/decode.ts';
import { encode } from '../../../engine/analytics/summaries/encode.ts';
import { checksumOf } from '../../../engine/analytics/summaries/format.ts';
import { messageOf } from '../../../engine/errors.ts';
import type { StreamReject } from '../../../engine/runtime/options.ts';
import type { Report } from '../../../engine/runtime/sink.ts';
import type { Given } from '../../../engine/runtime/source.ts';
import { DamagedError } from '../../../engine/terms/shape.ts';
import type { Payload } from '../../message/payload.ts';
import { fieldsOf, resultOf } from './result.ts';

export interface Part {
  /** That of the whole result, which tells its parts from another's. */
  readonly checksum: number;
  readonly index: number;
  readonly count: number;
  readonly bytes: Buffer;
}

export const MEDIA_TYPE = 'application/x-quadrill-result';
/** A quarter of what a broker takes by default. */
export const PART_BYTES = 2 ** 18;

/** The first byte is in no UTF-8 text. The last is the version. */
const MARK = Buffer.from([0xf9, 0x52, 1]);
const VERSION_AT = MARK.length - 1;
/** Where the header's numbers lie. Each has 32 bits, low byte first. */
const AT = { checksum: 3, index: 7, count: 11, bytes: 15 } as const;

export function reportMessages(report: Report): Payload[] {
  return messagesOf(encode(fieldsOf({ report })), report.query, report.iri, report.time);
}

/** Any task may reject an entry of a stream, so each reject has a key of its own. */
export function rejectMessages(reject: StreamReject): Payload[] {
  const bytes = encode(fieldsOf({ reject }));
  const id = `reject ${checksumOf(bytes).toString(16)}`;
  return messagesOf(bytes, id, id, 0);
}

/** Says that no later report of the query is timed before `until`, so that windows over its results can close. */
export function progressMessages(query: string, until: number): Payload[] {
  return messagesOf(encode(fieldsOf({ query, until })), query, `progress ${until}`, 0);
}

function messagesOf(whole: Uint8Array, key: string, id: string, time: number): Payload[] {
  const count = Math.ceil(whole.length / PART_BYTES);
  const payloads: Payload[] = [];
  for (let index = 0; index < count; index++) {
    const part = count === 1 ? whole : whole.subarray(index * PART_BYTES, (index + 1) * PART_BYTES);
    const bytes = Buffer.allocUnsafe(AT.bytes + part.length);
    bytes.set(MARK);
    bytes.writeUInt32LE(checksumOf(whole), AT.checksum);
    bytes.writeUInt32LE(index, AT.index);
    bytes.writeUInt32LE(count, AT.count);
    bytes.set(part, AT.bytes);
    payloads.push({ bytes, mediaType: MEDIA_TYPE, id: count === 1 ? id : `${id} ${index + 1}/${count}`, key, time });
  }
  return payloads;
}

/** Throws a `DamagedError` that tells why the message is none. The part shares the message's bytes. */
export function readPart(message: Buffer): Part {
  if (message.length < MARK.length || MARK.compare(message, 0, VERSION_AT, 0, VERSION_AT) !== 0)
    throw new DamagedError('the message is no result of a job on Flink; nothing else may write to this topic');
  if (message[VERSION_AT] !== MARK[VERSION_AT]) {
    throw new DamagedError(
      `the result has version ${message[VERSION_AT]}, and this Quadrill reads version ${MARK[VERSION_AT]}; serve with the release that submitted the job`,
    );
  }
  if (message.length <= AT.bytes) throw new DamagedError('the result is cut short');
  const [checksum, index, count] = [AT.checksum, AT.index, AT.count].map((at) => message.readUInt32LE(at));
  if (index >= count) throw new DamagedError(`the result is damaged: it says that it is part ${index + 1} of ${count}`);
  return { checksum, index, count, bytes: message.subarray(AT.bytes) };
}

/** From the bytes of all its parts, in order. Throws a `DamagedError` that tells why they are none. */
export function readResult(parts: readonly Buffer[]): Given {
  try {
    return resultOf(decode(parts.length === 1 ? parts[0] : Buffer.concat(parts), Infinity));
  } catch (error) {
    throw new DamagedError(`the result cannot be read: ${messageOf(error).replace('a summary cannot be read: ', '')}`);
  }
}
