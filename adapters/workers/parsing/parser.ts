/**
 * Has the workers parse one live stream's messages. It chooses the thread and the fields, by what the engine reads.
 *
 * Nothing here can change a result: whenever it gives no `Parsed`, the source decodes those messages itself.
 */
import { defaultField } from '../../../engine/mapping/default-mapping.ts';
import type { Field } from '../../../engine/mapping/record.ts';
import type { Partition, SourceContext } from '../../../engine/runtime/source.ts';
import { TimeRules } from '../../formats/time-rules.ts';
import type { TimeValue } from '../../formats/time-value.ts';
import type { MessageReader } from '../../message/decoder.ts';
import type { Message, Messages } from '../../message/message.ts';
import { STREAM_SETTINGS, type StreamSettings } from '../../settings/stream.ts';
import {
  keyOf,
  type Parcel,
  type ParseReply,
  type ParseRequest,
  packMessages,
  type Reference,
  unpackMessages,
} from './parcel.ts';
import { Parsed, type Reading, Values } from './parsed.ts';

/** The workers, as one stream has them. */
export interface ParsingThreads {
  readonly count: number;
  /** Each thread answers in order. Undefined if it leaves the parcel, or is lost. */
  ask(thread: number, request: ParseRequest): Promise<ParseReply | undefined>;
  close(): void;
}

/** In bytes. Less than the least is decoded sooner than a worker could answer, so a trickle never waits for one. */
const PARCEL = { least: 16 << 10, full: 96 << 10 };
/** After this many entries it looks at which fields were read, and whether the workers were of use. */
const REVIEW = 1 << 14;
/** If they were not, so many bytes are decoded without them before they get another chance. */
const REST = 64 << 20;

const referenceOf = ({ reference, formulation }: Field): Reference => [reference, formulation];

export class Parser implements Reading {
  readonly times: TimeValue;
  given = 0;
  redone = 0;
  private readonly settings: StreamSettings;
  /** For each thread: its columns' lists, and how many parcels it has. */
  private readonly lists: Map<string, Values>[];
  private readonly loads: number[];
  private wanted = new Map<string, Reference>();
  private read = new Map<string, Reference>();
  private resting = 0;
  private hasWarned = false;

  constructor(
    private readonly threads: ParsingThreads,
    private readonly stream: StreamSettings & { readonly name: string },
    readonly reader: MessageReader,
    private readonly context: SourceContext,
    private readonly sizes = PARCEL,
  ) {
    this.settings = Object.fromEntries(STREAM_SETTINGS.map(([key]) => [key, stream[key]]));
    this.times = new TimeRules(stream).value;
    this.lists = Array.from({ length: threads.count }, () => new Map());
    this.loads = this.lists.map(() => 0);
    const named = stream.mapping === undefined ? [...(context.named?.values() ?? [])] : [];
    for (const field of [...context.fields, ...named.flatMap((predicate) => defaultField(predicate) ?? [])])
      this.wanted.set(keyOf(referenceOf(field)), referenceOf(field));
  }

  /** How many parcels of one partition keep every worker busy. */
  get ahead(): number {
    return 2 * this.threads.count;
  }

  /** Gives each thread an empty parcel of the source's kind, so that it loads its code before there are messages. */
  prepare(empty: Parcel = packMessages([])): void {
    for (let thread = 0; thread < this.threads.count; thread++) void this.threads.ask(thread, this.requestFor(empty));
  }

  /** Divides what has come together into runs that fill a parcel each. */
  divide<Part extends { readonly bytes: Buffer }>(parts: readonly Part[]): Part[][] {
    const runs: Part[][] = [];
    let size = Infinity;
    for (const part of parts) {
      if (size >= this.sizes.full) {
        runs.push([]);
        size = 0;
      }
      runs[runs.length - 1].push(part);
      size += part.bytes.length;
    }
    return runs;
  }

  /** Whether a run is worth sending. Ask once for each. */
  takes(run: readonly { readonly bytes: Buffer }[]): boolean {
    const size = run.reduce((sum, { bytes }) => sum + bytes.length, 0);
    if (this.given >= REVIEW) this.review();
    if (this.resting <= 0) return size >= this.sizes.least;
    this.resting -= size;
    return false;
  }

  /** For successive messages of one partition. Their bytes are copied. */
  parseMessages(run: readonly Message[]): Promise<Messages | undefined> {
    const [{ partition }] = run;
    const parcel = packMessages(run);
    return this.parse(parcel, partition, () => unpackMessages(parcel, partition));
  }

  /** `unpack` gives the messages that a worker finds in the parcel. */
  async parse(parcel: Parcel, partition: Partition, unpack: () => readonly Message[]): Promise<Messages | undefined> {
    const { loads, lists } = this;
    const thread = loads.indexOf(Math.min(...loads));
    const request = this.requestFor(parcel);
    loads[thread]++;
    const reply = await this.threads.ask(thread, request);
    loads[thread]--;
    if (reply === undefined) return undefined;
    const columns = new Map(
      reply.columns.map((column, i) => {
        const key = keyOf(request.wanted[i]);
        const values = column.from === 0 ? new Values() : (lists[thread].get(key) as Values);
        values.extend(column);
        return [key, { codes: column.codes, values }];
      }),
    );
    lists[thread] = new Map(Array.from(columns, ([key, { values }]) => [key, values]));
    return new Parsed(reply, columns, partition, unpack, this);
  }

  noteRead(field: Field): void {
    const reference = referenceOf(field);
    this.read.set(keyOf(reference), reference);
    this.wanted.set(keyOf(reference), reference);
  }

  close(): void {
    this.threads.close();
  }

  private requestFor(parcel: Parcel): ParseRequest {
    const { settings, context, wanted } = this;
    return { settings, required: context.fields.map(referenceOf), wanted: [...wanted.values()], parcel };
  }

  private review(): void {
    if (this.read.size > 0) [this.wanted, this.read] = [this.read, new Map()];
    const isWasted = 2 * this.redone > this.given;
    this.given = this.redone = 0;
    if (!isWasted) return;
    this.resting = REST;
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.context.warn(
      `<${this.stream.name}> is parsed on the main thread for now: most of its messages are late, rejected, XML or needed whole, or have lists, decimal commas or dates that need "dateOrder"`,
    );
  }
}
