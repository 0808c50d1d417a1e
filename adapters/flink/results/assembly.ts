/**
 * Puts the parts of results together again. Parts of different results may alternate in a partition.
 *
 * Invariants: each message ends up in one whole or one reject. A checkpoint holds where the unfinished results start,
 * not their bytes: a later run reads their partitions again from there, and passes over what else it had taken.
 */
import { messageOf } from '../../../engine/errors.ts';
import type { Partition } from '../../../engine/runtime/source.ts';
import { type Part, readPart } from './messages.ts';

export interface ResultMessage {
  readonly partition: Partition;
  readonly offset: number;
  readonly key: string;
  readonly bytes: Buffer;
}

/** All the messages of one result, in order, and the bytes of their parts. */
export interface Whole {
  readonly messages: ResultMessage[];
  readonly parts: Buffer[];
}

interface Unfinished extends Whole {
  readonly firstOffset: number;
  /** Undefined from a restore until it comes again. */
  readonly first: Part | undefined;
}

interface PartitionState {
  /** The offset of the last message that was taken. */
  taken: number;
  /** By key, the oldest first. */
  readonly unfinished: Map<string, Unfinished>;
}

export type SavedAssembly = [partition: string, taken: number, unfinished: [key: string, firstOffset: number][]][];

/** A job commits a result's parts together, so only a damaged topic reaches these. The first is in offsets. */
const LIMITS = { span: 1_000_000, bytes: 2 ** 31 };

export class Assembly {
  private readonly partitions = new Map<string, PartitionState>();
  private bytes = 0;

  constructor(
    private readonly reject: (messages: readonly ResultMessage[], reason: string) => void,
    saved: SavedAssembly = [],
    private readonly limits: typeof LIMITS = LIMITS,
  ) {
    for (const [id, taken, starts] of saved) {
      const unfinished = new Map<string, Unfinished>();
      for (const [key, firstOffset] of starts)
        unfinished.set(key, { firstOffset, first: undefined, messages: [], parts: [] });
      this.partitions.set(id, { taken, unfinished });
    }
  }

  /** Gives the result that the message completes, if it does. */
  add(message: ResultMessage): Whole | undefined {
    const { partition, offset, key } = message;
    const state = this.partitions.get(partition.id) ?? this.join(partition);
    const isRepeated = offset <= state.taken;
    if (isRepeated && !isAwaited(state.unfinished.get(key), offset)) return undefined;
    state.taken = Math.max(state.taken, offset);
    for (const [other, { firstOffset }] of state.unfinished) {
      if (offset - firstOffset <= this.limits.span) break;
      this.abandon(state, other);
    }
    let part: Part;
    try {
      part = readPart(message.bytes);
    } catch (error) {
      if (!isRepeated) this.reject([message], messageOf(error));
      return undefined;
    }
    return this.place(state, message, part);
  }

  /** No more will come. */
  end(): void {
    for (const state of this.partitions.values()) for (const key of state.unfinished.keys()) this.abandon(state, key);
  }

  /** For each partition with unfinished results, the offset at which the first starts. */
  needed(): Map<string, number> {
    const needed = new Map<string, number>();
    for (const [id, { unfinished }] of this.partitions) {
      const [oldest] = unfinished.values();
      if (oldest !== undefined) needed.set(id, oldest.firstOffset);
    }
    return needed;
  }

  save(): SavedAssembly {
    return Array.from(this.partitions, ([id, { taken, unfinished }]) => [
      id,
      taken,
      Array.from(unfinished, ([key, { firstOffset }]) => [key, firstOffset]),
    ]);
  }

  private join({ id }: Partition): PartitionState {
    const state: PartitionState = { taken: -1, unfinished: new Map() };
    this.partitions.set(id, state);
    return state;
  }

  private place(state: PartitionState, message: ResultMessage, part: Part): Whole | undefined {
    const { key, offset, bytes } = message;
    const { index, count } = part;
    let whole = state.unfinished.get(key);
    if (whole !== undefined && !continues(whole, part, offset)) {
      this.abandon(state, key);
      whole = undefined;
    }
    if (whole === undefined && count === 1) return { messages: [message], parts: [part.bytes] };
    if (whole === undefined && index > 0) {
      this.reject([message], `it is part ${index + 1} of ${count} of a result, and the part before it is missing`);
      return undefined;
    }
    if (whole?.first === undefined) {
      whole = { firstOffset: offset, first: part, messages: [], parts: [] };
      state.unfinished.set(key, whole);
    }
    whole.messages.push(message);
    whole.parts.push(part.bytes);
    this.bytes += bytes.length;
    if (index === count - 1) return this.remove(state, key);
    if (this.bytes > this.limits.bytes) this.abandon(state, key);
    return undefined;
  }

  private abandon(state: PartitionState, key: string): void {
    const { messages, first } = this.remove(state, key);
    if (first !== undefined)
      this.reject(messages, `only ${messages.length} of the ${first.count} parts of its result came`);
  }

  private remove({ unfinished }: PartitionState, key: string): Unfinished {
    const whole = unfinished.get(key) as Unfinished;
    unfinished.delete(key);
    for (const { bytes } of whole.messages) this.bytes -= bytes.length;
    return whole;
  }
}

/** Of a message that was taken before a restore: whether it may be a part of that result. */
function isAwaited(whole: Unfinished | undefined, offset: number): boolean {
  return whole !== undefined && offset >= whole.firstOffset && offset > (whole.messages.at(-1)?.offset ?? -1);
}

function continues(
  { first, firstOffset, parts }: Unfinished,
  { index, count, checksum }: Part,
  offset: number,
): boolean {
  if (first === undefined) return offset === firstOffset && index === 0;
  return index === parts.length && count === first.count && checksum === first.checksum;
}
