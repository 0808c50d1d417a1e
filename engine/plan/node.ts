/**
 * The plan between the algebra and the operators. Each pass rewrites a tree of these nodes.
 *
 * Unlike the algebra, a leaf knows where its triples come from, and every expression is pure, except the one call of an
 * `extend` whose timing says otherwise.
 */
import type { Place } from '../errors.ts';
import type { AggregateCall, Expression, Path, Slot, TriplePattern } from '../language/algebra.ts';
import type { TermMap } from '../mapping/model.ts';
import type { StaticGraphs } from '../operators/static-graphs.ts';
import type { Row } from '../terms/row.ts';
import type { Term } from '../terms/term.ts';

/** The active graph of a part of the query. */
export interface Scope {
  readonly windows: readonly number[];
  readonly statics: StaticGraphs | undefined;
  /** Under `GRAPH`: the name of the static graph or of the element. */
  readonly graph: Slot | undefined;
  /** True under `WINDOW`, where `GRAPH` means an element. */
  readonly inWindow: boolean;
}

/** What rules add to a pattern on windows. */
export interface Derivation {
  /** Whether rules join its triples with others, so that the reasoner holds them anyway. */
  readonly isHeld: boolean;
  /** Their names. */
  readonly rules: readonly string[];
  /** Those of the windows' triples that can matter; undefined for all, as where the axioms can change. */
  readonly predicates: readonly Term[] | undefined;
  readonly negates: boolean;
  /** The `field:` predicates in their premises that only a record can give, each with its rule's place. */
  readonly fields: readonly (readonly [predicate: Term, at: Place])[];
  /** If the rules can be folded: the stated patterns that give it. Each has its subject, and its object if a variable. */
  readonly sources: readonly TriplePattern[] | undefined;
}

export interface TripleNode {
  readonly type: 'triple';
  readonly scope: Scope;
  readonly pattern: TriplePattern;
  /** Those of the scope's windows that can match it, and whether its static graphs can. */
  readonly windows: readonly number[];
  readonly stored: boolean;
  readonly derivation?: Derivation;
}

/** What an index look-up can answer. A triple here has no window. */
export type StaticStep =
  | TripleNode
  | { readonly type: 'path'; readonly scope: Scope; readonly subject: Slot; readonly path: Path; readonly object: Slot }
  /** Binds the scope's graph to each name, or checks that it is one. */
  | { readonly type: 'graphs'; readonly scope: Scope };

/** A rule of a mapping that can answer a pattern. */
export interface Choice {
  readonly subject: TermMap;
  readonly object: TermMap;
}

/** `exists` binds its variable to whether there is a match. */
export type OuterMode =
  | { readonly kind: 'optional' }
  | { readonly kind: 'exists'; readonly variable: string }
  /** The `partition` variables must agree, and do not count as shared. */
  | { readonly kind: 'minus'; readonly partition: readonly string[] };

