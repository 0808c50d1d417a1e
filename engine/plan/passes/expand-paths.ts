/**
 * Pass: property paths over windows become joins, unions and closures of triple patterns
 * (https://www.w3.org/TR/sparql11-query/#PropertyPathPatterns). Paths on static data alone are walked instead.
 */
import type { Path, Slot } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { termOf, variablesAmong } from '../../language/variables.ts';
import { isNullable } from '../../operators/path-walk.ts';
import type { Term } from '../../terms/term.ts';
import { extend, filter, join, type Node, project, type Scope, someNode, union } from '../node.ts';
import type { Planning } from '../planning.ts';
import { placeTriple } from './place-triples.ts';

export function expandPath(subject: Slot, path: Path, object: Slot, scope: Scope, planning: Planning): Node {
  const walked: Node = { type: 'path', scope, subject, path, object };
  if (scope.windows.length === 0 && scope.statics !== undefined) return walked;
  const expanded = new Expansion(scope, planning).between(subject, path, object);
  const windowed = someNode(expanded, (node) => node.type === 'triple' && node.windows.length > 0);
  return windowed || scope.statics === undefined ? expanded : walked;
}

class Expansion {
  constructor(
    private readonly scope: Scope,
    private readonly planning: Planning,
  ) {}

  between(subject: Slot, path: Path, object: Slot): Node {
    switch (path.type) {
      case 'link':
        return this.triple(subject, path.predicate, object);
      case 'negated': {
        const predicate = this.planning.fresh('predicate');
        const edges = filter(this.triple(subject, predicate, object), call('NOT IN', predicate, ...path.predicates));
        return project(edges, this.variables(subject, object));
      }
      case 'inverse':
        return this.between(object, path.path, subject);
      case 'alternative':
        return union(path.paths.map((branch) => this.between(subject, branch, object)));
      case 'sequence': {
        const joints = [subject, ...path.paths.slice(1).map(() => this.planning.fresh('joint')), object];
        return join(...path.paths.map((step, i) => this.between(joints[i], step, joints[i + 1])));
      }
      default: {
        const longer =
          path.type === 'zeroOrOne'
            ? this.between(subject, path.path, object)
            : this.closure(subject, path.path, object);
        const hasZero = path.type !== 'oneOrMore' || (isNullable(path.path) && path.path.type !== 'sequence');
        return hasZero
          ? project(union([this.zeroLength(subject, object), longer]), this.variables(subject, object), true)
          : longer;
      }
    }
  }

  private closure(subject: Slot, path: Path, object: Slot): Node {
    if (typeof subject === 'string' && typeof object !== 'string')
      return this.closure(object, { type: 'inverse', path }, subject);
    const [from, to] = [this.planning.fresh('from'), this.planning.fresh('to')];
    const { graph } = this.scope;
    const variables = typeof graph === 'string' ? ([from, to, graph] as const) : ([from, to] as const);
    const pairs: Node = { type: 'closure', input: this.between(from, path, to), variables, start: termOf(subject) };
    return this.named(pairs, [from, to], [subject, object]);
  }

  private zeroLength(subject: Slot, object: Slot): Node {
    const node = this.planning.fresh('node');
    const known: Term | undefined = termOf(subject) ?? termOf(object);
    const any = (): string => this.planning.fresh('any');
    let nodes: Node;
    if (known === undefined) nodes = union([this.triple(node, any(), any()), this.triple(any(), any(), node)]);
    else nodes = extend(graphNames(this.scope, this.planning), node, expressionOf(known));
    return this.named(project(nodes, this.variables(node), true), [node, node], [subject, object]);
  }

  /** Gives the two ends of `pairs` the pattern's own variables, or holds them to its constants. */
  private named(pairs: Node, ends: readonly string[], slots: readonly Slot[]): Node {
    let node = pairs;
    for (const [i, slot] of slots.entries()) {
      const isNew = typeof slot === 'string' && slots.indexOf(slot) === i && slot !== this.scope.graph;
      node = isNew ? extend(node, slot, expressionOf(ends[i])) : filter(node, call('SAMETERM', ends[i], slot));
    }
    return project(node, this.variables(...slots));
  }

  private triple(subject: Slot, predicate: Slot, object: Slot): Node {
    return placeTriple({ subject, predicate, object }, this.scope, this.planning);
  }

  private variables(...slots: Slot[]): string[] {
    return variablesAmong([...slots, this.scope.graph]);
  }
}

/** One solution for each graph that the scope can mean. */
export function graphNames(scope: Scope, planning: Planning): Node {
  if (scope.graph === undefined) return join();
  if (!scope.inWindow) return { type: 'graphs', scope };
  const [subject, predicate, object] = ['s', 'p', 'o'].map((hint) => planning.fresh(hint));
  return project(placeTriple({ subject, predicate, object }, scope, planning), variablesAmong([scope.graph]), true);
}
