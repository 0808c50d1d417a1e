/** What a source's URL says of how to read. */
import type { StreamDescription } from '../pipeline/description.ts';
import { choice, INSTANT, type SettingKind, TEXT } from '../settings/kinds.ts';
import type { Address } from './address.ts';

export interface SourceSettings {
  readonly address: Address;
  readonly stream: Pick<StreamDescription, 'idle' | 'lateness'>;
  readonly group: string | undefined;
  /** A timestamp, as ListOffsets takes it. */
  readonly start: number;
  readonly stopsAtEnd: boolean;
  readonly skipsLost: boolean;
}

export const EARLIEST = -2;
export const LATEST = -1;

const START: SettingKind<number> = {
  demand: `earliest, latest, or ${INSTANT.demand}`,
  schema: TEXT.schema,
  read(value, label, at) {
    if (value === 'earliest' || value === 'latest') return value === 'latest' ? LATEST : EARLIEST;
    // In a query string, the + of a zone reads as a blank.
    const time = /^\d/.test(String(value))
      ? INSTANT.read(String(value).replace(/ (?=\d\d:\d\d$)/, '+'), label, at)
      : undefined;
    return time && Math.max(0, time);
  },
};

export function sourceSettings(address: Address, stream: SourceSettings['stream']): SourceSettings {
  const { url } = address;
  const settings: SourceSettings = {
    address,
    stream,
    group: url.option('group', TEXT),
    start: url.option('start', START) ?? EARLIEST,
    stopsAtEnd: url.option('until', choice(['end'])) !== undefined,
    skipsLost: url.option('lost', choice(['fail', 'skip'])) === 'skip',
  };
  url.refuseOthers();
  return settings;
}
