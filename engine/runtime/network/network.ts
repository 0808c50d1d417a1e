/** The declared streams and queries, planned and wired to each other. It holds all the state. */

import { UsageError } from '../../errors.ts';
import type { FunctionRegistry } from '../../functions/registry.ts';
import { PROMPT } from '../../time/window.ts';
import type { Attention } from '../attention.ts';
import type { EngineOptions, StreamReject } from '../options.ts';
import { type Entry, type Given, placeOf, type SourceDescription } from '../source.ts';
import type { Relay } from '../split/relay.ts';
import { placeInStages } from '../split/staging.ts';
import { Stream } from '../stream/stream.ts';
import {
  type Declarations,
  type DeclaredQuery,
  type DeclaredStream,
  inDependencyOrder,
  leaderOf,
  producerOf,
} from './declarations.ts';
import { GivenMember } from './given-member.ts';
import type { Member } from './member.ts';
import { Models } from './models.ts';
import { Outlet } from './outlet.ts';
import { PlannedMember } from './planned-member.ts';

export interface NetworkSetup {
  readonly options: EngineOptions;
  readonly functions: FunctionRegistry;
  readonly attention: Attention;
  readonly relay: Relay | undefined;
  readonly onReject: (reject: StreamReject) => void;
  /** True where the sources have not said what they hold. Such a network only finds what is wrong in any case. */
  readonly isGuess?: boolean;
}

/** What a snapshot settles before anything is planned. */
export interface Past {
  /** Above every rank in it. */
  readonly nextRank: number;
  rank(kind: 'input' | 'results', name: string): number | undefined;
  /** How many elements a stream had given when the snapshot was taken. */
  sequence(kind: 'input' | 'results', name: string): number | undefined;
  since(query: string): readonly number[] | undefined;
}

export class Network {
  readonly inputs = new Map<DeclaredStream, Stream>();
  /** Each after those that it reads. */
  members: readonly Member[] = [];
  readonly models = new Models();
  /** How many reports its queries have been given. */
  givenReports = 0;
  private nextRank = 0;

  constructor(private readonly setup: NetworkSetup) {}

  get declarations(): Declarations {
    return { streams: [...this.inputs.keys()], queries: this.members.map(({ declared }) => declared) };
  }

  /** The inputs, and the results of every query. */
  get streams(): Stream[] {
    return [...this.inputs.values(), ...this.members.map(({ results }) => results)];
  }

  member(name: string): Member | undefined {
    return this.members.find(({ declared }) => declared.name === name);
  }

  /** All or nothing. There is one description for each stream. */
  add(added: Declarations, descriptions: readonly SourceDescription[], past?: Past): void {
    const { streams, queries } = this.declarations;
    const all = { streams: [...streams, ...added.streams], queries: [...queries, ...added.queries] };
    this.nextRank = Math.max(this.nextRank, past?.nextRank ?? 0);
    try {
      for (const [i, declared] of added.streams.entries()) this.addInput(declared, descriptions[i], past);
      for (const declared of added.streams) {
        const leader = leaderOf(declared, all);
        (this.inputs.get(declared) as Stream).leader = leader && this.inputs.get(leader);
      }
      const ranks = new Map(
        added.queries.map((query) => [query, past?.rank('results', query.name) ?? this.nextRank++]),
      );
      for (const query of inDependencyOrder(added.queries, all))
        this.join(query, ranks.get(query) as number, all, past);
      this.stage();
    } catch (error) {
      this.remove(added);
      throw error;
    }
  }

  /**
   * Brings each stream that another times up to that one's watermark. Once that one has ended, time stands still at the
   * last element of all that have ended, results included.
   */
  passClocks(): void {
    for (const stream of this.inputs.values()) {
      if (stream.leader === undefined) continue;
      const { watermark } = stream.leader;
      stream.watermark = Math.max(stream.watermark, watermark < Infinity ? watermark : this.lastOfEnded());
    }
  }

