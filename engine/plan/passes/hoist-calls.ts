/**
 * Pass: takes out of an expression all that is not a pure function of its row (EXISTS, keyed functions, `RAND`, `NOW`),
 * each into a node of its own below. So a keyed function is called for every solution, even inside an `IF`.
 */
import type { KeyedFunction } from '../../functions/definition.ts';
import { PART } from '../../functions/model-parts.ts';
import type { Expression, Pattern } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { variablesOf } from '../../language/variables.ts';
import { integer } from '../../terms/term.ts';
import type { Node, NodeOf } from '../node.ts';
import type { Planning } from '../planning.ts';

type Call = Expression & { type: 'call' };

export class Hoisting {
  constructor(
    /** Grows as expressions are rewritten. */
    public node: Node,
    private readonly planning: Planning,
    private readonly resolve: (pattern: Pattern) => Node,
  ) {}

  /** The same value as a pure expression over `node`. */
  pure(expression: Expression): Expression {
    if (expression.type === 'exists') {
      const variable = this.planning.fresh('exists');
      const pattern = this.resolve(expression.pattern);
      this.node = { type: 'correlated', input: this.node, pattern, mode: { kind: 'exists', variable } };
      return expression.negated ? call('!', variable) : expressionOf(variable);
    }
    if (expression.type !== 'call') return expression;
    const rewritten = { ...expression, args: expression.args.map((arg) => this.pure(arg)) };
    const timing = timingOf(expression, this.planning);
    if (timing === 'pure') return rewritten;
    const part = this.partOf(rewritten);
    if (part === undefined) return expressionOf(this.hoist(rewritten, timing));
    return call(PART.name, this.earlierStep(rewritten) ?? this.hoist(rewritten, timing), integer(part.index));
  }

  /** A variable that holds the expression's value. */
  variable(expression: Expression): string {
    const pure = this.pure(expression);
    if (pure.type === 'variable') return pure.name;
    const variable = this.planning.fresh('key');
    this.node = { type: 'extend', input: this.node, variable, expression: pure, timing: 'pure' };
    return variable;
  }

  private hoist(expression: Call, timing: NodeOf<'extend'>['timing']): string {
    const solution = expression.name === 'BNODE' && expression.args.length > 0 ? this.solution() : undefined;
    const variable = this.planning.fresh('value');
    this.node = { type: 'extend', input: this.node, variable, expression, timing, solution };
    return variable;
  }

  /** The variable of a call of the same model that sees the same solutions, with the same values as arguments. */
  private earlierStep(later: Call): string | undefined {
    const model = this.partOf(later)?.model;
    const read = variablesOf(later);
    for (let below = this.node; below.type === 'extend' && !read.includes(below.variable); below = below.input) {
      const earlier = below.expression;
      if (earlier.type === 'call' && this.partOf(earlier)?.model === model && areSame(earlier.args, later.args))
        return below.variable;
    }
    return undefined;
  }

  private partOf({ name }: Call): KeyedFunction['part'] {
    const definition = this.planning.options.functions.get(name);
    return definition?.kind === 'keyed' ? definition.part : undefined;
  }

  /** `BNODE("a")` is the same node in every BIND of one solution, so they share a variable that stands for it. */
  private solution(): string {
    for (let below = this.node; below.type === 'extend'; below = below.input) {
      if (below.solution !== undefined) return below.solution;
    }
    return this.variable(call('BNODE'));
  }
}

export function isPure(expression: Expression, planning: Planning): boolean {
  if (expression.type !== 'call') return expression.type !== 'exists';
  return timingOf(expression, planning) === 'pure' && expression.args.every((arg) => isPure(arg, planning));
}

function areSame(some: readonly Expression[], others: readonly Expression[]): boolean {
  return (
    some.length === others.length &&
    some.every((one, i) => {
      const other = others[i];
      if (one.type === 'variable') return other.type === 'variable' && one.name === other.name;
      if (one.type === 'term') return other.type === 'term' && one.term.equals(other.term);
      return one.type === 'call' && other.type === 'call' && one.name === other.name && areSame(one.args, other.args);
    })
  );
}

function timingOf({ name }: Call, planning: Planning): NodeOf<'extend'>['timing'] {
  const definition = planning.options.functions.get(name);
  if (definition?.kind === 'keyed') return 'keyed';
  if (definition?.kind === 'scalar' && definition.model !== undefined && definition.varies === 'row') return 'keyed';
  const varies = definition?.kind === 'scalar' ? definition.varies : undefined;
  // A one-shot query has one report, so what holds for a report is a constant.
  return varies === undefined || (varies === 'report' && planning.oneShot) ? 'pure' : varies;
}
