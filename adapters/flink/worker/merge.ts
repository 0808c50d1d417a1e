/**
 * A branch's last task. It merges the sides' summaries, runs the queries that have no sides, and writes every report.
 *
 * Summaries come on a stream of their own, so that a split query does not also take the entries which another needs.
 */
import type { FedStream } from '../../../engine/runtime/fed-engine.ts';
import { RESULTS } from '../dataflow.ts';
import type { PlacedStream } from '../layout.ts';
import { progressMessages, reportMessages } from '../results/messages.ts';
import type { Topic } from '../topics.ts';
import type { Role } from './keyed-task.ts';
import type { SummaryParcel } from './parcel.ts';
import type { TaskSetup } from './task.ts';
import { type Arrived, Unpacker } from './unpacker.ts';

export function mergeRole(topics: readonly Topic[], { branch, replies }: TaskSetup): Role {
  const whole = branch.streams.filter(({ isNeededWhole }) => isNeededWhole);
  const unpackers = new Map(whole.map((stream) => [stream.name, new Unpacker(stream)]));
  const withSides = branch.streams.filter(({ split }) => split.length > 0);
  const summarised = new Map(
    withSides.flatMap((stream) => stream.split.map(({ declared }) => [declared.name, summariesOf(stream).name])),
  );
  const told = new Map<string, number>();
  return {
    isSide: false,
    streams: [...whole, ...withSides.map(summariesOf)],
    queries: branch.queries.map(({ declared: { name, query }, options }) => {
      const stream = summarised.get(name);
      return stream === undefined ? options : { ...options, reads: new Map([[query.windows[0].stream, stream]]) };
    }),
    entriesOf(parcel) {
      if ('rows' in parcel) return unpackers.get(parcel.stream)?.entriesOf(parcel) ?? [];
      const stream = summarised.get(parcel.summary.query);
      return stream === undefined ? [] : [entryOf(parcel, stream)];
    },
    send(report) {
      replies.count('reported');
      for (const message of reportMessages(report)) replies.message(RESULTS, message);
      for (const { id, queries, payloads } of topics)
        if (queries.includes(report.query))
          for (const message of payloads.ofReport(report)) replies.message(id, message);
    },
    conclude(engine) {
      for (const [query, until] of engine.reportedUntil()) {
        if (until <= (told.get(query) ?? -Infinity)) continue;
        told.set(query, until);
        for (const message of progressMessages(query, until)) replies.message(RESULTS, message);
      }
    },
  };
}

/** No query can name it, since an IRI has no blank. */
function summariesOf({ name, mapping, description }: PlacedStream): FedStream {
  return { name: `summaries of ${name}`, mapping, description };
}

function entryOf({ time, side, summary }: SummaryParcel, stream: string): Arrived {
  const entry: Arrived = {
    stream,
    time,
    arrival: time,
    partition: { id: `side ${side}`, label: `key group ${side}`, rank: side },
    offset: 0,
    record: undefined,
    triples: undefined,
    summary,
    name: () => undefined,
    text: () => `a summary for "${summary.query}"`,
    keep: () => entry,
  };
  return entry;
}
