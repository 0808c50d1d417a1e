/** SPARQL CONSTRUCT queries → rules that derive what the queries construct. */
import { formatPlace, type Place, UsageError } from '../../errors.ts';
import { displayName } from '../../functions/call-site.ts';
import type { FunctionRegistry } from '../../functions/registry.ts';
import type { Pattern, Query, TriplePattern } from '../../language/algebra.ts';
import { parseQuery } from '../../language/parse.ts';
import { inScope, slotsOf, variablesOf } from '../../language/variables.ts';
import { expressionsOf, patternsWithin } from '../../language/walk.ts';
import { Kind } from '../../terms/term.ts';
import type { Rule } from '../rule.ts';
import { type Clause, withoutAliases } from './aliases.ts';
import { checkCalls } from './calls.ts';
import { atomVariables, conjunction } from './parts.ts';
import { MOST_ALTERNATIVES, type ReadOptions, type RuleFile, ruleName } from './rule-file.ts';
import { type Branch, Branching, START } from './sparql-branches.ts';
import type { PathContext } from './sparql-paths.ts';
import { queriesIn } from './sparql-queries.ts';

export function readSparql(source: string, { file, base, functions }: ReadOptions): RuleFile {
  const rules: Rule[] = [];
  const warnings: string[] = [];
  const defined = new Set<string>();
  for (const { text, at, comments } of queriesIn(source, file)) {
    const query = parseQuery(text, { file, base, ...functions.known });
    const template = templateOf(query, functions, at);
    const name = ruleName(comments, at);
    const add = (clause: Clause): void => {
      for (const rule of withoutAliases(clause, context.fresh)) rules.push({ ...rule, name, at });
    };
    let count = 0;
    const context: PathContext = {
      fresh: (variable) => `#${variable}-${count++}`,
      define(predicate, definition) {
        if (defined.has(predicate)) return;
        defined.add(predicate);
        for (const { body, head } of definition()) add({ body, head: head || [] });
      },
      allow(alternatives) {
        if (alternatives <= MOST_ALTERNATIVES) return;
        const advice = 'divide it, or state the rows of VALUES as facts';
        throw new UsageError(`this rule has over ${MOST_ALTERNATIVES} alternatives; ${advice}`, at);
      },
    };
    const branching = new Branching(functions, context);
    const clauses = branching
      .of(query.pattern.input, START)
      .flatMap((branch) => clausesOf(branch, template, branching));
    clauses.forEach(add);
    const [stray] = strayVariables(query.pattern.input);
    if (stray !== undefined) warnings.push(`${formatPlace(at)}: this rule uses ?${stray}, which nothing in it binds`);
    else if (clauses.length === 0) warnings.push(`${formatPlace(at)}: this rule can never derive a triple`);
  }
  return { rules, facts: [], warnings };
}

/** Those of expressions that no part of the pattern binds, as happens when one is misspelt. */
function strayVariables(pattern: Pattern): string[] {
  const parts = patternsWithin(pattern);
  const bound = new Set(parts.flatMap(inScope));
  return parts
    .flatMap(expressionsOf)
    .flatMap(variablesOf)
    .filter((variable) => !bound.has(variable));
}

/** As in CONSTRUCT, a triple with an unbound variable is left out, and the others are made. */
function clausesOf(start: Branch, template: readonly TriplePattern[], branching: Branching): Clause[] {
  // Triples that share a new node must come from one rule. Others need only the values that they use.
  const hasNewNodes = template.flatMap(slotsOf).some((slot) => typeof slot !== 'string' && slot.kind === Kind.Blank);
  return (hasNewNodes ? branching.settle(start, atomVariables(template)) : [start]).flatMap(
    ({ body, bound, deferred }) => {
      const clauses = new Map<string, Clause>();
      for (const triple of template) {
        const unbound = atomVariables([triple])
          .filter((variable) => !bound.has(variable))
          .sort();
        const bindings = [...deferred]
          .filter(([variable]) => unbound.includes(variable))
          .map(([variable, expression]) => ({ variable, expression }));
        if (bindings.length < unbound.length) continue;
        const key = unbound.join(' ');
        clauses.set(key, { body: conjunction(body, { bindings }), head: [...(clauses.get(key)?.head ?? []), triple] });
      }
      return [...clauses.values()];
    },
  );
}

/** Refuses a query that is no rule. */
function templateOf(query: Query, functions: FunctionRegistry, at: Place): readonly TriplePattern[] {
  const { form, pattern, dataset, windows } = query;
  const refuse = (what: string, place: Place = at): never => {
    throw new UsageError(`a rule cannot have ${what}`, place);
  };
  if (form.type !== 'construct')
    throw new UsageError(`a rule is a CONSTRUCT query, not ${form.type.toUpperCase()}`, at);
  if (windows.length > 0) refuse('a window: it applies to the windows of each query; remove the clause', windows[0].at);
  if (query.name !== undefined) refuse('REGISTER; name it with a comment: # rule: NAME');
  if (dataset.from.length + dataset.fromNamed.length > 0) refuse('FROM: it applies to the default graph of each query');
  if (pattern.limit !== Infinity || pattern.offset > 0) refuse('LIMIT or OFFSET; move that to a query');
  for (const part of patternsWithin(pattern.input)) {
    const [what, place] = unsupported(part) ?? [];
    if (what) refuse(`${what}; move that to a query`, place);
    for (const expression of expressionsOf(part)) checkCalls(expression, functions, at);
  }
  const bound = inScope(pattern.input);
  for (const triple of form.template) {
    const unbound = atomVariables([triple]).find((variable) => !bound.includes(variable));
    if (unbound) throw new UsageError(`?${unbound} is in the template, but WHERE does not bind it`, triple.at);
  }
  return form.template;
}

function unsupported(pattern: Pattern): readonly [what: string, at?: Place] | undefined {
  switch (pattern.type) {
    case 'group': {
      const [first] = pattern.aggregates;
      return first ? [`the aggregate ${displayName(first.name)}`, first.at] : ['GROUP BY'];
    }
    case 'select':
      return ['a subquery'];
    case 'graph':
    case 'window':
    case 'unfold':
      return [pattern.type.toUpperCase()];
    case 'service':
      return ['SERVICE', pattern.at];
    default:
      return undefined;
  }
}
