/** Makes entries of a parcel's rows again. A value becomes a term only when a query reads it. */
import type { Cell, DataRecord, Field, Tree } from '../../../engine/mapping/record.ts';
import type { Entry, Partition } from '../../../engine/runtime/source.ts';
import type { Triple } from '../../../engine/terms/row.ts';
import type { Term } from '../../../engine/terms/term.ts';
import type { Block } from '../../formats/bytes.ts';
import type { PlacedStream } from '../layout.ts';
import { Columns } from './columns.ts';
import type { EntryParcel, Head, Rare } from './parcel.ts';
import { arrivalOf, OFFSET, rareOf } from './rows.ts';
import { TermReader } from './term-codes.ts';

/** An entry that waits for its turn in a key group. */
export interface Arrived extends Entry {
  readonly arrival: number;
  /** The name of the engine's stream that takes it. */
  readonly stream: string;
}

interface Origin {
  readonly stream: string;
  readonly partition: Partition;
  readonly columns: Columns;
  readonly terms: TermReader;
  readonly holdsRecords: boolean;
}

const PLAIN: Rare = {};

class RowEntry implements Arrived, DataRecord {
  readonly time: number;
  readonly arrival: number;
  readonly offset: number;
  readonly partition: Partition;
  private readonly rare: Rare;

  constructor(
    private readonly block: Block,
    private readonly row: number,
    private readonly origin: Origin,
  ) {
    this.rare = rareOf(block, row) ?? PLAIN;
    this.arrival = arrivalOf(block, row);
    this.time = this.rare.time ?? this.arrival;
    this.offset = block.view.getFloat64(row + OFFSET, true);
    this.partition = origin.partition;
  }

  get stream(): string {
    return this.origin.stream;
  }

  get record(): DataRecord | undefined {
    return this.origin.holdsRecords ? this : undefined;
  }

  get triples(): Triple[] | undefined {
    if (this.rare.triples === undefined) return undefined;
    const terms = this.origin.terms.terms(this.rare.triples);
    const triples: Triple[] = [];
    for (let i = 0; i < terms.length; i += 3) triples.push([terms[i], terms[i + 1], terms[i + 2]]);
    return triples;
  }

  get labelled(): boolean | undefined {
    return this.rare.labelled;
  }

  get flat(): boolean {
    return this.rare.nested !== true;
  }

  read(field: Field): Cell {
    return this.origin.columns.read(this.block, this.row, field);
  }

  /** Whatever needs the whole record is given its triples. Only a query that is newer than the parcel gets here. */
  tree(): Tree {
    return Object.create(null);
  }

  name(): Term | undefined {
    return this.rare.name && this.origin.terms.terms(this.rare.name)[0];
  }

  text(): string {
    return this.rare.text ?? '';
  }

  keep(): Entry {
    return this;
  }
}

export class Unpacker {
  /** By the head's text. */
  private readonly origins = new Map<string, Origin>();
  private readonly columns = new Map<string, Columns>();
  /** One object for each, since the engine remembers what it has worked out for a partition. */
  private readonly partitions = new Map<string, Partition>();
  private readonly terms = new TermReader();

  constructor(private readonly streams: readonly PlacedStream[]) {}

  entriesOf({ head, block, rows }: EntryParcel): Arrived[] {
    const origin = this.origins.get(head) ?? this.originOf(head);
    return origin === undefined ? [] : rows.map((row) => new RowEntry(block, row, origin));
  }

  private originOf(head: string): Origin | undefined {
    const { stream: name, partition, fields }: Head = JSON.parse(head);
    const stream = this.streams.find((stream) => stream.name === name);
    if (stream === undefined) return undefined;
    const [columnsKey, partitionKey] = [fields, partition.id].map((part) => JSON.stringify([name, part]));
    if (!this.columns.has(columnsKey)) this.columns.set(columnsKey, new Columns(fields, stream));
    if (!this.partitions.has(partitionKey)) this.partitions.set(partitionKey, partition);
    const origin: Origin = {
      stream: name,
      partition: this.partitions.get(partitionKey) as Partition,
      columns: this.columns.get(columnsKey) as Columns,
      terms: this.terms,
      holdsRecords: stream.description.content === 'records',
    };
    this.origins.set(head, origin);
    return origin;
  }
}
