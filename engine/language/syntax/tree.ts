/** The syntax tree: Traqula's, with the nodes that the stream dialects add. Names are still as they were written. */
import type { Localized, ParserRule, SourceLocationSource } from '@traqula/core';
import type * as Sparql from '@traqula/rules-sparql-1-1';
import type { StreamOperator, WindowDeclaration, WindowShape } from '../algebra.ts';
import type { SourceText } from '../source-text.ts';
import type { Token } from './tokens.ts';

export interface Registration extends Localized {
  /** Undefined for `REGISTER QUERY` and `REGISTER STREAM`. */
  readonly operator: StreamOperator | undefined;
  readonly name: Sparql.TermIri | string;
  readonly every: number | undefined;
}

export type ShapeNode =
  | Exclude<WindowShape, { kind: 'delta' | 'marker' }>
  | { readonly kind: 'delta'; readonly predicate: Sparql.TermIri; readonly delta: number }
  | { readonly kind: 'marker'; readonly predicate: Sparql.TermIri; readonly object?: Sparql.GraphTerm };

/** A `FROM` clause that declares a window, or the head of CQELS's `STREAM <s> […] {…}`. */
export interface WindowClause extends Localized {
  readonly scope: WindowDeclaration['scope'];
  readonly name?: Sparql.TermIri;
  readonly stream: Sparql.TermIri;
  readonly shape: ShapeNode;
}

export interface WindowPattern extends Localized {
  readonly type: 'pattern';
  readonly subType: 'window';
  readonly name: Sparql.TermIri | Sparql.TermVariable | WindowClause;
  readonly patterns: readonly PatternNode[];
}

export interface UnfoldPattern extends Localized {
  readonly type: 'pattern';
  readonly subType: 'unfold';
  readonly expression: Sparql.Expression;
  readonly variables: readonly Sparql.TermVariable[];
}

export type PatternNode = Sparql.Pattern | WindowPattern | UnfoldPattern;

/** What the rules note beside the tree, in the order of the text. */
export interface StreamSyntax {
  registration?: Registration;
  /** The word after `SELECT` or `CONSTRUCT`. */
  formOperator?: Localized & { readonly operator: StreamOperator };
  /** Every `FROM` clause, of a graph or of a window. */
  readonly fromClauses: Localized[];
  readonly windowClauses: WindowClause[];
  readonly streamClauses: WindowClause[];
}

export interface RuleContext extends Sparql.SparqlContext {
  readonly source: SourceText;
  readonly noted: StreamSyntax;
}

export type Rule<T, Args extends unknown[] = []> = ParserRule<RuleContext, string, T, Args>;

export interface Syntax extends StreamSyntax {
  readonly source: SourceText;
  readonly tokens: readonly Token[];
  readonly tree: Sparql.SparqlQuery;
}

/** Where a node stands in the text. The end is exclusive. Nodes that the parser makes up have no place. */
export function spanOf(node: Localized): { readonly start: number; readonly end: number } {
  return node.loc as SourceLocationSource;
}
