/** Reads fields from the rows of parcels with one list of columns. After an upgrade, older parcels may have another. */
import { keyOfField, matchName } from '../../../engine/mapping/field-names.ts';
import { type Cell, DerivedField, type Field } from '../../../engine/mapping/record.ts';
import { cellOf } from '../../../engine/mapping/term-map.ts';
import { Term } from '../../../engine/terms/term.ts';
import { TimeRules } from '../../formats/time-rules.ts';
import type { PlacedStream } from '../layout.ts';
import { FIRST_VALUE, fieldsByName } from './parcel.ts';
import { type Code, TermReader } from './term-codes.ts';

type Access = (row: readonly Code[]) => Cell;

/** For each derived field, and so for each key group. */
const MOST_REMEMBERED = 2048;

export class Columns {
  /** By the field's id. */
  private readonly accesses = new Map<number, Access>();
  private readonly readers: readonly TermReader[];
  private readonly named: ReadonlyMap<Field, string>;

  constructor(
    private readonly names: readonly string[],
    private readonly stream: PlacedStream,
  ) {
    this.readers = names.map(() => new TermReader());
    this.named = new Map(Array.from(fieldsByName(stream), ([name, field]) => [field, name]));
  }

  read(row: readonly Code[], field: Field): Cell {
    let access = this.accesses.get(field.id);
    if (access === undefined) {
      access = this.accessTo(field);
      this.accesses.set(field.id, access);
    }
    return access(row);
  }

  private accessTo(field: Field): Access {
    if (field instanceof DerivedField) return this.derived(field);
    // Under the default mapping each engine has fields of its own, which all read a value alike.
    const name = this.stream.mapping === undefined ? field.reference : this.named.get(field);
    if (name === undefined) throw new Error(`the field "${field.reference}" is not one of the mapping's`);
    const column = this.names.indexOf(name);
    if (column < 0) return () => undefined;
    const [reader, at] = [this.readers[column], FIRST_VALUE + 2 * column];
    return (row) => reader.cell(row, at);
  }

  /** Its source is a template's field, which gives the value's text. */
  private derived(field: DerivedField): Access {
    const { settings } = this.stream;
    const source = this.accessTo(field.source);
    const isTime = settings.time !== undefined && matchName(keyOfField(field), [settings.time]) === 0;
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
    return (row) => {
      const cell = source(row);
      return cell instanceof Term ? step(cell) : cell && cellOf(cell.flatMap((value) => step(value) ?? []));
    };
  }
}
