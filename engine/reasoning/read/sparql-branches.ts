/**
 * A SPARQL pattern → branches, whose matches together are its solutions: https://www.w3.org/TR/sparql11-query/#sparqlAlgebra
 *
 * Invariant: all matches of a branch bind the same variables. So BOUND and the scope of a FILTER are settled here, and a
 * join is a conjunction. Any other variable in a branch has a name that stands nowhere else.
 */
import { effectiveBoolean } from '../../functions/comparison.ts';
import { constantOf } from '../../functions/expression.ts';
import type { FunctionRegistry } from '../../functions/registry.ts';
import type { Expression, Pattern, PatternOf } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { inScope, mentionedIn, variablesAmong, variablesOf } from '../../language/variables.ts';
import { subexpressions } from '../../language/walk.ts';
import { boolean, FALSE, TRUE } from '../../terms/term.ts';
import type { Body } from '../rule.ts';
import { atomVariables, conjunction, EMPTY, equation, FAILURE, substituteBody } from './parts.ts';
import { type PathContext, pathBodies } from './sparql-paths.ts';

export interface Branch {
  readonly body: Body;
  readonly bound: ReadonlySet<string>;
  /** The variables of BIND, which an error leaves unbound. Until that matters, they stand for their expressions. */
  readonly deferred: ReadonlyMap<string, Expression>;
}

export const START: Branch = { body: EMPTY, bound: new Set(), deferred: new Map() };

function extended(branch: Branch, part: Partial<Body>, variables: Iterable<string> = []): Branch {
  return { ...branch, body: conjunction(branch.body, part), bound: new Set([...branch.bound, ...variables]) };
}

function hasValue(expression: Expression): Expression {
  return call('COALESCE', call('SAMETERM', expression, expression), FALSE);
}

/** The expression in terms of the variables that the branch binds. */
function resolved(expression: Expression, branch: Branch): Expression {
  if (expression.type === 'variable') {
    return branch.bound.has(expression.name) ? expression : (branch.deferred.get(expression.name) ?? FAILURE);
  }
  if (expression.type !== 'call') return expression;
  const args = expression.args.map((arg) => resolved(arg, branch));
  if (expression.name !== 'BOUND') return { ...expression, args };
  return args[0].type === 'variable' ? expressionOf(TRUE) : hasValue(args[0]);
}

function replaced(expression: Expression, part: Expression, value: Expression): Expression {
  if (expression === part) return value;
  if (expression.type !== 'call') return expression;
  return { ...expression, args: expression.args.map((arg) => replaced(arg, part, value)) };
}

export class Branching {
  constructor(
    private readonly functions: FunctionRegistry,
    private readonly context: PathContext,
  ) {}

  /** `outer` has no body. It holds the variables that an EXISTS sees from outside. */
  of(pattern: Pattern, outer: Branch): Branch[] {
    switch (pattern.type) {
      case 'bgp':
        return [extended(outer, { atoms: pattern.triples }, atomVariables(pattern.triples))];
      case 'path': {
        const { subject, path, object } = pattern;
        const bodies = pathBodies(subject, path, object, this.context);
        return this.each(bodies, (body) => [extended(outer, body, variablesAmong([subject, object]))]);
      }
      case 'values':
        return this.each(pattern.rows, (row) => {
          const given = pattern.variables.flatMap((variable, i) =>
            row[i] ? [{ variable, expression: expressionOf(row[i]) }] : [],
          );
          return [
            extended(
              outer,
              { bindings: given },
              given.map(({ variable }) => variable),
            ),
          ];
        });
      case 'union':
        return this.each(pattern.inputs, (input) => this.of(input, outer));
      case 'join':
        return pattern.inputs
          .map((input) => this.of(input, outer))
          .reduce((lefts, rights) => this.each(lefts, (left) => this.each(rights, (right) => this.join(left, right))));
      case 'filter':
        return this.each(this.of(pattern.input, outer), (branch) => this.filter(branch, pattern.condition));
      case 'extend':
        return this.each(this.of(pattern.input, outer), (branch) => this.bind(branch, pattern));
      case 'leftJoin':
      case 'minus': {
        const rights = this.of(pattern.right, outer);
        const shared = inScope(pattern.right);
        if (pattern.type === 'leftJoin' && pattern.condition) shared.push(...variablesOf(pattern.condition));
        const lefts = this.each(this.of(pattern.left, outer), (left) => this.settle(left, shared));
        return this.each(lefts, (left) =>
          pattern.type === 'minus' ? [this.minus(left, rights, outer)] : this.optional(left, rights, pattern.condition),
        );
      }
      default:
        throw new Error(`a ${pattern.type} pattern has no branches`);
    }
  }

