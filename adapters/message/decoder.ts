/**
 * Turns whole messages into a stream's entries, for every source that gets its data a message at a time.
 *
 *     const decoder = new MessageDecoder(stream);           // in `Adapter.source`; refuses bad settings
 *     decoder.describe();                                   // in `Source.describe`
 *     const reader = decoder.open(context);                 // in `Source.open`
 *     const { entries, rejects } = await reader.decode(message);
 *
 * JSON and CSV are decoded at once, and the other formats give a promise, so a hot loop awaits only what is one. Await
 * it before the next message, to keep the order. The source hands the rejects to `context.reject`, and may show them to
 * the sender too.
 *
 * The format is that of the media type, or else the stream's `format`, or else what the bytes look like. A stream with
 * a mapping or a `format` of records takes only records. Any other takes both kinds, and is described as RDF: its
 * records are lifted here by the default mapping, which is slower than leaving them to the engine.
 *
 * Invariants: bad data gives rejects and never an exception, and a message with only blanks gives nothing. The first
 * entry has the message's offset, and the others have it with a fraction, so `Math.floor(entry.offset)` is the
 * message's, and the same message gives the same identities on each delivery.
 */
import { createDefaultLifter, defaultField } from '../../engine/mapping/default-mapping.ts';
import type { Lifter } from '../../engine/mapping/lifter.ts';
import type { Field } from '../../engine/mapping/record.ts';
import type { Entry, Partition, SourceContext, SourceDescription } from '../../engine/runtime/source.ts';
import { EntryIds } from '../deduplication/entry-ids.ts';
import { doubtOfCounts, JUDGED_TIMES, mayBeDoubtful } from '../formats/doubtful-counts.ts';
import { encodingOfLabel, encodingOfStart } from '../formats/encoding.ts';
import type { Format } from '../formats/options.ts';
import { TimeRules } from '../formats/time-rules.ts';
import type { RdfFormat } from '../rdf/decoder.ts';
import { entryOf, reasonOf } from '../rdf/element.ts';
import { LARGEST_ELEMENT, LARGEST_ELEMENT_MB } from '../rdf/limits.ts';
import { RdfSyntax } from '../rdf/syntax.ts';
import { Timing } from '../rdf/timing.ts';
import { RECORD_FORMATS, type StreamSettings } from '../settings/stream.ts';
import { CsvMessages } from './csv-messages.ts';
import { MessageEntry, offsetScale } from './entry.ts';
import { ExtendedRecord } from './extra-fields.ts';
import { JsonMessages } from './json-messages.ts';
import type { Decoded, Findings, Message, Messages } from './message.ts';
import { formatOfBytes, type MediaType, parseMediaType } from './message-format.ts';
import { RecordWithText, rejectedEntry } from './rejects-included.ts';

export interface MessageSettings extends StreamSettings {
  /** What the files in `contexts` are relative to. */
  readonly directory?: string;
  /** What relative IRIs are resolved against. */
  readonly base?: string;
  /** Reads each message, in place of any format. */
  readonly unwrap?: (message: Message) => Decoded;
}

const DEFAULT_BASE = 'https://quadrill.invalid/';
const RECORD_SCOPE = { label: 'r' };
/** Of one message's rejects. */
const MOST_INCLUDED = 1000;
const MOST_WARNINGS = 1000;
/** Of a message that is refused for its size. */
const KEPT_BYTES = 1024;

function isRecords(format: Format | undefined): format is (typeof RECORD_FORMATS)[number] {
  return RECORD_FORMATS.some((name) => name === format);
}

export class MessageDecoder {
  private readonly content: SourceDescription['content'];

  constructor(private readonly settings: MessageSettings) {
    const { format, mapping, encoding } = settings;
    this.content = isRecords(format) || (format === undefined && mapping !== undefined) ? 'records' : 'rdf';
    // These are made for their checks of the settings.
    new TimeRules(settings);
    if (this.content === 'rdf') new RdfSyntax(settings).check((format as RdfFormat | undefined) ?? 'turtle');
    if (this.content === 'rdf' && format !== undefined) new Timing(settings);
    if (encoding !== undefined) encodingOfLabel(encoding);
  }

  /** Only a time field that the settings name can be promised before any data is seen. */
  describe(): SourceDescription {
    const { content, settings } = this;
    const { time = 'arrival' } = settings;
    const isField = content === 'records' && time !== 'arrival' && /^[\w -]+$/.test(time) && settings.format !== 'xml';
    return isField && new TimeRules(settings).textFixesTime ? { content, timeField: time } : { content };
  }

  /** With `isBrief`, a message's entries last only until the next is decoded, which saves reading a record twice. */
  open(context: SourceContext, { isBrief = false } = {}): MessageReader {
    return new MessageReader(this.settings, this.content === 'rdf', context, isBrief);
  }
}

