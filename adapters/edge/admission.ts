/** Turns a message into a bulletin that this layer may merge, or into a reject with the reason. */
import { messageOf } from '../../engine/errors.ts';
import { MOST_AHEAD, TOO_FAR_AHEAD } from '../../engine/runtime/loop/live-reading.ts';
import type { Entry } from '../../engine/runtime/source.ts';
import { BareEntry } from '../../engine/runtime/stream/bare-entry.ts';
import type { Decoded, Message } from '../message/message.ts';
import { type Bulletin, decodeBulletin } from './bulletin.ts';
import { type Expected, misfitOf } from './settings.ts';

/** Its time is that of its sending, by which a broker's partitions take turns. */
export interface BulletinEntry extends Entry {
  readonly bulletin: Bulletin;
  readonly bytes: Buffer;
}

/** Of a message that is rejected. */
const KEPT_BYTES = 1 << 20;

export function admit(message: Message, expected: Expected): Decoded {
  const { partition, offset } = message;
  const bytes = Buffer.from(message.bytes);
  const text = (): string => bytes.toString('base64', 0, KEPT_BYTES);
  const now = Date.now();
  try {
    const bulletin = decodeBulletin(bytes);
    const objection = objectionTo(bulletin, expected, now);
    if (objection !== undefined) throw new Error(`the summary of "${bulletin.site}" is refused: ${objection}`);
    const time = Math.min(Math.floor(message.arrival ?? now), now);
    const entry: BulletinEntry = Object.assign(new BareEntry(time, partition, offset, text), { bulletin, bytes });
    return { entries: [entry], rejects: [] };
  } catch (error) {
    const place = { file: partition.label, line: offset };
    return { entries: [], rejects: [{ place, reason: messageOf(error), text: text() }] };
  }
}

function objectionTo(bulletin: Bulletin, { sites, queries }: Expected, now: number): string | undefined {
  const { site, origin, every, until } = bulletin;
  if (!sites.includes(site)) return 'it is not among the "sites" of this stream';
  const query = queries.find(({ digest }) => digest === bulletin.query);
  if (query === undefined) return 'it is for another query; every layer needs the same text';
  if (origin !== query.origin) return `its windows have another origin than those of "${query.name}"`;
  return misfitOf(every, query.sizes) ?? (until - every > now + MOST_AHEAD ? TOO_FAR_AHEAD : undefined);
}
