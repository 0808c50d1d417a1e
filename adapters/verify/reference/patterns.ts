/**
 * The algebra, evaluated as its definition reads: https://www.w3.org/TR/sparql11-query/#sparqlAlgebraEval
 *
 * Invariant: every solution extends `outer`, which holds the values that an enclosing EXISTS has substituted.
 */
import { unfold } from '../../../engine/functions/unfolding.ts';
import type { AggregateCall, Pattern, PatternOf, Slot } from '../../../engine/language/algebra.ts';
import { inScope, isVisible, slotsOf } from '../../../engine/language/variables.ts';
import { pick, type Row } from '../../../engine/terms/row.ts';
import { RowMap } from '../../../engine/terms/row-map.ts';
import { integer, type Term } from '../../../engine/terms/term.ts';
import type { Graph, Scope, WindowDataset } from '../dataset.ts';
import { Aggregates } from './aggregates.ts';
import { distinctRows, groupBy } from './bags.ts';
import { type Exists, type ExpressionContext, Expressions } from './expressions.ts';
import { slice, sortIntoTies, type Tier } from './ordering.ts';
import { isNode, nodesOf, reach } from './paths.ts';
import { bind, expand, merge, partners } from './solutions.ts';

export class Patterns {
  private readonly expressions: Expressions;
  private readonly aggregates: Aggregates;
  /** Inputs of SELECT and GROUP BY that involve no choice, so that trying another choice repeats little work. */
  private readonly settled = new Map<Pattern, Map<Scope, readonly Row[]>>();
  /** A subquery has one result in an answer, however many solutions an EXISTS around it tests. */
  private readonly subqueries = new Map<Pattern, Map<Scope, { rows: readonly Row[]; chosen: boolean }>>();
  private choicesReused = 0;

  constructor(
    private readonly dataset: WindowDataset,
    private readonly context: ExpressionContext,
    shownOnly: ReadonlySet<AggregateCall>,
  ) {
    this.expressions = new Expressions(context);
    this.aggregates = new Aggregates(this.expressions, context.choices, shownOnly);
  }

  /** The answer under the current choices. Its rows have the projected variables, in their order. */
  answer(pattern: PatternOf<'select'>): Tier[] {
    this.subqueries.clear();
    return this.select(pattern, this.dataset);
  }

  /** Grows whenever a result depends on a choice. */
  private get choicesMet(): number {
    return this.context.choices.made + this.choicesReused;
  }

  private subquery(pattern: PatternOf<'select'>, scope: Scope): readonly Row[] {
    const known = this.subqueries.get(pattern) ?? new Map();
    this.subqueries.set(pattern, known);
    const earlier = known.get(scope);
    if (earlier?.chosen) this.choicesReused++;
    if (earlier) return earlier.rows;
    const before = this.choicesMet;
    const rows = expand(this.select(pattern, scope), (tier) => this.context.choices.pickRows(tier.rows, tier.take));
    known.set(scope, { rows, chosen: this.choicesMet > before });
    return rows;
  }

  private select(pattern: PatternOf<'select'>, scope: Scope): Tier[] {
    const { columns, choices, observe } = this.context;
    const projected = pattern.variables.map((variable) => columns.of(variable));
    const items = this.remembered(pattern.input, scope).map((solution) => ({
      row: pick(solution, projected),
      keys: pattern.order.map((key) => this.expressions.value(key.expression, solution, this.exists(scope))),
    }));
    for (const i of pattern.order.keys()) observe?.({ type: 'sort', values: items.map(({ keys }) => keys[i]) });
    const ties = sortIntoTies(
      items,
      pattern.order.map((key) => key.descending),
    ).map((tie) => tie.map(({ row }) => row));
    if (!pattern.distinct) return slice(ties, pattern.offset, pattern.limit);
    choices.doubtCloseCalls(ties.flat());
    const seen = new RowMap<true>();
    return slice(
      ties.map((rows) => distinctRows(rows, seen)),
      pattern.offset,
      pattern.limit,
    );
  }

