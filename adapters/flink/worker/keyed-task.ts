/** A task that runs an engine for each of its key groups. An engine is made when its first parcel comes. */
import { UsageError } from '../../../engine/errors.ts';
import { FedEngine } from '../../../engine/runtime/fed-engine.ts';
import type { FedSetup } from '../../../engine/runtime/network/fed-network.ts';
import type { StreamReject } from '../../../engine/runtime/options.ts';
import type { Report } from '../../../engine/runtime/sink.ts';
import { ChangedQueries } from '../../../engine/runtime/snapshot/restoring.ts';
import { mergeId } from '../dataflow.ts';
import type { Frame } from './frames.ts';
import { type Item, KeyGroup, type SavedEngine } from './key-group.ts';
import { withoutMovedQueries } from './moved-queries.ts';
import { type Parcel, readParcel } from './parcel.ts';
import { sendReject, type Task, type TaskSetup } from './task.ts';
import type { Arrived } from './unpacker.ts';

/** What tells the sides from the merge. */
export interface Role extends Pick<FedSetup, 'streams' | 'queries'> {
  readonly isSide: boolean;
  /** None for a parcel of a stream or query that has gone since a savepoint. */
  itemsOf(parcel: Parcel): Item[];
  /** `reached` is the last watermark before the end of input. */
  send(report: Report, keyGroup: number, reached: number): void;
  /** `entry` is the one that the key group's engine is taking. */
  sendLate(late: StreamReject, entry: Arrived, keyGroup: number): void;
  /** Called where results are about to be committed. */
  conclude?(engine: FedEngine): void;
}

const MOST_REMEMBERED = 1000;

export class KeyedTask implements Task {
  private readonly groups = new Map<number, KeyGroup>();
  private readonly warned = new Set<string>();
  private watermark = -Infinity;
  private reached = -Infinity;

  constructor(
    private readonly role: Role,
    private readonly setup: TaskSetup,
  ) {}

  restore(keyGroup: number, state: Buffer): void {
    try {
      this.open(keyGroup, state);
    } catch (error) {
      if (!(error instanceof ChangedQueries)) throw error;
      throw new UsageError(`${error.message}; put them back, or submit with --reset to start them with empty windows`);
    }
  }

  async take(frame: Frame): Promise<void> {
    while (frame.hasMore) {
      const keyGroup = frame.int();
      let group = this.groups.get(keyGroup);
      if (group === undefined) {
        group = this.open(keyGroup);
        await group.advance(this.watermark);
      }
      group.add(frame.part() as Buffer);
    }
  }

  async advance(watermark: number): Promise<void> {
    if (watermark <= this.watermark) return;
    this.watermark = watermark;
    if (watermark < Infinity) this.reached = watermark;
    for (const group of this.groups.values()) await group.advance(watermark);
    if (watermark === Infinity) for (const { engine } of this.groups.values()) this.role.conclude?.(engine);
    this.setup.replies.watermark(watermark);
  }

  snapshot(): void {
    for (const [keyGroup, group] of this.groups) {
      this.role.conclude?.(group.engine);
      const state = group.save();
      if (state !== undefined) this.setup.replies.state(keyGroup, state);
    }
  }

  private open(keyGroup: number, state?: Buffer): KeyGroup {
    const group = new KeyGroup(
      {
        merge: mergeId(this.setup.branch),
        engineFrom: (saved) => this.engineOf(keyGroup, saved),
        itemsOf: (bytes) => this.role.itemsOf(readParcel(bytes)),
      },
      state,
    );
    this.groups.set(keyGroup, group);
    return group;
  }

  private engineOf(keyGroup: number, saved: SavedEngine | undefined): FedEngine {
    const { role, setup } = this;
    const { pipeline, settings, options, replies } = setup;
    const onReject = (reject: StreamReject): void => {
      if (reject.kind === 'late') role.sendLate(reject, this.groups.get(keyGroup)?.current as Arrived, keyGroup);
      else sendReject(reject, replies);
    };
    const snapshot = saved && withoutMovedQueries(saved, { ...setup, warn: (message) => this.warnOnce(message) });
    const engine = new FedEngine({
      streams: role.streams,
      queries: role.queries,
      options: {
        ...options,
        side: role.isSide ? { index: keyGroup, count: settings.keyGroups } : undefined,
        onReject,
        onWarning: (message) => this.warnOnce(message),
      },
      restoring: snapshot && { snapshot, mayDiscard: () => pipeline.reset === true },
    });
    for (const { declared } of engine.queries)
      declared.to({ write: (report) => role.send(report, keyGroup, this.reached) });
    return engine;
  }

  /** Each engine has the same to say. */
  private warnOnce(message: string): void {
    if (this.warned.has(message)) return;
    if (this.warned.size === MOST_REMEMBERED) this.warned.clear();
    this.warned.add(message);
    this.setup.warn(message);
  }
}
