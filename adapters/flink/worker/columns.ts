/** Reads fields from the rows of parcels with one list of columns. After an upgrade, older parcels may have another. */
import { readsName } from '../../../engine/mapping/field-names.ts';
import { type Cell, DerivedField, type Field } from '../../../engine/mapping/record.ts';
import { cellOf } from '../../../engine/mapping/term-map.ts';
import { TimeSpelling } from '../../../engine/mapping/time-spelling.ts';
import { Term } from '../../../engine/terms/term.ts';
import type { Block } from '../../formats/bytes.ts';
import { TimeRules } from '../../formats/time-rules.ts';
import type { PlacedStream } from '../layout.ts';
import { CellReader } from './rows.ts';

type Access = (block: Block, row: number) => Cell;

const ABSENT: Access = () => undefined;

/** For each derived field, and so for each key group. */
const MOST_REMEMBERED = 2048;

const SPELLING = '\0spelling';

/** The fields that a stream's parcels hold, which are those that its queries can read, by their names there. */
export function fieldsByName(stream: PlacedStream): Map<string, Field> {
  const { lifting } = stream.planned;
  const read = new Set(lifting.read);
  const fields = new Map<string, Field>();
  for (const [field, name] of namesOf(stream)) {
    if (read.has(field)) fields.set(name, field);
    if (lifting.spelt.has(field)) fields.set(name + SPELLING, new TimeSpelling(field));
  }
  return fields;
}

/** A mapping may read one field in several ways. Their names stay when queries come and go. */
function namesOf({ planned }: PlacedStream): Map<Field, string> {
  const counts = new Map<string, number>();
  const names = new Map<Field, string>();
  for (const field of planned.lifting.readable) {
    const count = (counts.get(field.reference) ?? 0) + 1;
    counts.set(field.reference, count);
    names.set(field, count === 1 ? field.reference : `${field.reference}\0${count}`);
  }
  return names;
}

export class Columns {
  /** By the field's id. */
  private readonly accesses = new Map<number, Access>();
  private readonly readers: readonly CellReader[];
  private readonly named: ReadonlyMap<Field, string>;
  private readonly wanted: ReadonlyMap<string, Field>;

  constructor(
    private readonly names: readonly string[],
    private readonly stream: PlacedStream,
  ) {
    this.readers = names.map((_, column) => new CellReader(column));
    this.named = namesOf(stream);
    this.wanted = fieldsByName(stream);
  }

  read(block: Block, row: number, field: Field): Cell {
    let access = this.accesses.get(field.id);
    if (access === undefined) {
      access = this.accessTo(field);
      this.accesses.set(field.id, access);
    }
    return access(block, row);
  }

  private accessTo(field: Field): Access {
    if (field instanceof TimeSpelling) {
      const name = this.named.get(field.source) as string;
      return this.column(name + SPELLING) ?? (this.names.includes(name) ? this.derived(field, name) : ABSENT);
    }
    if (field instanceof DerivedField) return this.derived(field, this.nameOf(field.source));
    return this.column(this.nameOf(field)) ?? ABSENT;
  }

  private nameOf(field: Field): string {
    // Under the default mapping each engine has fields of its own, which all read a value alike.
    if (this.stream.mapping === undefined) return field.reference;
    const name = this.named.get(field);
    if (name !== undefined && this.wanted.has(name)) return name;
    throw new Error(`the field "${field.reference}" is not one that the readers send`);
  }

  private column(name: string): Access | undefined {
    const reader: CellReader | undefined = this.readers[this.names.indexOf(name)];
    return reader && ((block, row) => reader.read(block, row));
  }

  /** Its source is a template's field, which gives the value's text. */
  private derived(field: DerivedField, name: string): Access {
    const { settings } = this.stream;
    const source = this.column(name) ?? ABSENT;
    const isTime = settings.time !== undefined && readsName(field, settings.time);
    const { convert } = isTime ? new TimeRules(settings).value.field(field) : field;
    const known = new Map<Term, Term | undefined>();
    const step = (value: Term): Term | undefined => {
      let term = known.get(value);
      if (term !== undefined) return term;
      if (known.size === MOST_REMEMBERED) known.clear();
      term = convert(value.value, 'text');
      known.set(value, term);
      return term;
    };
    return (block, row) => {
      const cell = source(block, row);
      return cell instanceof Term ? step(cell) : cell && cellOf(cell.flatMap((value) => step(value) ?? []));
    };
  }
}
