/** `qf:vector(?position, ?value)`: a group's numbers as a JSON array, in the order of their positions. */
import { literal } from '../../terms/literal.ts';
import { Kind } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import { type Fold, KeptRows } from '../aggregate/kept-rows.ts';
import type { AggregateFunction, Value } from '../definition.ts';
import { RDF_JSON } from '../json-rows.ts';

/** It is given distinct rows, in term order. */
class Vector implements Fold {
  private readonly numbers: number[] = [];
  private position: Value = undefined;
  private isWrong = false;

  add([position, value]: readonly Value[]): void {
    const number = value?.isNumeric || value?.kind === Kind.Boolean ? value.number : Number.NaN;
    if (position === undefined || !Number.isFinite(number)) this.isWrong = true;
    else if (this.position?.equals(position) !== true) this.numbers.push(number);
    else if (number !== this.numbers.at(-1)) this.isWrong = true;
    this.position = position;
  }

  result(): Value {
    return this.isWrong ? undefined : literal(JSON.stringify(this.numbers), RDF_JSON);
  }
}

export const VECTOR: AggregateFunction = {
  kind: 'aggregate',
  name: `${QF}vector`,
  arity: [2, 2],
  removes: true,
  prepare: () => () => new KeptRows({ create: () => new Vector(), removes: false, distinct: true }),
};
