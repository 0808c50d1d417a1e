/**
 * Keeps a source's lanes filled: it finds the partitions, fetches for those with room, and starts over after a fault.
 *
 * Invariant: a lane outlives connections and rebalances for as long as its partition is this consumer's, so neither
 * makes it skip or repeat a record.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { QuadrillError } from '../../engine/errors.ts';
import type { SourceContext } from '../../engine/runtime/source.ts';
import type { Broker } from './address.ts';
import { Bell } from './bell.ts';
import { Cluster, groupBy, leaderOf, type Topic, UnknownTopic } from './cluster.ts';
import { hasCode, isLasting, reasonOf } from './faults.ts';
import { fetchFrom, MOST_FETCHED, offsetAt, type Wanted } from './fetch.ts';
import { asksToRejoin, Group, layoutOf } from './group.ts';
import { Lane } from './lane.ts';
import type { Parsing } from './parsing-ahead.ts';
import { partitionId, partitionOf } from './partition.ts';
import { EARLIEST, LATEST, type SourceSettings } from './settings.ts';

/** Where to read from, the offset up to which all had been given, and the newest time if the two are the same. */
export type Bookmark = [id: string, from: number, given: number, newest: number | undefined];

export interface Listener {
  assigned(lanes: readonly Lane[]): void;
  fetched(): void;
}

/** Times are in milliseconds. */
const LONG_POLL = 250;
const SHORT_POLL = 10;
const HEARTBEAT = 1000;
const BEATS_A_SURVEY = 3;
const FAREWELL = 3000;
const WARNING_INTERVAL = 60_000;
/** Usual while a topic or the log of offsets is being made, or leadership moves. */
const PASSING = [
  'COORDINATOR_NOT_AVAILABLE',
  'COORDINATOR_LOAD_IN_PROGRESS',
  'NOT_COORDINATOR',
  'NOT_LEADER_OR_FOLLOWER',
];

export class Consumer {
  /** Undefined until the first assignment. */
  lanes: readonly Lane[] | undefined = undefined;
  /** Rung when a lane may have room again. */
  readonly room = new Bell();
  private readonly group: Group | undefined;
  private readonly stopping = new AbortController();
  private cluster: Cluster | undefined = undefined;
  private isMember = false;
  private hasLoggedIn = false;
  private failures = 0;
  private warnedAt: number | undefined = undefined;
  /** The partitions that there were at the first assignment. All that comes into others is new, and so is read. */
  private original: ReadonlySet<string> | undefined = undefined;
  private durable = new Map<Lane, number>();
  private readonly committed = new WeakMap<Lane, number>();

  /** `instance` is defined where checkpoints are taken. */
  constructor(
    private readonly settings: SourceSettings,
    private readonly instance: string | undefined,
    private readonly bookmarks: readonly Bookmark[],
    private readonly context: SourceContext,
    private readonly listener: Listener,
    private readonly parsing: Parsing | undefined,
  ) {
    const { address, group } = settings;
    this.group = group === undefined ? undefined : new Group(address, group, instance ?? null);
  }

