/**
 * Pass: algebra → plan. `GRAPH` and `WINDOW` disappear into the scope of each leaf.
 *
 * `GRAPH ?g {P}` evaluates P once for each graph. Here it is evaluated once for all, with the graph's name as one more
 * variable of every solution, which grouping, LIMIT and MINUS respect.
 */
import type { Expression, Pattern, PatternOf, Slot } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { inScope, isVisible, slotsOf, variablesAmong } from '../../language/variables.ts';
import { iri, Term, TRUE } from '../../terms/term.ts';
import { extend, filter, join, type Node, type NodeOf, nothing, project, type Scope, UNIT, union } from '../node.ts';
import type { Planning } from '../planning.ts';
import { bound, certain } from '../variables.ts';
import { expandPath, graphNames } from './expand-paths.ts';
import { Hoisting, isPure } from './hoist-calls.ts';
import { placeTriple } from './place-triples.ts';

export function resolveGraphs(pattern: PatternOf<'select'>, planning: Planning): NodeOf<'select'> {
  const { windows } = planning.options;
  const defaultGraph = planning.reasoner?.defaultGraph ?? planning.options.defaultGraph;
  const inDefault = [...windows.keys()].filter((window) => windows[window].scope === 'default');
  return new Resolver(
    { windows: inDefault, statics: defaultGraph, graph: undefined, inWindow: false },
    planning,
  ).select(pattern);
}

class Resolver {
  /** The variable that tells the graphs apart, if there is one. */
  private readonly partition: readonly string[];

  constructor(
    private readonly scope: Scope,
    private readonly planning: Planning,
  ) {
    this.partition = variablesAmong([scope.graph]);
  }

  select(pattern: PatternOf<'select'>): NodeOf<'select'> {
    const hoisting = this.hoisting(this.anchored(pattern.input));
    const order = pattern.order.map(({ expression, descending }) => ({
      variable: hoisting.variable(expression),
      descending,
    }));
    const { partition } = this;
    return { ...pattern, input: hoisting.node, variables: [...pattern.variables, ...partition], order, partition };
  }

  private resolve(pattern: Pattern): Node {
    const { scope, planning } = this;
    switch (pattern.type) {
      case 'bgp':
        planning.reasoner?.foresee(pattern.triples, scope);
        return join(...pattern.triples.map((triple) => placeTriple(triple, scope, planning)));
      case 'path':
        return expandPath(pattern.subject, pattern.path, pattern.object, scope, planning);
      case 'join':
        return join(...pattern.inputs.map((input) => this.resolve(input)));
      case 'union':
        return union(pattern.inputs.map((input) => this.resolve(input)));
      case 'leftJoin':
        return this.optional(this.anchored(pattern.left), this.resolve(pattern.right), pattern.condition);
      case 'minus': {
        const mode = { kind: 'minus', partition: this.partition } as const;
        return { type: 'outer', input: this.anchored(pattern.left), right: this.resolve(pattern.right), mode };
      }
      case 'filter':
        return this.filtered(this.resolve(pattern.input), pattern.condition);
      case 'extend':
      case 'unfold': {
        const input = this.resolve(pattern.input);
        const hoisting = this.hoisting(isPure(pattern.expression, planning) ? input : this.anchor(input));
        const expression = hoisting.pure(pattern.expression);
        if (pattern.type === 'extend') return extend(hoisting.node, pattern.variable, expression);
        return { type: 'unfold', input: hoisting.node, variables: pattern.variables, expression };
      }
      case 'values':
        return pattern;
      case 'service': {
        const { endpoint, silent, text, at, input } = pattern;
        const variables = inScope(input).filter(isVisible);
        const always = input.type === 'bgp' ? variablesAmong(input.triples.flatMap(slotsOf)).filter(isVisible) : [];
        return { type: 'service', input: UNIT, endpoint, silent, text, variables, certain: always, at };
      }
      case 'group':
        return this.group(pattern);
      case 'select':
        return this.select(pattern);
      case 'window':
        return this.alternatives(this.inWindows('window', pattern), pattern);
      case 'graph':
        if (scope.inWindow) return this.inGraph(scope, pattern);
        return this.alternatives([...this.inWindows('graph', pattern), ...this.inStaticGraphs(pattern)], pattern);
    }
  }

  private filtered(input: Node, condition: Expression): Node {
    const hoisting = this.hoisting(isPure(condition, this.planning) ? input : this.anchor(input));
    const pure = hoisting.pure(condition);
    return filter(hoisting.node, pure);
  }

