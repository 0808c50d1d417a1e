/**
 * The state of a whole engine as text that holds nothing local to a process.
 *
 * Each stream and query has a part of its own, so one can be added or dropped between two runs. A part's entries are
 * divided into a fixed number of key groups by the hash of their key, so that whole groups can be handed to different
 * workers, and so that a group that has not changed need not be written again.
 */
import { QuadrillError } from '../../errors.ts';
import { literal } from '../../terms/literal.ts';
import { hashRow, type Row } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import { blank, iri, Kind, languageString, Term } from '../../terms/term.ts';

export const KEY_GROUPS = 128;
export const SNAPSHOT_VERSION = 1;

export interface Snapshot {
  readonly version: number;
  readonly parts: readonly SnapshotPart[];
}

export interface SnapshotPart {
  /** `results` is the stream of the query with that name. */
  readonly kind: 'input' | 'results' | 'query';
  readonly name: string;
  /** Changes with anything that would make the part mean something else. */
  readonly fingerprint: string;
  /** What has no key, such as a stream's position. */
  readonly head: string;
  /** Each key group that holds something, with its entries. */
  readonly groups: readonly (readonly [group: number, text: string])[];
}

export type SnapshotEntry = readonly [owner: number | string, key: Row, value: Saved];

export function writeGroups(entries: Iterable<SnapshotEntry>): SnapshotPart['groups'] {
  const groups: string[][] = [];
  for (const entry of entries) {
    const group = hashRow(entry[1]) % KEY_GROUPS;
    groups[group] ??= [];
    groups[group].push(savedText(entry));
  }
  return groups.flatMap((texts, group) => [[group, `[${texts.join()}]`] as const]);
}

export function* readGroups({ groups }: SnapshotPart): Iterable<SnapshotEntry> {
  for (const [, text] of groups) yield* readSaved(text) as SnapshotEntry[];
}

/** In UTF-16 units, which is about bytes. */
export function sizeOf({ head, groups }: SnapshotPart): number {
  return groups.reduce((sum, [, text]) => sum + text.length, head.length);
}

export function checkVersion({ version }: Snapshot): void {
  if (version !== SNAPSHOT_VERSION) {
    throw new QuadrillError(`the snapshot has format ${version}, and this Quadrill reads format ${SNAPSHOT_VERSION}`);
  }
}

export function savedText(value: Saved): string {
  return JSON.stringify(encode(value));
}

export function readSaved(text: string): Saved {
  return decode(JSON.parse(text));
}

/** Whatever JSON has no form for is an object with one key that says what it is. */
function encode(value: Saved): unknown {
  if (value === undefined) return {};
  if (typeof value === 'bigint') return { bigint: String(value) };
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { number: '-0' };
    return Number.isFinite(value) ? value : { number: String(value) };
  }
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value)) return Array.from(value, encode);
  if (value instanceof Uint8Array) return { bytes: Buffer.from(value).toString('base64') };
  if (!(value instanceof Term)) return { object: encode(Object.entries(value)) };
  if (value.kind === Kind.Iri) return { iri: value.value };
  if (value.kind === Kind.Blank) return { blank: value.value };
  return value.language === '' ? { literal: [value.value, value.datatype] } : { tagged: [value.value, value.language] };
}

function decode(json: unknown): Saved {
  if (json === null || typeof json !== 'object') return json as Saved;
  if (Array.isArray(json)) return json.map(decode);
  const [tag, body] = Object.entries(json)[0] ?? [];
  switch (tag) {
    case 'bigint':
      return BigInt(body);
    case 'number':
      return Number(body);
    case 'bytes':
      return new Uint8Array(Buffer.from(body, 'base64'));
    case 'object':
      return Object.fromEntries(decode(body) as [string, Saved][]);
    case 'iri':
      return iri(body);
    case 'blank':
      return blank(body);
    case 'literal':
      return literal(body[0], body[1]);
    case 'tagged':
      return languageString(body[0], body[1]);
    default:
      return undefined;
  }
}