export class MessageReader {
  private readonly rules: TimeRules;
  private readonly json: JsonMessages;
  private readonly csv: CsvMessages;
  private xml: ((bytes: Buffer, message: Message) => Findings) | undefined = undefined;
  private readonly rdf: RdfSyntax | undefined;
  private readonly lifter: Lifter | undefined;
  private readonly ids: EntryIds | undefined;
  private readonly warned = new Set<string>();
  private lastType: string | undefined = undefined;
  private media: MediaType = { format: undefined, charset: undefined };
  private count = 0;
  /** Until one warning has been given, unless the settings say how times are read. */
  private looksForDoubts: boolean;

  constructor(
    private readonly settings: MessageSettings,
    takesRdf: boolean,
    private readonly context: SourceContext,
    isBrief: boolean,
  ) {
    this.rules = new TimeRules(settings);
    this.looksForDoubts = this.rules.isWritten && settings.timeUnit === undefined;
    this.json = new JsonMessages(settings, this.warn, isBrief);
    this.csv = new CsvMessages(settings, { ...context, warn: this.warn });
    this.rdf = takesRdf ? new RdfSyntax(settings, context) : undefined;
    this.ids = settings.deduplicate && new EntryIds(settings.deduplicate);
    this.lifter = takesRdf ? defaultLifter(context) : undefined;
  }

  /** Whether a message with no value counts too. */
  get includesRejects(): boolean {
    return this.settings.includeRejects === true;
  }

  /** Whether a message has settled how later ones are read. */
  get hasLearnt(): boolean {
    return this.json.hasLearnt || this.csv.hasLearnt;
  }

  /** For a worker: undefined unless it is JSON or CSV, and needs no clock for its time. */
  decodeAlone(message: Message): Decoded | undefined {
    if (!this.rules.isWritten && message.arrival === undefined) return undefined;
    return this.read(message, false) as Decoded | undefined;
  }

  /** Each is decoded when it is asked for. */
  lazily(messages: readonly Message[]): Messages {
    return { length: messages.length, offsetAt: (i) => messages[i].offset, decode: (i) => this.decode(messages[i]) };
  }

  decode(message: Message): Decoded | Promise<Decoded> {
    const decoded = this.settings.unwrap?.(message) ?? (this.read(message, true) as Decoded | Promise<Decoded>);
    if (!this.includesRejects) return decoded;
    return decoded instanceof Promise
      ? decoded.then((some) => this.withRejects(some, message))
      : this.withRejects(decoded, message);
  }

  /** The rejects follow the message's entries, and a message with neither is one. */
  private withRejects(decoded: Decoded, message: Message): Decoded {
    const { partition, offset, fields } = message;
    const isEmpty = decoded.entries.length + decoded.rejects.length === 0;
    const { rejects } = isEmpty ? refusal(message, new Error('the message holds no record')) : decoded;
    if (rejects.length === 0) return decoded;
    const { lifter } = this;
    const included = rejects.slice(0, MOST_INCLUDED).map((reject) => {
      const written = rejectedEntry(reject, partition, offset);
      const record = fields ? new ExtendedRecord(written.record, fields) : written.record;
      const time = this.unwrittenTime(message);
      return lifter === undefined
        ? new MessageEntry(time, partition, offset, record, undefined, written)
        : new MessageEntry(time, partition, offset, undefined, lifter(record, RECORD_SCOPE), written);
    });
    const all = [...(decoded.entries as readonly MessageEntry[]), ...included];
    const scale = offsetScale(offset, all.length);
    return {
      entries: all.map((entry, i) => entry.at((offset * scale + i) / scale)),
      rejects,
      included: included.length,
    };
  }

  private read(message: Message, mayWait: boolean): Decoded | Promise<Decoded> | undefined {
    try {
      if (message.bytes.length > LARGEST_ELEMENT) {
        const reason = `the message is longer than ${LARGEST_ELEMENT_MB} MB; send it in parts`;
        return refusal({ ...message, bytes: message.bytes.subarray(0, KEPT_BYTES) }, new Error(reason));
      }
      if (message.mediaType !== this.lastType) {
        this.media = parseMediaType(message.mediaType ?? '');
        this.lastType = message.mediaType;
      }
      const bytes = asUtf8(message.bytes, this.media.charset ?? this.settings.encoding);
      const format = this.formatOf(bytes);
      if (format === 'json') return this.identify(this.json.read(bytes, message), message);
      if (format === 'csv') return this.identify(this.csv.read(bytes, message), message);
      if (!mayWait) return undefined;
      const found = format === 'xml' ? this.readXml(bytes, message) : this.readRdf(format, bytes, message);
      return found.then((some) => this.identify(some, message)).catch((error) => refusal(message, error));
    } catch (error) {
      return refusal(message, error);
    }
  }

