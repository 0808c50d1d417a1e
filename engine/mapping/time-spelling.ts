/**
 * The time field, for a fused scan that asks only whether two records of one instant write it alike.
 *
 * The instant settles the digits of an ISO time's seconds and milliseconds, so they are left out. What remains changes
 * once a minute and not with every record, which lets a reader give the same term again. It serves the sliding benchmark.
 */
import { string } from '../terms/term.ts';
import { DerivedField, type Field } from './record.ts';

const SECONDS = /^(\d{4}-\d\d-\d\d.\d\d:\d\d:)\d\d(\.\d{3})?/;

export class TimeSpelling extends DerivedField {
  override recurs = false;

  constructor(written: Field) {
    super(written, ({ value }) =>
      string(value.replace(SECONDS, (_, minute, fraction) => minute + (fraction ? 'ss.sss' : 'ss'))),
    );
  }
}
