/**
 * The one table of a stream's settings. Each entry is a flag, a key of the pipeline file and of its schema, and an
 * option of the library, and reaches the stream's source under its key.
 */

import type { Place } from '../../engine/errors.ts';
import { TIME_UNITS } from '../formats/options.ts';
import type { StreamOptions } from '../library/types.ts';
import {
  choice,
  DURATION,
  FACTOR,
  INSTANT,
  LIST,
  NAMES,
  PATH,
  ROUNDS,
  refusal,
  type SettingKind,
  SWITCH,
  TEXT,
} from './kinds.ts';

export interface Setting {
  readonly kind: SettingKind<unknown>;
  /** What the help calls its value. */
  readonly value: string;
  readonly help: string;
  /** By default `--kebab-case` of its key. */
  readonly flag?: string;
}

export const RECORD_FORMATS = ['csv', 'json', 'xml'] as const;

const MOST_IDS: SettingKind<number> = {
  demand: 'a whole number from 1 to 10000000',
  schema: { type: ['integer', 'string'] },
  read: (value) => (/^[1-9]\d*$/.test(String(value)) && Number(value) <= 1e7 ? Number(value) : undefined),
};

const TABLE = {
  format: {
    kind: choice([...RECORD_FORMATS, 'nquads', 'trig', 'jsonld', 'turtle', 'ntriples']),
    flag: '--input-format',
    value: 'format',
    help: 'csv, json, xml, nquads, trig, jsonld, turtle or ntriples (default: by extension)',
  },
  mapping: { kind: PATH, value: 'file', help: 'an RML or YARRRML mapping (default: one field: triple a field)' },
  time: {
    kind: TEXT,
    value: 'field',
    help: 'the field, predicate or property path that holds event time, or arrival (default: the usual one)',
  },
  clock: {
    kind: TEXT,
    value: 'stream',
    help: "for requests: time each entry by this stream's watermark, and answer at once",
  },
  includeRejects: {
    kind: SWITCH,
    value: 'true|false',
    help: 'with clock: give queries the text of each entry, and the entries that are rejected',
  },
  zone: { kind: TEXT, value: 'zone', help: 'the zone of times that name none, such as Europe/Berlin (default: UTC)' },
  dateOrder: {
    kind: choice(['day-first', 'month-first']),
    value: 'order',
    help: 'day-first or month-first, for dates such as 03/04/2022',
  },
  timeUnit: {
    kind: choice(TIME_UNITS),
    value: 'unit',
    help: 's, ms, us or ns since 1970, days of a spreadsheet, or date for 20220501 (default: by their size)',
  },
  interval: { kind: DURATION, value: 'duration', help: 'for rows with no time: how far apart they are' },
  start: { kind: INSTANT, value: 'datetime', help: 'for rows with no time: that of the first' },
  separator: { kind: TEXT, value: 'character', help: 'what stands between CSV fields (default: found)' },
  decimal: { kind: choice(['.', ',']), value: 'mark', help: 'the decimal mark, "." or "," (default: found)' },
  encoding: { kind: TEXT, value: 'encoding', help: 'such as utf-8, utf-16le or windows-1252 (default: found)' },
  columns: { kind: NAMES, value: 'a,b,c', help: 'the names of the fields, for a file with no header' },
  marker: {
    kind: TEXT,
    value: 'marker',
    help: 'the triple that starts each RDF element: "PREDICATE OBJECT", or a class',
  },
  contexts: {
    kind: LIST,
    value: 'url',
    help: 'a URL prefix whose JSON-LD contexts may be fetched, or URL=FILE for a local copy',
  },
  follow: { kind: SWITCH, value: 'true|false', help: 'read the files as they grow, until the run is stopped' },
  speed: { kind: FACTOR, value: 'factor', help: 'replay at this multiple of event time (default: full speed)' },
  loop: { kind: ROUNDS, value: 'rounds', help: 'replay with shifted times, for ever or so many times in all' },
  lateness: { kind: DURATION, value: 'duration', help: 'how far out of order live input may be (default: 0)' },
  idle: {
    kind: DURATION,
    value: 'duration',
    help: 'the silence after which live windows close by the clock (default: 5s)',
  },
  deduplicate: { kind: NAMES, value: 'field', help: 'leave out an entry that repeats this id, of one field or of a,b' },
  remember: { kind: MOST_IDS, value: 'count', help: 'how many of the latest ids to deduplicate by (default: 100000)' },
} as const satisfies Record<Exclude<keyof StreamOptions, 'from'>, Setting>;

export type SettingKey = keyof typeof TABLE;

/** Durations and instants are in milliseconds. */
export type StreamSettings = {
  readonly [Key in SettingKey]?: (typeof TABLE)[Key]['kind'] extends SettingKind<infer Value> ? Value : never;
};

export const STREAM_SETTINGS = Object.entries(TABLE) as readonly (readonly [SettingKey, Setting])[];

export function flagOf(key: SettingKey): string {
  return (TABLE[key] as Setting).flag ?? `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** A setting as it was written, with what messages call it. */
export interface WrittenSetting {
  /** Undefined if it is not given. */
  readonly value: unknown;
  readonly label: string;
  readonly at?: Place;
}

/** The result has only the keys that are given. */
export function readSettings(written: (key: SettingKey, kind: Setting['kind']) => WrittenSetting): StreamSettings {
  const settings: Record<string, unknown> = {};
  for (const [key, { kind }] of STREAM_SETTINGS) {
    const { value, label, at } = written(key, kind);
    if (value === undefined) continue;
    settings[key] = kind.read(value, label, at);
    if (settings[key] === undefined) throw refusal(value, kind.demand, label, at);
  }
  return settings;
}

/** The settings that bear on how one record is read. */
export const RECORD_SETTINGS: readonly SettingKey[] = [
  'format',
  'time',
  'zone',
  'dateOrder',
  'timeUnit',
  'interval',
  'start',
  'separator',
  'decimal',
  'columns',
];
