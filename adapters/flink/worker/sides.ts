/** The sides of a stream's split queries. They take entries, and send summaries to the merge. */
import type { Summary } from '../../../engine/runtime/split/summary.ts';
import { mergeId } from '../dataflow.ts';
import type { PlacedStream } from '../layout.ts';
import type { Role } from './keyed-task.ts';
import { type EntryParcel, summaryParcelBytes, verdictParcelText } from './parcel.ts';
import type { TaskSetup } from './task.ts';
import { Unpacker } from './unpacker.ts';

export function sidesRole(stream: PlacedStream, { branch, replies }: TaskSetup): Role {
  const unpacker = new Unpacker([stream]);
  const merge = mergeId(branch);
  const fingerprints = new Map(stream.split.map(({ declared, fingerprint }) => [declared.name, fingerprint]));
  return {
    isSide: true,
    streams: [stream],
    queries: stream.split.map(({ options }) => ({ ...options, reportEmpty: false })),
    itemsOf: (parcel) => unpacker.entriesOf(parcel as EntryParcel),
    send({ query, time, summary }, side, reached) {
      const fingerprint = fingerprints.get(query) as string;
      // The job may take a due time for a watermark, and the last windows close after any time that the stream has had.
      replies.parcel(
        merge,
        0,
        Math.min(time, reached),
        summaryParcelBytes({ time, side, fingerprint, summary: summary as Summary }),
      );
    },
    sendLate(late, { arrival, partition, offset }, side) {
      replies.parcel(merge, 0, arrival, verdictParcelText({ late, side, arrival, partition, offset }));
    },
  };
}
