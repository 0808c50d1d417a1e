/** The records of an XML message. */

import { keptEntry } from '../../engine/runtime/stream/kept-entry.ts';
import { type XmlOptions, XmlRecords } from '../xml/timed-records.ts';
import type { Findings, Message } from './message.ts';

/** `bytes` are the message's own, or else have been converted to UTF-8, so that their declaration no longer holds. */
export function xmlMessages(options: XmlOptions): (bytes: Buffer, message: Message) => Findings {
  const records = new XmlRecords({ ...options, encoding: undefined });
  return (bytes, { bytes: own, partition }) => {
    const found: Findings = { entries: [], rejects: [] };
    if (bytes.toString('latin1').trim() === '') return found;
    const document = bytes === own ? bytes : Buffer.from(bytes.toString().replace(/^<\?xml[^>]*>/, ''));
    const timed = records.ofMessage(document, partition.label, ({ place, reason, text }) =>
      found.rejects.push({ reason, line: place.line ?? 1, text }),
    );
    for (const { time, line: offset, record, text } of timed) {
      found.entries.push(keptEntry({ time, partition, offset, record, text }));
    }
    return found;
  };
}
