/** From the rows that a plan gives to what its query answers. */
import type { Query } from '../../language/algebra.ts';
import { Bag } from '../../operators/bag.ts';
import { instantiate } from '../../operators/template.ts';
import type { Plan } from '../../plan/plan.ts';
import type { Row, Triple } from '../../terms/row.ts';
import { Kind } from '../../terms/term.ts';
import type { Answer, AnswerShape } from '../sink.ts';

export function shapeOf({ form, pattern }: Query): AnswerShape {
  if (form.type === 'select') return { form: 'select', variables: pattern.variables };
  return form.type === 'ask' ? { form: 'ask', variables: ['boolean'] } : { form: 'graph', variables: [] };
}

/** Makes one answer, which may come in parts. */
export class AnswerMaker {
  private readonly seen = new Bag();
  private solutions = 0;

  constructor(
    private readonly shape: AnswerShape,
    private readonly template: Plan['template'],
    /** The start of the labels of the template's blank nodes. */
    private readonly label: () => string,
  ) {}

  part(rows: readonly Row[]): Answer {
    const { shape, template } = this;
    if (shape.form !== 'graph') return { ...shape, rows, triples: [] };
    if (template === undefined) return { ...shape, rows: [], triples: rows as readonly Triple[] };
    const label = this.label();
    const triples = rows.flatMap((solution) => {
      const own = `${label}_${this.solutions++}`;
      // A triple with one of this solution's blank nodes can repeat only here, so it need not be remembered.
      const local = new Bag();
      return instantiate(template, solution, own)
        .map((quad): Triple => [quad[0], quad[1], quad[2]])
        .filter((triple) => {
          const isOwn = triple.some((term) => term.kind === Kind.Blank && term.value.startsWith(`${own}_`));
          return (isOwn ? local : this.seen).add(triple, 1) === 1;
        });
    });
    return { ...shape, rows: [], triples };
  }
}
