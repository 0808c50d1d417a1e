/**
 * A field that gives values as they are written, for a thread that lacks the conversion which they are meant for.
 *
 * Invariant: `convertWritten` makes of such a value what the reader would have given for the real field.
 */
import { Field, type ValueType } from '../../engine/mapping/record.ts';
import { Kind, Term } from '../../engine/terms/term.ts';

const TYPES: readonly ValueType[] = ['text', 'number', 'boolean'];

/** A value whose reading depends on the real field. */
export const UNSURE = new Term(Kind.String, '', '');

/** A value's `number` is its form: its type, and whether it is the record's time. */
function conversion(firstForm: number): Field['convert'] {
  return (text, type) => new Term(Kind.String, text, '', firstForm + TYPES.indexOf(type));
}

export class WrittenField extends Field {
  /** What a reader uses in its place, if it is the time field. */
  readonly asTime: Field;

  constructor(reference: string, formulation: Field['formulation']) {
    super(reference, formulation, conversion(0));
    this.asTime = new Field(reference, formulation, conversion(TYPES.length));
  }
}

/** `times` is the stream's `TimeValue`. */
export function convertWritten(
  field: Field,
  text: string,
  form: number,
  times: { field(field: Field): Field },
): Term | undefined {
  return (form < TYPES.length ? field : times.field(field)).convert(text, TYPES[form % TYPES.length]);
}
