/**
 * Where Oxigraph 0.5 is known to depart from SPARQL 1.1, or to choose otherwise than Quadrill where SPARQL allows it.
 * Each gap has a test that shows the departure, so one that a new version closes is noticed.
 */
import type { Expression, Path, Pattern, Query, Slot } from '../../engine/language/algebra.ts';
import { isRelativeIri } from '../../engine/language/resolve-iri.ts';
import { inScope, isVisible, slotsOf, variablesOf } from '../../engine/language/variables.ts';
import { expressionsOf, inputsOf, patternsWithin } from '../../engine/language/walk.ts';
import { Kind, type Term } from '../../engine/terms/term.ts';
import { XSD } from '../../engine/terms/vocabulary.ts';
import { callsWithin } from './algebra-walk.ts';
import { gapInCall, gapInNumbers, gapInOrder } from './function-gaps.ts';
import type { Observation } from './reference/observation.ts';
import { isNode } from './reference/paths.ts';

/** Why Oxigraph is not asked at all, if there is a reason. */
export function beyondOxigraph(query: Query, hasNamedGraphs: boolean): string | undefined {
  for (const { name } of callsWithin(query.pattern)) {
    if (name === 'NOW') return "Oxigraph's NOW() cannot be set";
    if (name.includes(':') && !name.startsWith(XSD)) return `Oxigraph lacks <${name}>`;
  }
  if (holds(query.pattern, 'unfold')) return 'Oxigraph lacks UNFOLD';
  const windows = query.windows.filter(({ scope }) => scope === 'window').map(({ name }) => name);
  const mixes = (pattern: Pattern): boolean => {
    if (pattern.type === 'window')
      return (typeof pattern.name === 'string' && hasNamedGraphs) || holds(pattern, 'graph');
    if (pattern.type !== 'graph' || windows.length === 0) return false;
    return typeof pattern.name === 'string' || windows.includes(pattern.name.value) || holds(pattern, 'window');
  };
  return patternsWithin(query.pattern).some(mixes) ? 'Oxigraph cannot tell windows from graphs' : undefined;
}

/** A gap that the form of a query runs into. */
export function gapInQuery(query: Query): string | undefined {
  if (callsWithin(query.pattern).some((call) => chains(['+', '-'], call) || chains(['*', '/'], call))) {
    return 'Oxigraph reads a - b - c from the right';
  }
  for (const pattern of patternsWithin(query.pattern)) {
    if (pattern.type === 'graph' || pattern.type === 'window') {
      const inner = patternsWithin(pattern.input);
      const ranges = typeof pattern.name === 'string';
      if (
        inner.some(
          ({ type }) =>
            type === 'graph' ||
            (type === 'group' && pattern.type === 'graph') ||
            (ranges && !['bgp', 'path', 'join', 'union'].includes(type)),
        )
      ) {
        return 'Oxigraph applies GRAPH to each triple pattern, not to the group';
      }
    }
    if (pattern.type === 'group' && pattern.aggregates.some(({ distinct, args }) => distinct && args.length === 0)) {
      if (!inScope(pattern.input).every(isVisible)) return "Oxigraph's COUNT(DISTINCT *) sees a pattern's blank nodes";
    }
    if (pattern.type === 'bgp' && pattern.triples.flatMap(slotsOf).some(isRelative))
      return 'Oxigraph takes no relative IRI';
    if (leaksIntoExists(pattern)) return 'Oxigraph lets EXISTS see the variables of the group beside it';
    if (subtractsInExists(pattern)) return 'Oxigraph lets the two sides of a MINUS in EXISTS share the outer variables';
    if (readsHidden(pattern)) return "Oxigraph lets a filter see a subquery's own variables";
    if (liftsFilter(pattern)) return 'Oxigraph reads OPTIONAL { { … FILTER } } as if it had one pair of braces';
  }
  return undefined;
}

/** A gap that one step of an evaluation has run into. */
export function gapInStep(step: Observation): string | undefined {
  switch (step.type) {
    case 'pattern':
      return gapInPattern(step);
    case 'call':
      return gapInCall(step.name, step.args, step.result);
    case 'sort':
      return gapInOrder(step.values);
    case 'emptyGroup':
      return holds(step.input, 'filter') || holds(step.input, 'values')
        ? 'Oxigraph gives no aggregates for a pattern that can never match'
        : undefined;
    case 'aggregate':
      if (step.call.name === 'MIN' || step.call.name === 'MAX') return gapInOrder(step.values);
      if (step.call.name !== 'GROUP_CONCAT') return gapInNumbers(step.values);
      return step.values.some((term) => term && term.kind !== Kind.String)
        ? "Oxigraph's GROUP_CONCAT is for plain strings"
        : undefined;
  }
}

function isRelative(slot: Slot): boolean {
  return typeof slot !== 'string' && slot.kind === Kind.Iri && isRelativeIri(slot.value);
}

function holds(pattern: Pattern, type: Pattern['type']): boolean {
  return patternsWithin(pattern).some((part) => part.type === type);
}

function chains(operators: readonly string[], expression: Expression): boolean {
  const applies = (part: Expression): boolean =>
    part.type === 'call' && part.args.length === 2 && operators.includes(part.name);
  return expression.type === 'call' && applies(expression) && applies(expression.args[0]);
}

function readsHidden(pattern: Pattern): boolean {
  if (pattern.type !== 'filter' && pattern.type !== 'leftJoin') return false;
  const read = expressionsOf(pattern).flatMap(variablesOf);
  return patternsWithin(pattern).some(
    (part) =>
      part.type === 'select' &&
      read.some((name) => !part.variables.includes(name) && patternsWithin(part).flatMap(inScope).includes(name)),
  );
}

function liftsFilter(pattern: Pattern): boolean {
  if (pattern.type !== 'leftJoin' || pattern.right.type !== 'filter') return false;
  const outer = inScope(pattern.left);
  return variablesOf(pattern.right.condition).some((name) => outer.includes(name));
}

function subtractsInExists(pattern: Pattern): boolean {
  return expressionsOf(pattern).some((part) => part.type === 'exists' && holds(part.pattern, 'minus'));
}

function leaksIntoExists(pattern: Pattern): boolean {
  const sides = inputsOf(pattern);
  const tested = (part: Pattern): string[] =>
    expressionsOf(part)
      .filter(({ type }) => type === 'exists')
      .flatMap(variablesOf)
      .filter((name) => !inScope(part).includes(name));
  return sides.some((side) => {
    const beside = sides.filter((other) => other !== side).flatMap(inScope);
    return patternsWithin(side)
      .flatMap(tested)
      .some((name) => beside.includes(name));
  });
}

function gapInPattern({ pattern, graph, solutions }: Extract<Observation, { type: 'pattern' }>): string | undefined {
  if (pattern.type !== 'path') return undefined;
  const parts = pathsWithin(pattern.path).map((path) => path.type);
  if (parts.includes('alternative') || parts.includes('negated')) return 'Oxigraph drops the repeats of a path';
  const zero = parts.includes('zeroOrMore') || parts.includes('zeroOrOne');
  const foreign = (term: Term | string | undefined): boolean => typeof term === 'object' && !isNode(graph, term);
  if (zero && [pattern.subject, pattern.object, ...solutions.flat()].some(foreign)) {
    return "Oxigraph's paths of length zero match only terms of the graph";
  }
  return undefined;
}

function pathsWithin(path: Path): Path[] {
  return [path, ...('paths' in path ? path.paths : 'path' in path ? [path.path] : []).flatMap(pathsWithin)];
}