  private solutions(pattern: Pattern, scope: Scope, outer: Row): readonly Row[] {
    const solutions = this.evaluate(pattern, scope, outer);
    this.context.observe?.({ type: 'pattern', pattern, graph: scope.graph, solutions });
    return solutions;
  }

  private evaluate(pattern: Pattern, scope: Scope, outer: Row): readonly Row[] {
    const { columns, choices } = this.context;
    const of = (input: Pattern): readonly Row[] => this.solutions(input, scope, outer);
    const exists = this.exists(scope);
    this.doubtSubstitution(pattern, outer);
    switch (pattern.type) {
      case 'bgp':
        return this.basic(pattern.triples.map(slotsOf), scope.graph, outer);
      case 'path':
        return this.path(pattern, scope.graph, outer);
      case 'join':
        return pattern.inputs.map(of).reduce((left, right) => {
          const compatible = partners(left, right, choices);
          return expand(left, (row) => compatible(row).map((other) => merge(row, other)));
        });
      case 'union':
        return expand(pattern.inputs, of);
      case 'leftJoin': {
        const { condition } = pattern;
        const left = of(pattern.left);
        const compatible = partners(left, of(pattern.right), choices);
        return expand(left, (row) => {
          const joined = compatible(row).map((other) => merge(row, other));
          const kept = joined.filter((solution) => !condition || this.expressions.holds(condition, solution, exists));
          return kept.length > 0 ? kept : [row];
        });
      }
      case 'minus': {
        const left = of(pattern.left);
        const compatible = partners(left, of(pattern.right), choices);
        return left.filter(
          (row) => !compatible(row).some((other) => row.some((term, i) => term && other[i] && !outer[i])),
        );
      }
      case 'filter':
        return of(pattern.input).filter((row) => this.expressions.holds(pattern.condition, row, exists));
      case 'extend':
        return expand(of(pattern.input), (row) =>
          columns.unify(row, [pattern.variable], [this.expressions.value(pattern.expression, row, exists)]),
        );
      case 'unfold':
        return expand(of(pattern.input), (row) =>
          expand(unfold(this.expressions.value(pattern.expression, row, exists)), (values) =>
            columns.unify(row, pattern.variables, values),
          ),
        );
      case 'graph':
      case 'window': {
        const wanted = columns.resolve(pattern.name, outer);
        const graphs = pattern.type === 'graph' ? scope.named() : this.dataset.windows;
        return expand(
          graphs.filter(({ name }) => wanted?.equals(name) ?? true),
          (graph) =>
            expand(this.solutions(pattern.input, graph, outer), (row) =>
              columns.unify(row, [pattern.name], [graph.name]),
            ),
        );
      }
      case 'values':
        return expand(pattern.rows, (row) => columns.unify(outer, pattern.variables, row));
      case 'group':
        return this.group(pattern, scope);
      case 'select':
        return expand(this.subquery(pattern, scope), (row) => columns.unify(outer, pattern.variables, row));
      case 'service':
        throw new Error('the reference cannot call a SERVICE');
    }
  }

  private exists(scope: Scope): Exists {
    return (pattern, solution) => this.solutions(pattern, scope, solution).length > 0;
  }

  /** https://github.com/w3c/sparql-dev/blob/main/SEP/SEP-0007/sep-0007.md lists where substitution is ill-defined. */
  private doubtSubstitution(pattern: Pattern, outer: Row): void {
    if (outer.length === 0) return;
    const substituted = (variable: string): boolean => outer[this.context.columns.of(variable)] !== undefined;
    if (
      (pattern.type === 'select' && [...pattern.variables, ...inScope(pattern.input)].some(substituted)) ||
      (pattern.type === 'minus' && inScope(pattern.right).some(substituted)) ||
      (pattern.type === 'extend' && substituted(pattern.variable)) ||
      (pattern.type === 'unfold' && pattern.variables.some(substituted))
    ) {
      this.context.choices.doubt = 'SPARQL does not settle how EXISTS passes a variable to a subquery, MINUS or BIND';
    }
  }