  /** Ends when it is stopped, or with a fault that will not pass. */
  async run(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      const cluster = new Cluster(this.settings.address);
      const round = new AbortController();
      this.cluster = cluster;
      const fault = await this.read(cluster, round.signal).catch((error) => error);
      round.abort();
      cluster.close();
      for (const lane of this.lanes ?? []) lane.cutOff();
      if (fault === undefined || signal.aborted) continue;
      this.group?.disconnect();
      this.noteFailure(fault);
      const longest = Math.min(100 * 2 ** this.failures++, 5000);
      await sleep(longest * (0.5 + Math.random() / 2), undefined, { signal }).catch(() => {});
    }
  }

  /** The group gets these offsets with the next heartbeat. */
  commit(offsets: Map<Lane, number>): void {
    this.durable = offsets;
  }

  async stop(): Promise<void> {
    const { group } = this;
    this.stopping.abort();
    this.cluster?.close();
    this.room.ring();
    if (group !== undefined && this.isMember) {
      const timer = setTimeout(() => group.close(), FAREWELL);
      await this.sendOffsets(group)
        .then(() => group.leave().catch(() => {}))
        .catch((error) => this.warn(`the last offsets were not committed: ${this.reasonOf(error)}`));
      clearTimeout(timer);
    }
    group?.close();
  }

  /** Reads under one assignment. Resolves when that has to be made anew. */
  private async read(cluster: Cluster, over: AbortSignal): Promise<void> {
    const topics = await cluster.topics(this.settings.address.topics);
    this.hasLoggedIn = true;
    const all = topics.flatMap((topic) => topic.leaders.map((_, index) => ({ topic, index })));
    this.isMember = false;
    const share = (await this.group?.join(topics)) ?? all;
    this.isMember = true;
    this.stopping.signal.throwIfAborted();
    const lanes = await Promise.all(share.map((wanted) => this.laneOf(cluster, wanted)));
    this.stopping.signal.throwIfAborted();
    const ids = new Set(all.map(partitionId));
    const before = this.lanes?.map(({ partition }) => partition.id) ?? this.bookmarks.map(([id]) => id);
    if (before.some((id) => !ids.has(id)))
      this.warn('a topic is no longer the one that was being read; the new one is read from its start');
    this.original ??= ids;
    this.lanes = lanes.sort((a, b) => a.partition.rank - b.partition.rank);
    this.listener.assigned(lanes);
    const leaders = groupBy(lanes, ({ topic, index }) => leaderOf(topic, index));
    const signal = AbortSignal.any([over, this.stopping.signal]);
    await Promise.race([
      this.watch(cluster, topics, signal),
      ...leaders.map(([broker, led]) => this.fetch(cluster, broker, led, signal)),
    ]);
  }

  private async laneOf(cluster: Cluster, wanted: Wanted): Promise<Lane> {
    const { address, start, stopsAtEnd } = this.settings;
    const id = partitionId(wanted);
    const kept = this.lanes?.find(({ partition }) => partition.id === id);
    if (kept !== undefined) return Object.assign(kept, { topic: wanted.topic });
    const bookmark = this.lanes === undefined ? this.bookmarks.find(([one]) => one === id) : undefined;
    const isNew = this.bookmarks.length > 0 || this.original?.has(id) === false;
    const from =
      bookmark?.[1] ??
      (await this.group?.committed(wanted)) ??
      (await offsetAt(cluster, wanted, isNew ? EARLIEST : start));
    const lane = new Lane(wanted, partitionOf(address, wanted), from, this.context, this.parsing);
    lane.rejectsFrom = bookmark?.[2] ?? 0;
    lane.newest = bookmark?.[3] ?? -Infinity;
    if (!stopsAtEnd) return lane;
    lane.stopAt = await offsetAt(cluster, wanted, LATEST);
    return lane;
  }

  /** Keeps up the membership, and resolves when the group or the topics have changed. */
  private async watch(cluster: Cluster, topics: readonly Topic[], signal: AbortSignal): Promise<void> {
    const { group } = this;
    for (let beat = 1; ; beat++) {
      await sleep(HEARTBEAT, undefined, { signal });
      try {
        if (group !== undefined) await this.sendOffsets(group);
        signal.throwIfAborted();
        await group?.heartbeat();
      } catch (error) {
        if (asksToRejoin(error)) return;
        throw error;
      }
      this.noteSuccess();
      if (beat % BEATS_A_SURVEY > 0) continue;
      if (layoutOf(await cluster.topics(this.settings.address.topics)) !== layoutOf(topics)) return;
    }
  }

  private async sendOffsets(group: Group): Promise<void> {
    const offsets = new Map<Lane, number>();
    for (const lane of this.lanes ?? []) {
      const offset = this.instance === undefined ? lane.position : this.durable.get(lane);
      if (offset !== undefined && offset !== this.committed.get(lane)) offsets.set(lane, offset);
    }
    if (offsets.size > 0) await group.commit(offsets);
    for (const [lane, offset] of offsets) this.committed.set(lane, offset);
  }

  private async fetch(cluster: Cluster, broker: Broker, lanes: readonly Lane[], signal: AbortSignal): Promise<void> {
    const most = Math.floor(Math.min(Math.max(MOST_FETCHED / (this.lanes?.length ?? 1), 2 ** 16), 2 ** 20));
    const byKey = new Map(lanes.map((lane) => [`${lane.topic.id.replaceAll('-', '')}/${lane.index}`, lane]));
    while (!signal.aborted) {
      const open = lanes.filter(({ fetchAt, stopAt }) => fetchAt < stopAt);
      const wanted = open.filter(({ bytes }) => bytes < most);
      if (wanted.length === 0) {
        await this.room.wait(LONG_POLL);
        continue;
      }
      // A full lane may soon have room, and must not wait for the end of a long poll.
      const answers = await fetchFrom(
        cluster,
        broker,
        wanted,
        wanted.length < open.length ? SHORT_POLL : LONG_POLL,
        most,
      );
      for (const answer of answers) {
        const lane = byKey.get(`${answer.topicId}/${answer.index}`) as Lane;
        signal.throwIfAborted();
        if (answer.error === undefined) lane.add(answer, performance.now());
        else if (hasCode(answer.error, 'OFFSET_OUT_OF_RANGE')) await this.leap(cluster, lane);
        else throw answer.error;
      }
      this.listener.fetched();
    }
  }

  /** The lane's next offset is not in the log. */
  private async leap(cluster: Cluster, lane: Lane): Promise<void> {
    const [first, end] = await Promise.all([offsetAt(cluster, lane, EARLIEST), offsetAt(cluster, lane, LATEST)]);
    const { fetchAt, partition } = lane;
    if (fetchAt >= first && fetchAt <= end) return;
    const loss =
      fetchAt < first
        ? `the records at offsets ${fetchAt} to ${first - 1} were deleted before they were read`
        : `offset ${fetchAt} is next, but the log has been cut back to ${end}`;
    if (!this.settings.skipsLost || fetchAt > end) {
      const advice =
        fetchAt < first ? 'add "lost=skip" to the URL to go on without them' : 'start again with a new store or group';
      throw new QuadrillError(`${partition.label}: ${loss}; ${advice}`);
    }
    this.context.warn(`${partition.label}: ${loss}`);
    lane.fetchAt = first;
  }

  private noteFailure(error: unknown): void {
    if (error instanceof QuadrillError) throw error;
    const { address, stopsAtEnd } = this.settings;
    if (isLasting(error, this.hasLoggedIn) || (stopsAtEnd && error instanceof UnknownTopic && !this.hasLoggedIn)) {
      // The client's own error is not kept as a cause, since it may hold the credentials.
      throw new QuadrillError(`${address.url.label}: ${this.reasonOf(error)}`);
    }
    if (this.failures < 5 && hasCode(error, ...PASSING)) return;
    if (performance.now() - (this.warnedAt ?? -Infinity) < WARNING_INTERVAL) return;
    this.warnedAt = performance.now();
    this.warn(`${this.reasonOf(error)}; trying again`);
  }

  private noteSuccess(): void {
    if (this.warnedAt !== undefined) this.warn('reading again');
    this.warnedAt = undefined;
    this.failures = 0;
  }

  private reasonOf(error: unknown): string {
    return reasonOf(error, this.settings.address.url.secrets);
  }

  private warn(message: string): void {
    this.context.warn(`${this.settings.address.url.label}: ${message}`);
  }
}
