/**
 * A parcel that a worker has parsed, as entries. It serves the `kafka` benchmark.
 *
 * Invariant: they are the entries that the main thread's reader would give. Whatever the worker has not listed, such as
 * a record's text or a field of a new query, is found by decoding that message here.
 */
import { QuadrillError } from '../../../engine/errors.ts';
import { keyOfField, matchName } from '../../../engine/mapping/field-names.ts';
import type { Cell, DataRecord, Field, Tree } from '../../../engine/mapping/record.ts';
import type { Entry, Partition } from '../../../engine/runtime/source.ts';
import type { Term } from '../../../engine/terms/term.ts';
import type { TimeValue } from '../../formats/time-value.ts';
import { convertWritten } from '../../formats/written-field.ts';
import type { MessageReader } from '../../message/decoder.ts';
import { MessageEntry, offsetScale } from '../../message/entry.ts';
import type { Decoded, Message, Messages } from '../../message/message.ts';
import { ABSENT, type Column, keyOf, LEFT, type ParseReply } from './parcel.ts';

/** This thread's copy of a column's list, with the terms that each field has made of it. */
export class Values {
  readonly texts: string[] = [];
  readonly forms: number[] = [];
  private readonly terms = new WeakMap<Field, (Term | null | undefined)[]>();

  extend({ texts, forms }: Column): void {
    for (let i = 0; i < texts.length; i++) {
      this.texts.push(texts[i]);
      this.forms.push(forms[i]);
    }
  }

  /** Undefined for a value that has not been converted, and null for one that gives no term. */
  termsOf(field: Field): (Term | null | undefined)[] {
    const terms = this.terms.get(field) ?? [];
    while (terms.length < this.texts.length) terms.push(undefined);
    this.terms.set(field, terms);
    return terms;
  }
}

/** What the parcels of one stream share. */
export interface Reading {
  readonly reader: MessageReader;
  readonly times: TimeValue;
  /** How many entries have been given, and how many of them this thread had to decode as well. */
  given: number;
  redone: number;
  noteRead(field: Field): void;
}

interface Access {
  readonly codes: Int32Array;
  readonly values: Values;
  readonly terms: (Term | null | undefined)[];
  /** Whether a field that came beside the message may stand in for a value that gives no term. */
  readonly mayBeExtra: boolean;
}

const NO_REJECTS: Decoded['rejects'] = [];

export class Parsed implements Messages {
  readonly length: number;
  /** For each message, the number of its first entry. */
  private readonly starts: Int32Array;
  /** Null for a field that the worker was not asked for. */
  private readonly accesses = new Map<Field, Access | null>();
  private messages: readonly Message[] | undefined = undefined;
  /** By message. The entries of several may take turns, and each is decoded only once. */
  private readonly originals = new Map<number, readonly Entry[]>();

  constructor(
    private readonly reply: ParseReply,
    private readonly columns: ReadonlyMap<string, Pick<Access, 'codes' | 'values'>>,
    private readonly partition: Partition,
    private readonly unpack: () => readonly Message[],
    private readonly reading: Reading,
  ) {
    const { counts } = reply;
    this.length = counts.length;
    this.starts = new Int32Array(counts.length);
    for (let i = 1; i < counts.length; i++) this.starts[i] = this.starts[i - 1] + Math.max(counts[i - 1], 0);
  }

  offsetAt(message: number): number {
    return this.reply.offsets[message];
  }

  decode(message: number): Decoded | Promise<Decoded> {
    const { reply, reading, partition } = this;
    const count = reply.counts[message];
    if (count === LEFT) {
      const decoded = this.decodeHere(message);
      const size = decoded instanceof Promise ? 1 : decoded.entries.length + decoded.rejects.length;
      reading.given += size;
      reading.redone += size;
      return decoded;
    }
    reading.given += count;
    const offset = reply.offsets[message];
    const scale = offsetScale(offset, count);
    const entries = new Array<Entry>(count);
    for (let i = 0, row = this.starts[message]; i < count; i++, row++) {
      const record = new ParsedRecord(this, message, row, reply.flat[row] === 1);
      const own = (offset * scale + i) / scale;
      entries[i] = new MessageEntry(reply.times[row], partition, own, record, undefined, record, reply.ids[row]);
    }
    return { entries, rejects: NO_REJECTS };
  }

  read(message: number, row: number, field: Field): Cell {
    let access = this.accesses.get(field);
    if (access === undefined) access = this.prepare(field);
    const code = access === null ? LEFT : access.codes[row];
    if (code === ABSENT) return undefined;
    if (access !== null && code !== LEFT) {
      const { terms, values } = access;
      if (terms[code] === undefined)
        terms[code] = convertWritten(field, values.texts[code], values.forms[code], this.reading.times) ?? null;
      if (terms[code] !== null || !access.mayBeExtra) return terms[code] ?? undefined;
    }
    // The next parcels will have a field that this one lacks, so that says nothing about the workers' use.
    return this.original(message, row, access !== null).record?.read(field);
  }

  original(message: number, row: number, counts = true): Entry {
    let entries = this.originals.get(message);
    if (entries === undefined) {
      // A worker parses only formats that are decoded at once.
      entries = (this.decodeHere(message) as Decoded).entries;
      if (entries.length !== this.reply.counts[message]) {
        const reason = 'the message can be read in two ways; give the stream\'s "separator", or use one worker';
        throw new QuadrillError(reason, { file: this.partition.label, line: this.offsetAt(message) });
      }
      if (counts) this.reading.redone += entries.length;
      this.originals.set(message, entries);
    }
    return entries[row - this.starts[message]];
  }

  private decodeHere(message: number): Decoded | Promise<Decoded> {
    this.messages ??= this.unpack();
    return this.reading.reader.decode(this.messages[message]);
  }

  private prepare(field: Field): Access | null {
    const column = this.columns.get(keyOf([field.reference, field.formulation]));
    const mayBeExtra = matchName(keyOfField(field), this.reply.extras) >= 0;
    const access = column === undefined ? null : { ...column, terms: column.values.termsOf(field), mayBeExtra };
    this.accesses.set(field, access);
    this.reading.noteRead(field);
    return access;
  }
}

class ParsedRecord implements DataRecord {
  constructor(
    private readonly parsed: Parsed,
    private readonly message: number,
    private readonly row: number,
    readonly flat: boolean,
  ) {}

  read(field: Field): Cell {
    return this.parsed.read(this.message, this.row, field);
  }

  tree(): Tree {
    return (this.parsed.original(this.message, this.row).record as DataRecord).tree();
  }

  name(): undefined {
    return undefined;
  }

  text(): string {
    return this.parsed.original(this.message, this.row).text();
  }
}
