/** A PUBLISH packet as a stream's message: its topic and properties become fields, and a bare value a record. */
import { isUtf8 } from 'node:buffer';
import type { IPublishPacket } from 'mqtt';
import type { Incoming } from '../recovery/log-records.ts';
import type { StreamSettings } from '../settings/stream.ts';

const LONGEST_VALUE = 256;
const OPEN_OBJECT = 0x7b;
const JSON_SCALAR = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|"[^"\\\p{Cc}]*")$/u;
/** Such as `ON`, `+21.5` or `door open`: nothing that could be a row of CSV, or the start of another format. */
const WORDS = /^[\p{L}\p{N}+.-][\p{L}\p{N} _+.:%°/-]*$/u;

export function incomingOf(packet: IPublishPacket, settings: StreamSettings, mark: string): Incoming {
  const { topic, properties } = packet;
  const fields: Record<string, string> = Object.create(null);
  for (const [name, value] of Object.entries(properties?.userProperties ?? {}))
    fields[name] = typeof value === 'string' ? value : value[0];
  fields.topic = topic;
  for (const [i, level] of topic.split('/').entries()) fields[`topic${i + 1}`] = level;
  const payload = packet.payload as Buffer;
  const value = bareValue(payload, settings);
  return value === undefined
    ? { bytes: payload, mediaType: properties?.contentType, fields, mark }
    : { bytes: Buffer.from(`{"value":${value}}`), mediaType: 'application/json', fields, mark };
}

/** As JSON. Where the stream wants a time in each message, words are left to be rejected as they were written. */
function bareValue(payload: Buffer, { format, columns, time, interval }: StreamSettings): string | undefined {
  if (payload[0] === OPEN_OBJECT || payload.length > LONGEST_VALUE || !isUtf8(payload)) return undefined;
  if (columns !== undefined || (format !== undefined && format !== 'json')) return undefined;
  // Firmware in C often sends its string's terminator along.
  const text = payload.toString().replace(/\0$/, '').trim();
  if (JSON_SCALAR.test(text)) return text;
  const takesWords = format === undefined && (time === 'arrival' || interval !== undefined);
  return takesWords && WORDS.test(text) ? JSON.stringify(text) : undefined;
}
