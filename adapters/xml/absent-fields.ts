/** Warns of the fields and iterators that a run names and that find nothing in an XML stream's first records, and of decimal commas. */

import { type DataRecord, Field, type Tree } from '../../engine/mapping/record.ts';
import type { SourceContext } from '../../engine/runtime/source.ts';
import { string } from '../../engine/terms/term.ts';
import { DECIMAL_COMMA } from '../file/doubts.ts';
import { describeField, namedFields } from '../file/field-check.ts';

const SAMPLE = 1000;
const NUMBER_SAMPLE = 20;

export class AbsentFields {
  private absent: Field[];
  private count = 0;
  private looked = 0;
  private file = '';

  constructor(private readonly context: SourceContext) {
    this.absent = namedFields(context).map(
      (one) => new Field(one.reference, one.formulation, string, one.at, one.namespaces),
    );
  }

  look(record: DataRecord, file: string): void {
    if (this.looked++ < NUMBER_SAMPLE && hasDecimalComma(record.tree())) {
      this.looked = NUMBER_SAMPLE;
      this.context.warn(`${file}: numbers with a comma are read as text; write 21.5, not 21,5`);
    }
    if (this.absent.length === 0) return;
    this.file ||= file;
    const tree = record.tree() as object;
    this.absent = this.absent.filter(
      (field) =>
        record.read(field) === undefined &&
        !(field.formulation === 'xpath' ? record.select?.(field).length : field.reference in tree),
    );
    if (++this.count === SAMPLE) this.warn();
  }

  warn(): void {
    if (this.count === 0) return;
    const where = this.count === SAMPLE ? `the first ${SAMPLE} records` : 'any record';
    for (const field of new Set(this.absent.splice(0).map(describeField)))
      this.context.warn(`${this.file}: ${field} finds nothing in ${where}`);
  }
}

function hasDecimalComma(tree: Tree): boolean {
  if (typeof tree === 'string') return DECIMAL_COMMA.test(tree);
  return typeof tree === 'object' && tree !== null && Object.values(tree).some(hasDecimalComma);
}
