/**
 * The time field as a value. However a file spells its times, the default mapping and a term map of type xsd:dateTime
 * give what ISO times would give. Templates and functions see the text as it was written.
 */
import { defaultValue } from '../../engine/mapping/default-values.ts';
import { Field, type ValueType } from '../../engine/mapping/record.ts';
import { Kind, type Term } from '../../engine/terms/term.ts';
import { parseTime } from './event-time.ts';
import { isoText, type TimeForm } from './time-forms.ts';
import { WrittenField } from './written-field.ts';

const NUMBER_OR_XSD = /^(?:-?\d+(?:\.\d+)?|\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)$/;

export class TimeValue {
  private readonly fields = new WeakMap<Field, Field>();

  constructor(private readonly form: TimeForm) {}

  /** The text for the default mapping, in which a count stays a number. */
  text(written: string): string {
    return NUMBER_OR_XSD.test(written) ? written : (isoText(written, this.form) ?? written);
  }

  /** The field whose conversion is to be used for one that reads the time. */
  field(field: Field): Field {
    if (field instanceof WrittenField) return field.asTime;
    let own = this.fields.get(field);
    if (own === undefined) {
      own = new Field(field.reference, field.formulation, (text, type) => this.convert(field, text, type), field.at);
      own.recurs = field.recurs;
      this.fields.set(field, own);
    }
    return own;
  }

  private convert(field: Field, text: string, type: ValueType): Term | undefined {
    if (field.convert === defaultValue) return defaultValue(this.text(text));
    const term = field.convert(text, type);
    if (term?.kind !== Kind.Other) return term;
    const time = parseTime(text, undefined, this.form);
    if (time === undefined) return term;
    const iso = isoText(text, this.form);
    const isDate = iso !== undefined && parseTime(iso) === time;
    const mended = field.convert(isDate ? iso : new Date(time).toISOString().replace('.000', ''), 'text');
    return mended?.kind === Kind.DateTime ? mended : term;
  }
}