  /** Takes next a triple pattern that shares a variable with those before it, to avoid cross products. */
  private basic(triples: Slot[][], graph: Graph, outer: Row): readonly Row[] {
    const { columns } = this.context;
    let rows = [outer];
    while (triples.length > 0 && rows.length > 0) {
      const [first] = rows;
      const linked = triples.findIndex((slots) =>
        slots.some((slot) => typeof slot === 'string' && first[columns.of(slot)]),
      );
      const [slots] = triples.splice(Math.max(linked, 0), 1);
      rows = expand(rows, (row) =>
        expand(graph.match(slots.map((slot) => columns.resolve(slot, row))), (triple) =>
          columns.unify(row, slots, triple),
        ),
      );
    }
    return rows;
  }

  private path({ subject, path, object }: PatternOf<'path'>, graph: Graph, outer: Row): Row[] {
    const { columns } = this.context;
    const backwards = !columns.resolve(subject, outer) && !!columns.resolve(object, outer);
    const slots = backwards ? [object, subject] : [subject, object];
    const [start, end] = slots.map((slot) => columns.resolve(slot, outer));
    if (
      slots.some((slot, i) => typeof slot === 'string' && [start, end][i] && !isNode(graph, [start, end][i] as Term))
    ) {
      this.context.choices.doubt = 'SPARQL does not settle whether EXISTS makes a path of length zero match any term';
    }
    return expand(start ? [start] : nodesOf(graph), (from) =>
      expand(reach(graph, path, from, backwards, { start: !!start, end }), (to) =>
        columns.unify(outer, slots, [from, to]),
      ),
    );
  }

  private group({ input, keys, aggregates }: PatternOf<'group'>, scope: Scope): Row[] {
    const { columns, choices } = this.context;
    const keyColumns = keys.map((key) => columns.of(key));
    const rows = this.remembered(input, scope);
    choices.doubtCloseCalls(rows.map((row) => pick(row, keyColumns)));
    if (keys.length === 0 && rows.length === 0) this.context.observe?.({ type: 'emptyGroup', input });
    const groups = keys.length === 0 ? [{ key: [], value: rows }] : [...groupBy(rows, (row) => pick(row, keyColumns))];
    const visible = inScope(input)
      .filter(isVisible)
      .map((variable) => columns.of(variable));
    return groups.map(({ key, value }) =>
      aggregates.reduce(
        (row, call) => bind(row, columns.of(call.variable), this.aggregate(call, value, visible, scope)),
        columns.unify([], keys, key)[0],
      ),
    );
  }

  private aggregate(
    call: AggregateCall,
    group: readonly Row[],
    visible: readonly number[],
    scope: Scope,
  ): Term | undefined {
    const [argument, parameter] = call.args;
    const value = (row: Row): Row => [this.expressions.value(argument, row, this.exists(scope))];
    const all = group.map(argument ? value : (row) => pick(row, visible));
    if (call.distinct) this.context.choices.doubtCloseCalls(all);
    const rows = call.distinct ? distinctRows(all) : all;
    if (!argument) return integer(rows.length);
    const values = rows.map(([term]) => term);
    this.context.observe?.({ type: 'aggregate', call, values });
    return this.aggregates.result(call, values, parameter && this.expressions.value(parameter, [], this.exists(scope)));
  }

  private remembered(pattern: Pattern, scope: Scope): readonly Row[] {
    const known = this.settled.get(pattern) ?? new Map<Scope, readonly Row[]>();
    this.settled.set(pattern, known);
    const before = this.choicesMet;
    const rows = known.get(scope) ?? this.solutions(pattern, scope, []);
    if (this.choicesMet === before) known.set(scope, rows);
    return rows;
  }
}