  /** Divides a branch by whether each of these variables, if it is deferred, has a value. */
  settle(start: Branch, variables: Iterable<string>): Branch[] {
    let branches = [start];
    for (const variable of variables) {
      branches = this.each(branches, (branch) => {
        const expression = branch.deferred.get(variable);
        if (expression === undefined) return [branch];
        const rest = { ...branch, deferred: new Map([...branch.deferred].filter(([name]) => name !== variable)) };
        const valued = extended(rest, equation(variable, expression), [variable]);
        return expression.type === 'variable'
          ? [valued]
          : [valued, ...this.test(rest, call('!', hasValue(expression)))];
      });
    }
    return branches;
  }

  private each<T>(items: readonly T[], make: (item: T) => Branch[]): Branch[] {
    const branches: Branch[] = [];
    for (const item of items) this.context.allow(branches.push(...make(item)));
    return branches;
  }

  private join(a: Branch, b: Branch): Branch[] {
    const names = ({ bound, deferred }: Branch): string[] => [...bound, ...deferred.keys()];
    // A variable that both defer in the same way is one that an EXISTS sees from outside.
    const shared = names(a).filter((name) => names(b).includes(name) && a.deferred.get(name) !== b.deferred.get(name));
    return this.each(this.settle(a, shared), (left) =>
      this.settle(b, shared).map((right) => ({
        ...extended(left, right.body, right.bound),
        deferred: new Map([...left.deferred, ...right.deferred]),
      })),
    );
  }

  private optional(left: Branch, rights: readonly Branch[], condition: Expression | undefined): Branch[] {
    const joined = this.each(rights, (right) => this.join({ ...left, body: EMPTY }, right));
    const matches = condition ? this.each(joined, (branch) => this.filter(branch, condition)) : joined;
    return [
      ...matches.map((match) => ({ ...match, body: conjunction(left.body, match.body) })),
      extended(left, { absent: matches.map((match) => this.apart(match, left)) }),
    ];
  }

  private minus(left: Branch, rights: readonly Branch[], outer: Branch): Branch {
    const absent = this.each(rights, (right) => this.settle(right, left.bound))
      .filter((right) => [...right.bound].some((name) => left.bound.has(name) && !outer.bound.has(name)))
      .map((right) => this.apart(right, left));
    return extended(left, { absent });
  }

  private bind(start: Branch, { variable, expression }: PatternOf<'extend'>): Branch[] {
    return this.decide(start, expression, (branch, value) => {
      // Only inside EXISTS can the variable have a value already.
      if (branch.bound.has(variable))
        return this.test(branch, call('COALESCE', call('SAMETERM', variable, value), TRUE));
      return [{ ...branch, deferred: new Map([...branch.deferred, [variable, value]]) }];
    });
  }

  private filter(start: Branch, condition: Expression): Branch[] {
    if (condition.type === 'call' && condition.name === '&&') {
      return condition.args.reduce(
        (branches, arg) => this.each(branches, (branch) => this.filter(branch, arg)),
        [start],
      );
    }
    // As a union, `a || EXISTS { … }` needs no negation.
    if (
      condition.type === 'call' &&
      condition.name === '||' &&
      subexpressions(condition).some(({ type }) => type === 'exists')
    ) {
      return this.each(condition.args, (arg) => this.filter(start, arg));
    }
    return this.decide(start, condition, (branch, value) => this.test(branch, value));
  }

  /** Divides a branch by the outcome of each EXISTS in an expression, and goes on with what is left of it. */
  private decide(
    start: Branch,
    expression: Expression,
    use: (branch: Branch, value: Expression) => Branch[],
  ): Branch[] {
    const exists = subexpressions(expression).find((part) => part.type === 'exists');
    if (exists === undefined) return use(start, resolved(expression, start));
    return this.each(this.settle(start, mentionedIn(exists.pattern)), (branch) => {
      const matches = this.of(exists.pattern, { ...branch, body: EMPTY }).map((match) => this.apart(match, branch));
      const given = (part: Partial<Body>, found: boolean): Branch[] =>
        this.decide(
          extended(branch, part),
          replaced(expression, exists, expressionOf(boolean(found !== exists.negated))),
          use,
        );
      return [...this.each(matches, (match) => given(match, true)), ...given({ absent: matches }, false)];
    });
  }

  private test(branch: Branch, condition: Expression): Branch[] {
    if (variablesOf(condition).length > 0) return [extended(branch, { conditions: [condition] })];
    return effectiveBoolean(constantOf(condition, this.functions, undefined)) ? [branch] : [];
  }

  /** The inner body, with new names for the variables that the outer one does not bind. */
  private apart(inner: Branch, outer: Branch): Body {
    const own = [...inner.bound].filter((name) => !outer.bound.has(name));
    const names = new Map(own.map((name) => [name, this.context.fresh(name)]));
    return substituteBody(inner.body, (name) => names.get(name) ?? name);
  }
}