  private optional(input: Node, right: Node, condition: Expression | undefined): Node {
    const mode = { kind: 'optional' } as const;
    if (right.type !== 'service' && (condition === undefined || isPure(condition, this.planning))) {
      return { type: 'outer', input, right, mode, condition };
    }
    // The projection keeps the left side's variables out of all but the condition.
    const closed = right.type === 'service' ? right : project(right, bound(right));
    return {
      type: 'correlated',
      input,
      pattern: condition === undefined ? closed : this.filtered(closed, condition),
      mode,
    };
  }

  private group(pattern: PatternOf<'group'>): Node {
    const hoisting = this.hoisting(this.anchored(pattern.input));
    const everything = inScope(pattern.input).filter(isVisible).map(expressionOf);
    const aggregates = pattern.aggregates.map((aggregate) => {
      const isWholeRow = aggregate.distinct && aggregate.args.length === 0;
      return {
        ...aggregate,
        args: isWholeRow ? everything : aggregate.args.map((arg) => hoisting.pure(arg)),
        isWholeRow,
      };
    });
    const keys = [...pattern.keys, ...this.partition];
    if (pattern.keys.length > 0 || keys.length === 0) return { type: 'group', input: hoisting.node, keys, aggregates };
    const placeholder = this.planning.fresh('placeholder');
    const eachGraph = extend(graphNames(this.scope, this.planning), placeholder, expressionOf(TRUE));
    return { type: 'group', input: union([hoisting.node, eachGraph]), keys, aggregates, placeholder };
  }

  private inWindows(kind: 'window' | 'graph', { name, input }: PatternOf<'graph' | 'window'>): Node[] {
    const { windows } = this.planning.options;
    const names = new Set(windows.filter(({ scope }) => scope === kind).map((window) => window.name));
    return [...names]
      .filter((declared) => typeof name === 'string' || name.value === declared)
      .map((declared) => {
        const chosen = [...windows.keys()].filter((i) => windows[i].scope === kind && windows[i].name === declared);
        const scope = { windows: chosen, statics: undefined, graph: undefined, inWindow: kind === 'window' };
        const node = new Resolver(scope, this.planning).resolve(input);
        return typeof name === 'string' ? bindName(node, name, iri(declared)) : node;
      });
  }

  private inStaticGraphs(pattern: PatternOf<'graph'>): Node[] {
    const statics = this.planning.options.namedGraphs;
    return statics === undefined
      ? []
      : [this.inGraph({ windows: [], statics, graph: undefined, inWindow: false }, pattern)];
  }

  private inGraph(outer: Scope, { name, input }: PatternOf<'graph'>): Node {
    // Inside the pattern, the graph's variable is not yet bound. It can stand for the graph where that cannot show.
    const direct = typeof name !== 'string' || input.type === 'bgp' || !occursIn(input, name);
    const graph = direct ? name : this.planning.fresh('graph');
    const scope = { ...outer, graph };
    const node = new Resolver(scope, this.planning).anchored(input);
    if (typeof name !== 'string') return needsTriple(input) ? node : join(node, graphNames(scope, this.planning));
    return direct ? node : bindName(node, name, graph);
  }

  private alternatives(branches: readonly Node[], pattern: Pattern): Node {
    return branches.length === 0 ? nothing(inScope(pattern)) : union(branches);
  }

  private anchored(pattern: Pattern): Node {
    return this.anchor(this.resolve(pattern));
  }

  /** A solution that needs no triple, as from VALUES, holds in every graph. */
  private anchor(node: Node): Node {
    const [graph] = this.partition;
    return graph === undefined || certain(node).includes(graph)
      ? node
      : join(node, graphNames(this.scope, this.planning));
  }

  private hoisting(node: Node): Hoisting {
    return new Hoisting(node, this.planning, (pattern) => this.resolve(pattern));
  }
}

/** The join with one value of a variable. */
function bindName(node: Node, variable: string, value: Slot): Node {
  const variables = bound(node);
  if (!variables.includes(variable)) return extend(node, variable, expressionOf(value));
  const agreeing = filter(node, call('SAMETERM', call('COALESCE', variable, value), value));
  const others = variables.filter((other) => other !== variable);
  return extend(project(agreeing, others), variable, expressionOf(value));
}

/** Errs on the side of true: it looks at every string of the algebra, in subqueries too. */
function occursIn(part: unknown, variable: string): boolean {
  if (typeof part !== 'object' || part === null || part instanceof Term) return part === variable;
  return Object.values(part).some((child) => occursIn(child, variable));
}

function needsTriple(pattern: Pattern): boolean {
  if (pattern.type === 'bgp') return pattern.triples.length > 0;
  if (pattern.type === 'join') return pattern.inputs.some(needsTriple);
  if (pattern.type === 'filter' || pattern.type === 'extend' || pattern.type === 'unfold')
    return needsTriple(pattern.input);
  return (pattern.type === 'leftJoin' || pattern.type === 'minus') && needsTriple(pattern.left);
}
