/**
 * A branch's last task. It merges the sides' summaries, runs the queries that have no sides, and writes every report.
 *
 * Each split query has a stream of its own for summaries. So it does not also take the entries which another query
 * needs, and the last summary of another's longer window does not move its time on.
 */

import type { StreamReject } from '../../../engine/runtime/options.ts';
import { BareEntry } from '../../../engine/runtime/stream/bare-entry.ts';
import { RESULTS } from '../dataflow.ts';
import { progressMessages, reportMessages } from '../results/messages.ts';
import type { Topic } from '../topics.ts';
import type { Verdict } from './key-group.ts';
import type { Role } from './keyed-task.ts';
import { LateEntries } from './late-entries.ts';
import type { SummaryParcel, VerdictParcel } from './parcel.ts';
import { sendReject, type TaskSetup } from './task.ts';
import { type Arrived, Unpacker } from './unpacker.ts';

export function mergeRole(topics: readonly Topic[], { branch, replies }: TaskSetup): Role {
  const whole = branch.streams.filter(({ isNeededWhole }) => isNeededWhole);
  const unpacker = new Unpacker(whole);
  const summarised = new Map(
    branch.streams.flatMap(({ split, mapping, description }) =>
      // No query can name such a stream, since an IRI has no blank.
      split.map(({ declared: { name } }) => [name, { name: `summaries for ${name}`, mapping, description }]),
    ),
  );
  const fingerprints = new Map(branch.queries.map(({ declared, fingerprint }) => [declared.name, fingerprint]));
  const told = new Map<string, number>();
  const lateEntries = new LateEntries();
  const tellOnce = (late: StreamReject, side?: number): void => {
    if (lateEntries.isNews(late, side)) sendReject(late, replies);
  };
  return {
    isSide: false,
    streams: [...whole, ...summarised.values()],
    queries: branch.queries.map(({ declared: { name, query }, options }) => {
      const stream = summarised.get(name)?.name;
      return stream === undefined ? options : { ...options, reads: new Map([[query.windows[0].stream, stream]]) };
    }),
    itemsOf(parcel) {
      if ('rows' in parcel) return unpacker.entriesOf(parcel);
      if ('late' in parcel) return [verdictOf(parcel, () => tellOnce(parcel.late, parcel.side))];
      const { query } = parcel.summary;
      const stream = summarised.get(query)?.name;
      return stream === undefined || parcel.fingerprint !== fingerprints.get(query) ? [] : [entryOf(parcel, stream)];
    },
    send(report) {
      replies.count('reported');
      for (const message of reportMessages(report)) replies.message(RESULTS, message);
      for (const { id, queries, payloads } of topics)
        if (queries.includes(report.query))
          for (const message of payloads.ofReport(report)) replies.message(id, message);
    },
    sendLate: (late) => tellOnce(late),
    conclude(engine) {
      for (const [query, until] of engine.reportedUntil()) {
        if (until <= (told.get(query) ?? -Infinity)) continue;
        told.set(query, until);
        for (const message of progressMessages(query, until)) replies.message(RESULTS, message);
      }
    },
  };
}

function verdictOf({ late, arrival, partition, offset }: VerdictParcel, tell: () => void): Verdict {
  return { stream: late.stream, arrival, partition, offset, tell };
}

function entryOf({ time, side, summary }: SummaryParcel, stream: string): Arrived {
  const partition = { id: `side ${side}`, label: `key group ${side}`, rank: side };
  const entry = new BareEntry(time, partition, 0, () => `a summary for "${summary.query}"`, summary);
  return Object.assign(entry, { stream, arrival: time });
}
