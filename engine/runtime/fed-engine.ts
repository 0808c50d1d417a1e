/**
 * An engine that opens no source: its host hands it live entries that are in order, and says how far time has come.
 * A host that shares a stream out runs one for each side, and one that merges them.
 */

import type { Plan } from '../plan/plan.ts';
import { Attention } from './attention.ts';
import { Reporter } from './loop/reporter.ts';
import type { DeclaredQuery } from './network/declarations.ts';
import { type FedSetup, fedNetwork } from './network/fed-network.ts';
import type { Member } from './network/member.ts';
import type { Network } from './network/network.ts';
import { takeSnapshot } from './snapshot/saving.ts';
import type { Snapshot } from './snapshot/snapshot.ts';
import type { Entry } from './source.ts';
import type { Stream } from './stream/stream.ts';

/** A query as it was planned. */
export interface FedQuery {
  readonly declared: DeclaredQuery;
  readonly plan: Plan;
  /** Changes with anything that would make its state mean something else. */
  readonly fingerprint: string;
  /** What its windows read: input streams, and the results of queries. */
  readonly reads: readonly Stream[];
  readonly results: Stream;
  /** The static graphs that it names and that hold nothing. */
  readonly missing: readonly string[];
}

export class FedEngine {
  /** Each after those that it reads. */
  readonly queries: readonly FedQuery[];
  readonly streams: ReadonlyMap<string, Stream>;
  private readonly attention = new Attention();
  private readonly network: Network;
  private readonly reporter: Reporter;
  private pushed = 0;

  constructor(setup: FedSetup) {
    const { attention } = this;
    const network = fedNetwork({ ...setup, live: true, attention });
    this.network = network;
    this.queries = network.members.map(queryOf);
    this.streams = new Map(Array.from(network.inputs.values(), (stream) => [stream.name, stream]));
    const running = { attention, clock: undefined, relay: undefined, stopped: false, serves: false };
    this.reporter = new Reporter(network, running, () => {});
  }

  /** Stays the same for as long as a new snapshot would hold nothing new but watermarks. */
  get stamp(): number {
    return this.pushed + this.reporter.steps;
  }

  /**
   * `arrival` is the entry's time or, if it is late, the watermark that it came behind. Where the stream is further on,
   * that counts instead. A promise is for the reports that have become due, and must be awaited before the next call.
   */
  push(stream: Stream, entry: Entry, arrival: number): Promise<void> | undefined {
    this.pushed++;
    stream.push(entry, Math.max(arrival, stream.watermark));
    // A side's last summaries lie after the end of its input, which only `advance` can tell from time passing.
    return entry.summary === undefined && stream.watermark >= this.attention.time ? this.reporter.settle() : undefined;
  }

  /** No entry of any stream will arrive before this time. Infinity ends the streams. Gives a promise as `push` does. */
  advance(watermark: number): Promise<void> | undefined {
    for (const stream of this.streams.values()) stream.watermark = Math.max(stream.watermark, watermark);
    return watermark >= this.attention.time ? this.reporter.settle() : undefined;
  }

  /** Each query's name, with the time before which it has made all its reports. */
  reportedUntil(): [query: string, time: number][] {
    return this.network.members.map(({ declared, running }) => [declared.name, running?.watermark ?? -Infinity]);
  }

  snapshot(): Snapshot {
    return takeSnapshot(this.network, []);
  }
}

function queryOf({ declared, running, streams, results, missing }: Member): FedQuery {
  const { plan, fingerprint } = running as NonNullable<Member['running']>;
  return { declared, plan, fingerprint, reads: streams, results, missing };
}
