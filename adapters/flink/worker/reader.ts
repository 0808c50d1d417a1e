/** The task behind a Kafka source: parses messages, keeps the watermark, and addresses each entry to its key groups. */

import { sideOf } from '../../../engine/operators/routes.ts';
import { DEFAULT_IDLE } from '../../../engine/runtime/loop/input.ts';
import { MOST_AHEAD, TOO_FAR_AHEAD } from '../../../engine/runtime/loop/live-reading.ts';
import { type Partition, placeOf, type Reject } from '../../../engine/runtime/source.ts';
import { string } from '../../../engine/terms/term.ts';
import { lacksId } from '../../deduplication/entry-ids.ts';
import { Address } from '../../kafka/address.ts';
import { partitionOf } from '../../kafka/partition.ts';
import type { MessageReader } from '../../message/decoder.ts';
import type { MessageEntry } from '../../message/entry.ts';
import type { Message } from '../../message/message.ts';
import type { PlacedStream } from '../layout.ts';
import { fieldsByName } from './columns.ts';
import { Dispatch } from './dispatch.ts';
import { type Frame, Request } from './frames.ts';
import { Packer } from './packer.ts';
import { sendReject, type Task, type TaskSetup } from './task.ts';
import { type PartitionClock, Watermarks } from './watermarks.ts';

interface Assigned {
  readonly topic: string;
  readonly partition: Partition;
  readonly clock: PartitionClock;
}

/** A reader's state has no key group. */
const EVERY_READER = -1;

export class Reader implements Task {
  private readonly assigned: Assigned[] = [];
  private readonly messages: MessageReader;
  private readonly packer: Packer;
  private readonly fields: readonly string[];
  private readonly watermarks: Watermarks;
  /** The last watermark that was sent, or undefined if that was idleness. */
  private told: number | undefined = -Infinity;
  private hasLackedId = false;

  constructor(
    private readonly stream: PlacedStream,
    private readonly setup: TaskSetup,
  ) {
    const { lateness = 0, idle = DEFAULT_IDLE } = stream.settings;
    const { fields, predicates, asked } = stream.planned.lifting;
    const context = {
      fields,
      predicates,
      named: asked,
      reject: (reject: Reject) => this.reject(reject),
      warn: setup.warn,
      progress() {},
      signal: new AbortController().signal,
    };
    this.messages = stream.decoder.open(context, { isBrief: true });
    this.packer = new Packer(stream, setup.settings.keyGroups);
    this.fields = [...fieldsByName(stream).keys()];
    this.watermarks = new Watermarks({ lateness, idle });
  }

  restore(_keyGroup: number, state: Buffer): void {
    this.watermarks.load(JSON.parse(state.toString()));
  }

  snapshot(): void {
    this.setup.replies.state(EVERY_READER, JSON.stringify(this.watermarks.save()));
  }

  async take(frame: Frame): Promise<void> {
    if (this.told === Infinity) return;
    if (frame.type === Request.Records) await this.read(frame);
    else if (frame.type === Request.Tick) this.tick(frame);
    else this.assign(JSON.parse(frame.rest().toString()));
    this.advance(this.watermarks.watermark);
  }

  advance(watermark: number | undefined): void {
    if (watermark === this.told) return;
    if (watermark === undefined) this.setup.replies.idle();
    else this.setup.replies.watermark(watermark);
    this.told = watermark;
  }

  private assign(partitions: readonly { topic: string; topicId: string; index: number }[]): void {
    const { from, at } = this.stream.settings;
    const address = new Address(from[0], this.setup.pipeline.directory, at);
    for (const { topic, topicId, index } of partitions.slice(this.assigned.length)) {
      const partition = partitionOf(address, { topic: { id: topicId, name: topic }, index });
      this.assigned.push({ topic, partition, clock: this.watermarks.add(partition.id) });
    }
  }

  private tick(frame: Frame): void {
    const [now, newest] = [frame.double(), frame.double()];
    const drained = new Set<PartitionClock>();
    while (frame.hasMore) drained.add(this.assigned[frame.int()].clock);
    this.watermarks.tick(now, newest, drained);
    this.setup.replies.highest(this.watermarks.newest);
  }

  private async read(frame: Frame): Promise<void> {
    const { stream, fields, messages } = this;
    const { branch, replies } = this.setup;
    const dispatches: Dispatch[] = [];
    const latest = Date.now() + MOST_AHEAD;
    let count = 0;
    while (frame.hasMore) {
      const handle = frame.int();
      const assigned = this.assigned[handle];
      const message = messageOf(frame, assigned, messages.includesRejects);
      if (message === undefined) continue;
      const decoding = messages.decode(message);
      const { entries, rejects } = decoding instanceof Promise ? await decoding : decoding;
      for (const reject of rejects) this.reject(reject);
      dispatches[handle] ??= new Dispatch(stream, assigned.partition, fields);
      for (const entry of entries as readonly MessageEntry[]) {
        if (entry.time <= latest) {
          this.address(entry, assigned.clock, dispatches[handle]);
          count++;
        } else {
          const place = placeOf(entry);
          this.reject({ place, reason: TOO_FAR_AHEAD, text: entry.text() });
        }
      }
    }
    for (const dispatch of dispatches) dispatch?.send(this.packer.rows.block, branch, replies);
    this.packer.rows.clear();
    replies.count('read', count);
  }

  private address(entry: MessageEntry, clock: PartitionClock, dispatch: Dispatch): void {
    const { packer, watermarks } = this;
    const { time, id, offset } = entry;
    const arrival = watermarks.accept(clock, time);
    const sides = packer.sidesOf(entry);
    const mayBeLate = time < arrival || time < watermarks.doubtfulBefore;
    const row = packer.rowOf(entry, arrival, mayBeLate);
    if (this.stream.settings.deduplicate === undefined) {
      dispatch.add(row, sides);
      return;
    }
    if (id === undefined && !this.hasLackedId) this.setup.warn(lacksId(entry, this.stream.settings));
    this.hasLackedId ||= id === undefined;
    dispatch.addUnlessRepeated(row, sides, id, sideOf(string(id ?? `${offset}`).hash, this.setup.settings.keyGroups));
  }

  private reject(reject: Reject): void {
    sendReject({ ...reject, stream: this.stream.name, kind: 'rejected' }, this.setup.replies);
  }
}

function messageOf(frame: Frame, { topic, partition }: Assigned, withTombstones: boolean): Message | undefined {
  const [offset, timestamp] = [frame.double(), frame.double()];
  const [key, value, mediaType] = [frame.text(), frame.part(), frame.text()];
  if (value === undefined && !withTombstones) return undefined;
  const bytes = value ?? Buffer.alloc(0);
  const fields: Message['fields'] = key === undefined ? { topic } : { topic, key };
  return { bytes, mediaType, partition, offset, arrival: timestamp < 0 ? undefined : timestamp, fields };
}
