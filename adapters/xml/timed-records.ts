/**
 * The records of an XML document in a stream. Elements with the same names from the root down are of one kind, and the
 * records are those of the kind that holds the time field most often; among equals, the outermost.
 *
 * An iterator is evaluated once on the whole document. A node that it selects goes to the record that it is in; one
 * that is in no record, such as a station's description, goes to all records under its nearest ancestor that has any.
 */
import { Element, type Node, serializeToWellFormedString } from 'slimdom';
import { type Place, QuadrillError } from '../../engine/errors.ts';
import type { DataRecord, Field } from '../../engine/mapping/record.ts';
import type { Reject } from '../../engine/runtime/source.ts';
import { JUDGED_TIMES, refuseDoubtfulCounts } from '../formats/doubtful-counts.ts';
import { parseTime, timeFault } from '../formats/event-time.ts';
import type { FormatOptions } from '../formats/options.ts';
import { findTimeFields, noTimeField } from '../formats/time-field.ts';
import type { TimeForm } from '../formats/time-forms.ts';
import { AmbiguousDate, TimeRules } from '../formats/time-rules.ts';
import { XmlDecoder } from './decoder.ts';
import { type XmlDocument, XmlParser } from './parser.ts';
import { membersOf, selectNodes, textOf, XmlRecord } from './record.ts';
import { parentOf } from './xpath.ts';

export type XmlOptions = Pick<
  FormatOptions,
  'time' | 'zone' | 'encoding' | 'interval' | 'start' | 'dateOrder' | 'timeUnit'
>;

export interface TimedRecord {
  readonly time: number;
  readonly line: number;
  readonly record: DataRecord;
  text(): string;
}

/** One for each stream. */
export class XmlRecords {
  private readonly rules: TimeRules;
  /** The child elements that lead from a record to its time field, and that field's name. */
  private readonly steps: readonly string[];
  private readonly timeName: string | undefined;
  private count = 0;
  /** Whether the first times have been checked for another reading. */
  private hasLooked = false;

  constructor(private readonly options: XmlOptions = {}) {
    this.rules = new TimeRules(options);
    const steps = options.time?.replace(/^\.\/|\/text\(\)$/g, '').split('/') ?? [];
    this.timeName = steps.pop()?.replace(/@|[\w.-]+:/g, '');
    this.steps = steps.map((step) => step.replace(/^.*:/, ''));
  }

  /** The records of a pushed or a broker's message. All that is wrong with it goes to `reject`, under `label`. */
  ofMessage(bytes: Uint8Array, label: string, reject: (reject: Reject) => void): TimedRecord[] {
    try {
      const documents: XmlDocument[] = [];
      const decoder = new XmlDecoder(label, this.options.encoding);
      const parser = new XmlParser(label, (document) => documents.push(document));
      parser.push(decoder.decode(bytes) + decoder.decode(new Uint8Array()));
      parser.finish();
      if (documents.length === 0) throw new QuadrillError('the XML has no root element', { file: label });
      return documents.flatMap((document) => this.ofDocument(document, label, reject));
    } catch (error) {
      if (!(error instanceof QuadrillError)) throw error;
      reject({ place: error.place, reason: error.reason, text: Buffer.from(bytes).toString() });
      return [];
    }
  }

  /** In document order. A record with no usable time is rejected. */
  ofDocument({ root, lineOf }: XmlDocument, file: string, reject: (reject: Reject) => void): TimedRecord[] {
    const elements = this.recordsIn(root);
    const selections = new Selections(elements);
    const times = this.timesOf(elements, (element) => ({ file, line: lineOf(element) }));
    return elements.flatMap((element, i) => {
      const [line, time] = [lineOf(element), times[i]];
      const text = (): string => serializeToWellFormedString(element);
      if (typeof time === 'number') {
        const fields = this.rules.isWritten ? this.timeFieldsOf(element) : undefined;
        const record = new XmlRecord(element, {
          select: (path) => selections.of(element, path),
          time: fields?.length === 1 ? fields[0] : undefined,
          timeValue: this.rules.value,
        });
        return { time, line, text, record };
      }
      reject({ place: { file, line }, reason: time, text: text() });
      return [];
    });
  }

