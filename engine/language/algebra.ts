/**
 * The one algebra that every dialect is translated to: SPARQL 1.1's (https://www.w3.org/TR/sparql11-query/#sparqlAlgebra)
 * with windows.
 *
 * A variable is its name without the `?`. Names that a user cannot write belong to the engine: `_:b` stands for a
 * blank node of a pattern, and `#…` for a value in between, such as an aggregate's.
 */
import type { Place } from '../errors.ts';
import type { Row } from '../terms/row.ts';
import type { Term } from '../terms/term.ts';

/** A constant, or the name of a variable. */
export type Slot = Term | string;

export interface TriplePattern {
  readonly subject: Slot;
  readonly predicate: Slot;
  readonly object: Slot;
  readonly at?: Place;
}

export type Path =
  | { readonly type: 'link'; readonly predicate: Term }
  /** One step forwards over any other predicate. `!(^p)` is the inverse of one. */
  | { readonly type: 'negated'; readonly predicates: readonly Term[] }
  | { readonly type: 'inverse' | 'zeroOrOne' | 'zeroOrMore' | 'oneOrMore'; readonly path: Path }
  | { readonly type: 'sequence' | 'alternative'; readonly paths: readonly Path[] };

export type Expression =
  | { readonly type: 'term'; readonly term: Term }
  | { readonly type: 'variable'; readonly name: string }
  /**
   * `name` is a function's IRI, a built-in's keyword in upper case (`STRLEN`, `BOUND`, `ISIRI`, `IN`, `NOT IN`), or
   * an operator: `|| && ! = != < <= > >= + - * /`, with one argument for the unary `+` and `-`.
   */
  | { readonly type: 'call'; readonly name: string; readonly args: readonly Expression[]; readonly at?: Place }
  | { readonly type: 'exists'; readonly pattern: Pattern; readonly negated: boolean };

export interface AggregateCall {
  readonly variable: string;
  /** `COUNT`, `MEDIAN` and so on, or an IRI. */
  readonly name: string;
  /** None for `COUNT(*)`. The separator of `GROUP_CONCAT` is a constant second argument. */
  readonly args: readonly Expression[];
  readonly distinct: boolean;
  readonly at?: Place;
}

export interface OrderKey {
  readonly expression: Expression;
  readonly descending: boolean;
}

export type Pattern =
  /** With no triples, the pattern that has one empty solution. */
  | { readonly type: 'bgp'; readonly triples: readonly TriplePattern[] }
  | { readonly type: 'path'; readonly subject: Slot; readonly path: Path; readonly object: Slot }
  | { readonly type: 'join'; readonly inputs: readonly Pattern[] }
  | { readonly type: 'union'; readonly inputs: readonly Pattern[] }
  | { readonly type: 'leftJoin'; readonly left: Pattern; readonly right: Pattern; readonly condition?: Expression }
  | { readonly type: 'minus'; readonly left: Pattern; readonly right: Pattern }
  | { readonly type: 'filter'; readonly input: Pattern; readonly condition: Expression }
  | { readonly type: 'extend'; readonly input: Pattern; readonly variable: string; readonly expression: Expression }
  /** One solution for each of the rows in the expression's value. */
  | {
      readonly type: 'unfold';
      readonly input: Pattern;
      readonly variables: readonly string[];
      readonly expression: Expression;
    }
  | { readonly type: 'graph'; readonly name: Slot; readonly input: Pattern }
  /** `WINDOW <w> {…}` and CQELS's `STREAM <s> […] {…}`. A constant is the name of a declared window. */
  | { readonly type: 'window'; readonly name: Slot; readonly input: Pattern }
  | { readonly type: 'values'; readonly variables: readonly string[]; readonly rows: readonly Row[] }
  | {
      readonly type: 'service';
      readonly endpoint: Slot;
      readonly silent: boolean;
      readonly input: Pattern;
      /** `input` as a SPARQL group, braces included, that needs no prefix and no base. */
      readonly text: string;
      readonly at?: Place;
    }
  /** A key that is an expression has been bound by an `extend` below. No key makes one group, even of no rows. */
  | {
      readonly type: 'group';
      readonly input: Pattern;
      readonly keys: readonly string[];
      readonly aggregates: readonly AggregateCall[];
    }
  /** A query or subquery's last steps, in this order: ORDER BY, projection, DISTINCT, OFFSET and LIMIT. */
  | {
      readonly type: 'select';
      readonly input: Pattern;
      readonly order: readonly OrderKey[];
      readonly variables: readonly string[];
      readonly distinct: boolean;
      readonly offset: number;
      /** Infinity where there is none. */
      readonly limit: number;
    };

