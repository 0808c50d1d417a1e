/** Makes entries of a parcel's rows again. A value becomes a term only when a query reads it. */
import type { Cell, DataRecord, Field, Tree } from '../../../engine/mapping/record.ts';
import type { Entry, Partition } from '../../../engine/runtime/source.ts';
import type { Triple } from '../../../engine/terms/row.ts';
import type { Term } from '../../../engine/terms/term.ts';
import type { PlacedStream } from '../layout.ts';
import { Columns } from './columns.ts';
import type { EntryParcel, ParcelRow, Rare } from './parcel.ts';
import { type Code, TermReader } from './term-codes.ts';

/** An entry that waits for its turn in a key group. */
export interface Arrived extends Entry {
  readonly arrival: number;
  /** The name of the engine's stream that takes it. */
  readonly stream: string;
  /** What stands in the order with this is no entry for the engine. Its turn calls the function instead. */
  readonly act?: () => void;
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
    private readonly row: ParcelRow,
    private readonly origin: Origin,
  ) {
    this.rare = row[2] || PLAIN;
    this.arrival = row[0];
    this.time = this.rare.time ?? row[0];
    this.offset = row[1];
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
    return this.origin.columns.read(this.row as Code[], field);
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
  private readonly columns = new Map<string, Columns>();
  /** One object for each, since the engine remembers what it has worked out for a partition. */
  private readonly partitions = new Map<string, Partition>();
  private readonly terms = new TermReader();

  constructor(private readonly stream: PlacedStream) {}

  entriesOf({ fields, partition, rows }: EntryParcel): Arrived[] {
    const key = fields.join('\n');
    if (!this.columns.has(key)) this.columns.set(key, new Columns(fields, this.stream));
    if (!this.partitions.has(partition.id)) this.partitions.set(partition.id, partition);
    const origin: Origin = {
      stream: this.stream.name,
      partition: this.partitions.get(partition.id) as Partition,
      columns: this.columns.get(key) as Columns,
      terms: this.terms,
      holdsRecords: this.stream.description.content === 'records',
    };
    return rows.map((row) => new RowEntry(row, origin));
  }
}