  private recordsIn(root: Element): Element[] {
    const kinds = [[root]];
    for (const kind of kinds) {
      const below = new Map<string, Element[]>();
      for (const child of kind.flatMap(({ children }) => children)) {
        if (!below.has(child.localName)) below.set(child.localName, []);
        below.get(child.localName)?.push(child);
      }
      for (const next of below.values()) kinds.push(next);
    }
    const counts = kinds.map((kind) =>
      this.rules.isWritten ? kind.filter((one) => this.timeFieldsOf(one)).length : 0,
    );
    const most = counts.reduce((a, b) => Math.max(a, b));
    if (most > 0) return kinds[counts.indexOf(most)];
    // With no time to go by, a root that only wraps like elements is a list of records.
    const isList = new Set(root.children.map(({ localName }) => localName)).size === 1;
    return isList && root.children.every((child) => membersOf(child).length > 0) ? root.children : [root];
  }

  private holderOf(record: Element): Element | undefined {
    let holder: Element | undefined = record;
    for (const step of this.steps) holder = holder?.children.find(({ localName }) => localName === step);
    return holder;
  }

  private timeFieldsOf(record: Element): (Node & { readonly localName: string })[] | undefined {
    const holder = this.holderOf(record);
    const members = holder ? membersOf(holder).filter((one) => !(one instanceof Element && one.firstElementChild)) : [];
    const names = members.map(({ localName }) => localName);
    return findTimeFields(names, this.timeName)?.map((name) => members[names.indexOf(name)]);
  }

  /** A date such as 03/04/2022 is settled by any other in this document or an earlier one. */
  private timesOf(records: readonly Element[], placeOf: (record: Element) => Place): (number | string)[] {
    const { rules } = this;
    const { timeUnit, dateOrder } = this.options;
    let doubt: AmbiguousDate | undefined;
    const read = (record: Element): number | string =>
      this.timeOf(record, {
        timeUnit,
        dateOrder,
        orderFor(shown, text) {
          if (shown !== undefined) rules.evidence ??= { order: shown, text };
          if (rules.evidence === undefined) doubt ??= new AmbiguousDate(text, placeOf(record));
          return rules.evidence?.order;
        },
      });
    const times = records.map(read);
    if (rules.isWritten && timeUnit === undefined && !this.hasLooked && records.length > 0) {
      const textAt = (i: number): string => (this.timeFieldsOf(records[i]) ?? []).map(textOf).join(' ');
      const sample = times
        .slice(0, JUDGED_TIMES)
        .flatMap((time, i) => (typeof time === 'number' ? { time, text: textAt(i) } : []));
      refuseDoubtfulCounts(sample, placeOf(records[0]));
      this.hasLooked = sample.length > 0;
    }
    if (doubt === undefined) return times;
    if (rules.evidence === undefined) throw doubt;
    return records.map(read);
  }

  /** The time, or why there is none. */
  private timeOf(record: Element, form: TimeForm): number | string {
    if (!this.rules.isWritten) return this.rules.unwritten(this.count++);
    const fields = this.timeFieldsOf(record);
    if (fields === undefined) {
      const names = new Set(membersOf(record).map(({ localName }) => localName));
      return noTimeField([...names], this.options.time, {}).reason;
    }
    const text = fields.map((field) => textOf(field).trim()).join(' ');
    return (
      parseTime(text, this.rules.zone, form) ?? timeFault(fields.map(({ localName }) => localName).join('+'), text)
    );
  }
}

/** What each iterator selects in one document, by the record or the ancestor of records that it belongs to. */
class Selections {
  private readonly byPath = new Map<Field, Map<Node, Node[]>>();

  constructor(private readonly records: readonly Element[]) {}

  of(record: Element, path: Field): Node[] {
    const owned = this.byPath.get(path) ?? this.assign(path);
    this.byPath.set(path, owned);
    return lineage(record).flatMap((owner) => owned.get(owner) ?? []);
  }

  private assign(path: Field): Map<Node, Node[]> {
    const owned = new Map<Node, Node[]>(this.records.flatMap(lineage).map((owner) => [owner, []]));
    for (const node of selectNodes(this.records[0], path)) {
      const owner = lineage(node).find((above) => owned.has(above));
      if (owner !== undefined) owned.get(owner)?.push(node);
    }
    return owned;
  }
}

/** A node and its ancestors, from the inside out. */
function lineage(node: Node): Node[] {
  const nodes: Node[] = [];
  for (let one: Node | null = node; one !== null; one = parentOf(one)) nodes.push(one);
  return nodes;
}
