/**
 * The worker's side of one stream: decodes a parcel's messages, and lists their times and the values that are wanted.
 *
 * Invariant: it leaves to the main thread each message that gives a reject or a warning, or that would change how later
 * ones are read. So nothing that it has seen matters to the main thread's reader.
 */
import type { DataRecord } from '../../../engine/mapping/record.ts';
import type { Partition } from '../../../engine/runtime/source.ts';
import type { Term } from '../../../engine/terms/term.ts';
import { UNSURE, WrittenField } from '../../formats/written-field.ts';
import { MessageDecoder, type MessageReader } from '../../message/decoder.ts';
import type { MessageEntry } from '../../message/entry.ts';
import type { Message } from '../../message/message.ts';
import {
  ABSENT,
  type Column,
  keyOf,
  LEFT,
  type Parcel,
  type ParseReply,
  type ParseRequest,
  partsOf,
  type Reference,
  unpackMessages,
} from './parcel.ts';

const MOST_VALUES = 1 << 16;
const MOST_CHARACTERS = 4 << 20;
/** A parcel that unpacks to more waits for its turn on the main thread, where it stays packed until then. */
const MOST_UNPACKED = 8 << 20;
const MESSAGE_WEIGHT = 64;
/** Nothing that names it leaves this thread. */
const PARTITION: Partition = { id: '', label: 'parcel', rank: 0 };

class ColumnWriter {
  private readonly known = new Map<Term, number>();
  private characters = 0;
  private from = 0;
  private codes: number[] = [];
  private added: Term[] = [];

  constructor(private readonly field: WrittenField) {}

  add(record: DataRecord): void {
    this.codes.push(this.codeOf(record));
  }

  take(): Column {
    const { codes, from, added, known } = this;
    if (known.size > MOST_VALUES || this.characters > MOST_CHARACTERS) {
      known.clear();
      this.characters = 0;
    }
    [this.codes, this.added, this.from] = [[], [], known.size];
    const [texts, forms] = [added.map(({ value }) => value), added.map(({ number }) => number)];
    return { codes: new Int32Array(codes), from, texts, forms };
  }

  private codeOf(record: DataRecord): number {
    let value: Term | undefined;
    try {
      value = record.read(this.field) as Term | undefined;
    } catch {
      return LEFT;
    }
    if (value === undefined) return ABSENT;
    // A reader gives the same term for a value that repeats.
    const code = this.known.get(value);
    if (code !== undefined) return code;
    if (value === UNSURE || Array.isArray(value)) return LEFT;
    this.added.push(value);
    this.characters += value.value.length;
    return this.known.set(value, this.known.size).size - 1;
  }
}

export class ParcelReader {
  private readonly reader: MessageReader;
  private readonly fields = new Map<string, WrittenField>();
  private writers = new Map<string, ColumnWriter>();
  private hasWarned = false;
  private hasLearnt = false;

  constructor({ settings, required }: ParseRequest) {
    this.reader = new MessageDecoder(settings).open({
      fields: required.map((reference) => this.fieldOf(reference)),
      predicates: undefined,
      warn: () => {
        this.hasWarned = true;
      },
      reject() {},
      progress() {},
      signal: new AbortController().signal,
    });
  }

  /** Undefined if it leaves the whole parcel. */
  async read({ parcel, wanted }: ParseRequest): Promise<ParseReply | undefined> {
    const messages = await messagesIn(parcel);
    if (messages === undefined) return undefined;
    this.writers = new Map(
      wanted.map((one) => [keyOf(one), this.writers.get(keyOf(one)) ?? new ColumnWriter(this.fieldOf(one))]),
    );
    const writers = [...this.writers.values()];
    const [offsets, counts] = [new Float64Array(messages.length), new Int32Array(messages.length)];
    const [times, flat, ids] = [[] as number[], [] as number[], [] as string[]];
    const extras = new Set<string>();
    for (const [i, message] of messages.entries()) {
      const entries = this.entriesOf(message);
      offsets[i] = message.offset;
      counts[i] = entries?.length ?? LEFT;
      for (const name in message.fields) extras.add(name);
      for (const { time, record, id } of entries ?? []) {
        if (id !== undefined) ids[times.length] = id;
        times.push(time);
        flat.push(record?.flat ? 1 : 0);
        for (const writer of writers) writer.add(record as DataRecord);
      }
    }
    const columns = writers.map((writer) => writer.take());
    return {
      offsets,
      counts,
      times: new Float64Array(times),
      flat: new Uint8Array(flat),
      ids,
      columns,
      extras: [...extras],
    };
  }

  private entriesOf(message: Message): readonly MessageEntry[] | undefined {
    const { reader } = this;
    if (this.hasLearnt) return undefined;
    this.hasWarned = false;
    const decoded = reader.decodeAlone(message);
    this.hasLearnt = reader.hasLearnt;
    if (decoded === undefined || decoded.rejects.length > 0 || this.hasWarned || this.hasLearnt) return undefined;
    return decoded.entries as readonly MessageEntry[];
  }

  private fieldOf(reference: Reference): WrittenField {
    const field = this.fields.get(keyOf(reference)) ?? new WrittenField(...reference);
    this.fields.set(keyOf(reference), field);
    return field;
  }
}

async function messagesIn(parcel: Parcel): Promise<Message[] | undefined> {
  if (!('topic' in parcel)) return unpackMessages(parcel, PARTITION);
  const { messagesOf } = await import('../../kafka/batches.ts');
  const messages: Message[] = [];
  let size = 0;
  try {
    for (const [i, bytes] of partsOf(parcel).entries()) {
      for (const message of messagesOf({ bytes, first: parcel.firsts[i] }, parcel.topic, PARTITION, false)) {
        messages.push(message);
        size += message.bytes.length + MESSAGE_WEIGHT;
      }
      if (size > MOST_UNPACKED) return undefined;
    }
  } catch {
    return undefined;
  }
  return messages;
}
