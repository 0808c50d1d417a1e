/** The fields that `includeRejects` gives to a stream's records. A record's own keys of those names do not count. */
import { defaultValue } from '../../engine/mapping/default-values.ts';
import { keyOfField, looseName } from '../../engine/mapping/field-names.ts';
import { type Cell, type DataRecord, type Field, isTreeObject, type Tree } from '../../engine/mapping/record.ts';
import type { Entry, Partition, Reject } from '../../engine/runtime/source.ts';
import { string } from '../../engine/terms/term.ts';

const TEXT = 'entryText';
const REASON = 'rejectReason';
const NO_VALUES: DataRecord = { flat: true, read: () => undefined, tree: () => Object.create(null) };

const isName = (key: string, name: string): boolean => looseName(key) === looseName(name);

export class RecordWithText implements DataRecord {
  readonly flat: boolean;

  constructor(
    private readonly own: DataRecord,
    private readonly text: string,
    private readonly reason?: string,
  ) {
    this.flat = own.flat;
  }

  read(field: Field): Cell {
    const key = keyOfField(field);
    if (!isName(key, TEXT) && !isName(key, REASON)) return this.own.read(field);
    const text = isName(key, TEXT) ? this.text : this.reason;
    // The default mapping would take the message `7` for a number, and `null` for no value.
    if (text !== undefined && field.convert === defaultValue) return string(text);
    return text ? field.convert(text, 'text') : undefined;
  }

  tree(): Tree {
    const own = this.own.tree();
    if (!isTreeObject(own)) return own;
    const tree: Record<string, Tree> = Object.create(null);
    for (const key of Object.keys(own)) if (!isName(key, TEXT) && !isName(key, REASON)) tree[key] = own[key];
    tree[TEXT] = this.text;
    if (this.reason !== undefined) tree[REASON] = this.reason;
    return tree;
  }
}

/** It has no time yet. */
export function rejectedEntry(reject: Reject, partition: Partition, offset: number): Entry & { record: DataRecord } {
  const entry = {
    time: 0,
    partition,
    offset,
    record: new RecordWithText(NO_VALUES, reject.text, reject.reason),
    triples: undefined,
    name: () => undefined,
    text: () => reject.text,
    keep: (): Entry => entry,
  };
  return entry;
}
