/** The task that drops repeats. Entries reach it by the hash of their id, and go on to the key groups that need them. */
import { REMEMBERED, RecentIds } from '../../deduplication/recent-ids.ts';
import type { PlacedStream } from '../layout.ts';
import { Dispatch } from './dispatch.ts';
import type { Frame } from './frames.ts';
import { type EntryParcel, type Head, readParcel } from './parcel.ts';
import { RowWriter } from './rows.ts';
import type { Task, TaskSetup } from './task.ts';

export class Repeats implements Task {
  private readonly recent = new Map<number, RecentIds>();
  private readonly changed = new Set<number>();
  private readonly rows = new RowWriter();
  private readonly capacity: number;

  constructor(
    private readonly stream: PlacedStream,
    private readonly setup: TaskSetup,
  ) {
    // A key group's share of the latest ids varies by its square root, so this much room is all but never too little.
    const share = (stream.settings.remember ?? REMEMBERED) / setup.settings.keyGroups;
    this.capacity = Math.ceil(share + 8 * Math.sqrt(share) + 16);
  }

  restore(keyGroup: number, state: Buffer): void {
    this.recent.set(keyGroup, new RecentIds(this.capacity, state));
  }

  snapshot(): void {
    for (const keyGroup of this.changed) this.setup.replies.state(keyGroup, this.idsOf(keyGroup).save());
    this.changed.clear();
  }

  take(frame: Frame): void {
    const { branch, replies } = this.setup;
    const dispatches = new Map<string, Dispatch>();
    while (frame.hasMore) {
      const keyGroup = frame.int();
      const { head, block, rows } = readParcel(frame.part() as Buffer) as EntryParcel;
      const { partition, fields, onward = [] }: Head = JSON.parse(head);
      const dispatch = dispatches.get(partition.id) ?? new Dispatch(this.stream, partition, fields);
      dispatches.set(partition.id, dispatch);
      const recent = this.idsOf(keyGroup);
      this.changed.add(keyGroup);
      for (const [i, [id, sides]] of onward.entries()) {
        if (id === null || recent.add(id)) dispatch.add(this.rows.copy(block, rows[i]), sides);
        else replies.count('repeated');
      }
    }
    for (const dispatch of dispatches.values()) dispatch.send(this.rows.block, branch, replies);
    this.rows.clear();
  }

  advance(watermark: number): void {
    this.setup.replies.watermark(watermark);
  }

  private idsOf(keyGroup: number): RecentIds {
    if (!this.recent.has(keyGroup)) this.recent.set(keyGroup, new RecentIds(this.capacity));
    return this.recent.get(keyGroup) as RecentIds;
  }
}