  private formatOf(bytes: Buffer): Format {
    const [given, typed] = [this.settings.format, this.media.format];
    const mayBeRdf = this.rdf !== undefined;
    // JSON-LD is often sent as `application/json`.
    if (typed === 'json' && given === 'jsonld') return given;
    if (typed === 'json' && mayBeRdf) return formatOfBytes(bytes, true) === 'jsonld' ? 'jsonld' : typed;
    return typed ?? given ?? formatOfBytes(bytes, mayBeRdf);
  }

  private async readXml(bytes: Buffer, message: Message): Promise<Findings> {
    this.xml ??= (await import('./xml-messages.ts')).xmlMessages(this.settings);
    return this.xml(bytes, message);
  }

  private async readRdf(format: RdfFormat, bytes: Buffer, { partition }: Message): Promise<Findings> {
    if (this.rdf === undefined) throw new Error('the message is RDF, but the stream takes CSV, JSON or XML records');
    const { elements, rejects, warnings } = await this.rdf.decodeMessage(
      format,
      bytes,
      this.settings.base ?? DEFAULT_BASE,
    );
    for (const warning of warnings) this.warn(`${partition.label}: ${warning}`);
    return { entries: elements.map((element) => entryOf(element, partition, element.line)), rejects };
  }

  private identify(found: Findings, message: Message): Decoded {
    const { partition, offset, fields } = message;
    const { lifter } = this;
    if (this.looksForDoubts && found.entries.length > 0) this.warnOfDoubtfulCounts(found.entries, partition);
    const scale = offsetScale(offset, found.entries.length);
    const entries = found.entries.map((entry, i): Entry => {
      const time = this.rules.isWritten ? entry.time : this.unwrittenTime(message);
      const own = (offset * scale + i) / scale;
      const read = entry.record && this.includesRejects ? new RecordWithText(entry.record, entry.text()) : entry.record;
      const record = read && fields ? new ExtendedRecord(read, fields) : read;
      const id = this.ids?.of(entry, fields, i);
      return record !== undefined && lifter !== undefined
        ? new MessageEntry(time, partition, own, undefined, lifter(record, RECORD_SCOPE), entry, id)
        : new MessageEntry(time, partition, own, record, entry.triples, entry, id);
    });
    const rejects = found.rejects.map(({ reason, line, text }) => ({
      place: { file: partition.label, line: offset },
      reason: line > 1 ? `line ${line} of the message: ${reason}` : reason,
      text,
    }));
    return { entries, rejects };
  }

  /** A file with such times is refused. A message is taken, since it is too little to judge by. */
  private warnOfDoubtfulCounts(entries: readonly Entry[], { label }: Partition): void {
    if (!mayBeDoubtful(entries[0].time) || entries[0].record === undefined) return;
    const sample = entries.slice(0, JUDGED_TIMES).map((entry) => ({ time: entry.time, text: entry.text() }));
    const doubt = doubtOfCounts(sample);
    if (doubt === undefined) return;
    this.looksForDoubts = false;
    this.warn(`${label}: ${doubt}`);
  }

  private unwrittenTime({ arrival }: Message): number {
    if (arrival !== undefined && this.settings.interval === undefined) return Math.floor(arrival);
    return this.rules.unwritten(this.count++);
  }

  /** Each warning once, since messages repeat. */
  private readonly warn = (warning: string): void => {
    if (this.warned.has(warning) || this.warned.size === MOST_WARNINGS) return;
    this.warned.add(warning);
    this.context.warn(warning);
  };
}

function refusal({ partition, offset, bytes }: Message, error: unknown): Decoded {
  const place = { file: partition.label, line: offset };
  return { entries: [], rejects: [{ place, reason: reasonOf(error), text: bytes.toString() }] };
}

function asUtf8(bytes: Buffer, label: string | undefined): Buffer {
  const looksPlain = bytes[0] !== 0 && bytes[0] < 0x80 && bytes[1] !== 0;
  if (looksPlain && (label === undefined || label === 'utf-8')) return bytes;
  const encoding = encodingOfStart(bytes, label && encodingOfLabel(label)) ?? 'utf-8';
  return encoding === 'utf-8' ? bytes : Buffer.from(new TextDecoder(encoding).decode(bytes, { stream: true }));
}

/** Lifts a record as the engine would, had the stream been described as one of records. Queries may come later. */
function defaultLifter({ predicates, named }: SourceContext): Lifter {
  let lifter: Lifter | undefined;
  let count = 0;
  return (record, scope) => {
    if (lifter === undefined || count !== (named?.size ?? 0)) {
      const fields = new Map<string, Field>();
      for (const predicate of predicates ?? named?.values() ?? []) {
        const field = defaultField(predicate);
        if (field !== undefined) fields.set(predicate.value, field);
      }
      lifter = createDefaultLifter(fields, predicates === undefined);
      count = named?.size ?? 0;
    }
    return lifter(record, scope);
  };
}
