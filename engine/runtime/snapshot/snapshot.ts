/**
 * The state of a whole engine as text that holds nothing local to a process.
 *
 * Each stream and query has a part of its own, so one can be added or dropped between two runs. A part's entries are
 * divided into a fixed number of key groups by the hash of their key, so that whole groups can be handed to different
 * workers, and so that a group that has not changed need not be written again.
 */

import { QuadrillError } from '../../errors.ts';
import { hashRow, type Row } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import { readSaved, savedText } from './saved-text.ts';

export const KEY_GROUPS = 128;
/** It covers all that operators, functions and sources save. Raise it with any change that an earlier release would misread. */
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
  if (version === SNAPSHOT_VERSION) return;
  throw new QuadrillError(
    `the snapshot has format ${version}, and this Quadrill reads format ${SNAPSHOT_VERSION}; upgrade Quadrill`,
  );
}