  /** Refused while a query that stays reads one of them, or a stream that stays is timed by one. */
  checkRemoval(removed: Declarations): void {
    const staying = this.members.filter(({ declared }) => !removed.queries.includes(declared));
    for (const producer of [...removed.streams, ...removed.queries]) {
      const stream = this.streamOf(producer) as Stream;
      for (const [declared, { leader }] of this.inputs) {
        if (leader === stream && !removed.streams.includes(declared))
          throw new StillRead(`<${producer.name}> is the clock of <${declared.name}>; drop that stream first`);
      }
      const readers = staying.filter(({ streams }) => streams.includes(stream));
      if (readers.length === 0) continue;
      const names = readers.map(({ declared }) => `"${declared.name}"`).join(', ');
      throw new StillRead(`<${producer.name}> is read by ${names}; drop those queries first`);
    }
  }

  remove({ streams, queries }: Declarations): void {
    for (const member of this.members) if (queries.includes(member.declared)) member.stop();
    this.members = this.members.filter(({ declared }) => !queries.includes(declared));
    for (const declared of streams) this.inputs.delete(declared);
    this.stage();
  }

  private lastOfEnded(): number {
    return Math.max(...this.streams.map(({ watermark, latest }) => (watermark === Infinity ? latest : -Infinity)));
  }

  private stage(): void {
    this.models.connect(this.members);
    this.setup.relay?.setDepth(placeInStages(this.members));
  }

  private streamOf(producer: DeclaredStream | DeclaredQuery): Stream | undefined {
    return 'query' in producer
      ? this.members.find(({ declared }) => declared === producer)?.results
      : this.inputs.get(producer);
  }

  private addInput(declared: DeclaredStream, description: SourceDescription, past: Past | undefined): void {
    const { name, live, outlet } = declared;
    const { mapping, clock, source } = declared.options;
    if (description.content === 'rdf' && mapping !== undefined) {
      throw new UsageError(`the stream <${name}> is RDF already, so it takes no mapping`, { file: mapping.file });
    }
    const onLate = this.onLate(name);
    const rank = (past?.rank('input', name) ?? this.nextRank++) + (clock === undefined ? 0 : PROMPT);
    const onGiven = (given: Given): void => this.take(given);
    const stream = new Stream({ name, rank, live, description, mapping, outlet, onLate, onGiven, sites: source.sites });
    stream.sequence = past?.sequence('input', name) ?? 0;
    this.inputs.set(declared, stream);
  }

  private join(declared: DeclaredQuery, rank: number, all: Declarations, past: Past | undefined): void {
    const { name, query } = declared;
    const streams = query.windows.map((window) => this.streamOf(producerOf(declared, window, all)) as Stream);
    const results = new Stream({
      name,
      rank: streams.some((read) => read.rank >= PROMPT) ? rank + PROMPT : rank,
      live: streams.some(({ live }) => live),
      description: { content: 'rdf' },
      mapping: undefined,
      outlet: new Outlet(this.setup.attention),
      onLate: this.onLate(name),
    });
    results.sequence = past?.sequence('results', name) ?? 0;
    const since = streams.map(({ sequence }, i) => past?.since(name)?.[i] ?? sequence);
    const otherModels = this.models.around(name, () => declared.options.data ?? this.setup.options.data ?? {});
    const setup = { ...this.setup, declared, streams, since, results, otherModels };
    const member = declared.options.givenBy === undefined ? new PlannedMember(setup) : new GivenMember(setup);
    this.members = [...this.members, member];
  }

  private take(given: Given): void {
    if ('reject' in given) {
      this.setup.onReject(given.reject);
      return;
    }
    const [report, query, until] =
      'report' in given ? [given.report, given.report.query, given.report.time] : [undefined, given.query, given.until];
    const member = this.member(query);
    if (!(member instanceof GivenMember)) throw new Error(`"${query}" is no query whose reports are given`);
    if (report !== undefined) this.givenReports++;
    member.take(report, until);
    if (member.results.readers.length > 0) this.setup.attention.time = -Infinity;
  }

  private onLate(stream: string): (entry: Entry, arrival: number) => void {
    return (entry, arrival) => {
      const advice = entry.summary === undefined ? 'more lateness' : 'a longer wait';
      const reason = `it came ${(arrival - entry.time) / 1000} s behind the watermark; ${advice} would let it count`;
      this.setup.onReject({
        stream,
        kind: 'late',
        place: placeOf(entry),
        reason,
        text: entry.text(),
      });
    };
  }
}

export class StillRead extends UsageError {}