export type PatternOf<T extends Pattern['type']> = Extract<Pattern, { type: T }>;

/** Durations are whole milliseconds. */
export type WindowShape =
  | { readonly kind: 'time'; readonly range: number; readonly step: number }
  | { readonly kind: 'landmark'; readonly step: number }
  /** `[ALL]` has an infinite range. */
  | { readonly kind: 'trailing'; readonly range: number }
  | { readonly kind: 'count'; readonly unit: 'elements' | 'triples'; readonly size: number; readonly step: number }
  | { readonly kind: 'now' }
  /** `by` is read by the query's patterns on the window, or else by `patterns`. */
  | {
      readonly kind: 'session';
      readonly gap: number;
      readonly by?: string;
      readonly patterns?: readonly TriplePattern[];
    }
  /** `[UNTIL field:level MOVES 0.5]` */
  | { readonly kind: 'delta'; readonly predicate: Term; readonly delta: number }
  /** `[UNTIL field:state "stop"]`, or `[UNTIL field:end]` for any object */
  | { readonly kind: 'marker'; readonly predicate: Term; readonly object?: Term };

export interface WindowDeclaration {
  /** The stream's IRI. A relative one stays as written (`sensors`) unless the query has a BASE. */
  readonly stream: string;
  readonly shape: WindowShape;
  /**
   * Where the content is seen: in the default graph (`FROM STREAM`), as the named graph `name` (`FROM NAMED STREAM`),
   * or in `window` patterns with that name.
   */
  readonly scope: 'default' | 'graph' | 'window';
  readonly name: string;
  readonly at?: Place;
}

/** `FROM` and `FROM NAMED`, or `USING` and `USING NAMED`. */
export interface DatasetClause {
  readonly from: readonly string[];
  readonly fromNamed: readonly string[];
}

export type StreamOperator = 'RSTREAM' | 'ISTREAM' | 'DSTREAM';

export type QueryForm =
  | { readonly type: 'select' }
  | { readonly type: 'ask' }
  /** A blank node of the template is a constant of kind `Blank`, and is made afresh for each solution. */
  | { readonly type: 'construct'; readonly template: readonly TriplePattern[] }
  | { readonly type: 'describe'; readonly targets: readonly Slot[] };

export interface Query {
  readonly type: 'query';
  readonly text: string;
  readonly file?: string;
  readonly base?: string;
  /** The prefixes that the text declares. */
  readonly prefixes: Readonly<Record<string, string>>;
  /** The name after `REGISTER`. */
  readonly name?: string;
  readonly operator: StreamOperator;
  /** What the text says that has no effect, each with its place. */
  readonly warnings: readonly string[];
  readonly form: QueryForm;
  /** For forms other than SELECT, it projects the variables that the form uses. */
  readonly pattern: PatternOf<'select'>;
  readonly dataset: DatasetClause;
  /** None in a one-shot query. */
  readonly windows: readonly WindowDeclaration[];
}

export interface QuadTemplate extends TriplePattern {
  /** Undefined for the default graph. `WITH` has been applied. */
  readonly graph: Slot | undefined;
}

export type UpdateOperation =
  /** Every form of INSERT and DELETE. For the DATA forms, `where` has one empty solution. */
  | {
      readonly type: 'modify';
      readonly remove: readonly QuadTemplate[];
      readonly insert: readonly QuadTemplate[];
      readonly where: PatternOf<'select'>;
      readonly using: DatasetClause;
      readonly with?: Term;
    }
  | { readonly type: 'load'; readonly source: string; readonly into?: Term; readonly silent: boolean }
  | { readonly type: 'clear' | 'drop'; readonly graph: Term | 'default' | 'named' | 'all'; readonly silent: boolean }
  | { readonly type: 'create'; readonly graph: Term; readonly silent: boolean }
  | {
      readonly type: 'add' | 'move' | 'copy';
      readonly from: Term | 'default';
      readonly to: Term | 'default';
      readonly silent: boolean;
    };

export interface Update {
  readonly type: 'update';
  readonly file?: string;
  readonly base?: string;
  readonly prefixes: Query['prefixes'];
  readonly operations: readonly UpdateOperation[];
}
