/** UNFOLD: one row for each of the rows in a value. It keeps nothing, since a row that leaves unfolds as it did before. */
import type { Value } from '../functions/definition.ts';
import { unfold } from '../functions/unfolding.ts';
import { pick, type Row } from '../terms/row.ts';
import { type Batch, Operator } from './operator.ts';

export class Unfold extends Operator {
  private readonly columns: readonly number[];

  constructor(
    private readonly evaluate: (row: Row) => Value,
    private readonly kept: readonly number[],
    /** The columns of the value's rows that follow the kept ones. */
    private readonly taken: readonly number[],
  ) {
    super();
    this.columns = [...kept, ...taken.map(() => -1)];
  }

  protected override push({ rows, weights, size }: Batch): void {
    const { kept, taken, columns } = this;
    for (let i = 0; i < size; i++) {
      for (const values of unfold(this.evaluate(rows[i]))) {
        const row = pick(rows[i], columns);
        for (let j = 0; j < taken.length; j++) row[kept.length + j] = values[taken[j]];
        this.emit(row, weights[i]);
      }
    }
  }
}
