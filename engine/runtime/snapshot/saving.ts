/** A running network as a snapshot, and the heads of its parts. */
import type { Shelf } from '../../functions/definition.ts';
import { PROMPT } from '../../time/window.ts';
import type { Input, SourceState } from '../loop/input.ts';
import type { Member } from '../network/member.ts';
import type { Network } from '../network/network.ts';
import type { Stream } from '../stream/stream.ts';
import { savedText } from './saved-text.ts';
import { SNAPSHOT_VERSION, type Snapshot, type SnapshotPart, sizeOf, writeGroups } from './snapshot.ts';

/** `source` is defined for a live source. */
export type StreamHead = [rank: number, sequence: number, watermark: number, source?: SourceState];
/** `atStake` if it holds what no source would give again. */
export type QueryHead = [since: readonly number[], atStake: boolean];

export function takeSnapshot({ inputs, members }: Network, reading: readonly Input[], shelf?: Shelf): Snapshot {
  // A query that fails here lets go of what its streams keep for it, so queries come first.
  const queries = members.flatMap((member) => guardedPart(member, shelf));
  const streams = Array.from(inputs, ([{ options }, stream]) => {
    const source = reading.find((input) => input.stream === stream)?.save();
    return streamPart('input', stream, options.fingerprint ?? '', source);
  });
  const results = members.map((member) => streamPart('results', member.results, '', undefined));
  return { version: SNAPSHOT_VERSION, parts: [...streams, ...results, ...queries] };
}

function streamPart(
  kind: SnapshotPart['kind'],
  { name, rank, sequence, watermark, lifting }: Stream,
  fingerprint: string,
  source: SourceState | undefined,
): SnapshotPart {
  const head: StreamHead = [rank % PROMPT, sequence, watermark, source];
  return { kind, name, fingerprint, head: savedText(head), groups: writeGroups(lifting.histories.save()) };
}

function guardedPart(member: Member, shelf: Shelf | undefined): SnapshotPart[] {
  const { running, guard, declared, since, streams } = member;
  if (running === undefined) return [];
  try {
    const head: QueryHead = [since, streams.some(({ live, watermark }) => live && watermark < Infinity)];
    const { fingerprint } = running;
    const groups = writeGroups(running.snapshot(shelf));
    const part: SnapshotPart = { kind: 'query', name: declared.name, fingerprint, head: savedText(head), groups };
    member.stateBytes = sizeOf(part) + running.modelBytes;
    guard?.checkState(member.stateBytes);
    return [part];
  } catch (thrown) {
    if (guard === undefined) throw thrown;
    guard.fail(thrown);
    return [];
  }
}