export type Node =
  | StaticStep
  | { readonly type: 'values'; readonly variables: readonly string[]; readonly rows: readonly Row[] }
  /** The distinct values that an outer pattern gives these variables. */
  | { readonly type: 'seed'; readonly variables: readonly string[]; readonly certain: readonly string[] }
  /** With `timed`, its rows are given as elements arrive at that window, each for the windows that it is in. */
  | { readonly type: 'star'; readonly scope: Scope; readonly triples: readonly TripleNode[]; readonly timed?: number }
  | {
      readonly type: 'fused';
      readonly window: number;
      readonly patterns: readonly TriplePattern[];
      /** Each has one choice for each pattern. */
      readonly alternatives: readonly (readonly Choice[])[];
    }
  | { readonly type: 'join' | 'union'; readonly inputs: readonly Node[] }
  | { readonly type: 'filter'; readonly input: Node; readonly condition: Expression }
  | {
      readonly type: 'extend';
      readonly input: Node;
      readonly variable: string;
      readonly expression: Expression;
      readonly timing: 'pure' | 'row' | 'report' | 'keyed';
      /** The variable that stands for the solution, for `BNODE` with a label. */
      readonly solution?: string;
    }
  | {
      readonly type: 'unfold';
      readonly input: Node;
      readonly variables: readonly string[];
      readonly expression: Expression;
    }
  /** `pattern` sees the input's variables. `decorrelate` turns it into an `outer`. */
  | { readonly type: 'correlated'; readonly input: Node; readonly pattern: Node; readonly mode: OuterMode }
  | {
      readonly type: 'outer';
      readonly input: Node;
      readonly right: Node;
      readonly mode: OuterMode;
      readonly condition?: Expression;
      /** The leaf of `right` that is fed from `input`. */
      readonly seed?: NodeOf<'seed'>;
    }
  /** With no input it is a scan; with no mode, a join. */
  | {
      readonly type: 'lookup';
      readonly input: Node | undefined;
      readonly steps: readonly StaticStep[];
      readonly conditions: readonly Expression[];
      readonly mode?: OuterMode;
    }
  /** The transitive closure of the input's pairs, in each graph. */
  | {
      readonly type: 'closure';
      readonly input: Node;
      readonly variables: readonly [from: string, to: string, graph?: string];
      readonly start: Term | undefined;
    }
  | {
      readonly type: 'service';
      readonly input: Node;
      readonly endpoint: Slot;
      readonly silent: boolean;
      readonly text: string;
      readonly variables: readonly string[];
      /** Those that the remote pattern always binds, and so may be sent with it. */
      readonly certain: readonly string[];
      readonly at: Place | undefined;
    }
  | {
      readonly type: 'group';
      readonly input: Node;
      readonly keys: readonly string[];
      /** For `COUNT(DISTINCT *)`, the arguments are the whole row. */
      readonly aggregates: readonly (AggregateCall & { readonly isWholeRow?: boolean })[];
      /** A solution that binds it only makes its group exist. */
      readonly placeholder?: string;
    }
  | {
      readonly type: 'select';
      readonly input: Node;
      readonly variables: readonly string[];
      readonly order: readonly { readonly variable: string; readonly descending: boolean }[];
      readonly distinct: boolean;
      readonly offset: number;
      readonly limit: number;
      readonly partition: readonly string[];
    };

export type NodeOf<T extends Node['type']> = Node & { readonly type: T };

export const UNIT: Node = { type: 'values', variables: [], rows: [[]] };

export function nothing(variables: readonly string[]): Node {
  return { type: 'values', variables, rows: [] };
}

export function join(...nodes: readonly Node[]): Node {
  const inputs = nodes.flatMap((node) => (node.type === 'join' ? node.inputs : node === UNIT ? [] : [node]));
  return inputs.length > 1 ? { type: 'join', inputs } : (inputs[0] ?? UNIT);
}

export function union(inputs: readonly Node[]): Node {
  return inputs.length === 1 ? inputs[0] : { type: 'union', inputs };
}

export function filter(input: Node, ...conditions: readonly Expression[]): Node {
  return conditions.reduce<Node>((below, condition) => ({ type: 'filter', input: below, condition }), input);
}

export function extend(input: Node, variable: string, expression: Expression): Node {
  return { type: 'extend', input, variable, expression, timing: 'pure' };
}

export function project(input: Node, variables: readonly string[], distinct = false): NodeOf<'select'> {
  return { type: 'select', input, variables, order: [], distinct, offset: 0, limit: Infinity, partition: [] };
}

export function isSliced({ offset, limit }: NodeOf<'select'>): boolean {
  return offset > 0 || limit < Infinity;
}

/** The same node over rewritten children. */
export function mapChildren(node: Node, rewrite: (child: Node) => Node): Node {
  if ('inputs' in node) return { ...node, inputs: node.inputs.map(rewrite) };
  if (node.type === 'outer') return { ...node, input: rewrite(node.input), right: rewrite(node.right) };
  if (node.type === 'correlated') return { ...node, input: rewrite(node.input), pattern: rewrite(node.pattern) };
  return 'input' in node && node.input !== undefined ? { ...node, input: rewrite(node.input) } : node;
}

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  mapChildren(node, (child) => children[children.push(child) - 1]);
  return children;
}

export function someNode(node: Node, test: (node: Node) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => someNode(child, test));
}

/** Rewrites the inputs of every join, bottom up. A triple that stands alone is a join of one. */
export function mapJoins(node: Node, rewrite: (inputs: readonly Node[]) => readonly Node[]): Node {
  const inputs = node.type === 'join' ? node.inputs : node.type === 'triple' ? [node] : undefined;
  if (inputs === undefined) return mapChildren(node, (child) => mapJoins(child, rewrite));
  return join(...rewrite(inputs.map((input) => (input.type === 'triple' ? input : mapJoins(input, rewrite)))));
}
