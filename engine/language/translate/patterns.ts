/** Group graph patterns → algebra: https://www.w3.org/TR/sparql11-query/#sparqlTranslateGraphPatterns */
import type * as Sparql from '@traqula/rules-sparql-1-1';
import { iri } from '../../terms/term.ts';
import type { Expression, Pattern, Slot } from '../algebra.ts';
import type { PatternNode, UnfoldPattern, WindowPattern } from '../syntax/tree.ts';
import { inScope } from '../variables.ts';
import { chain, translateExpression } from './expressions.ts';
import { join, translateValues } from './join.ts';
import { translateSelect } from './select.ts';
import { serviceText } from './service.ts';
import type { Translation } from './translation.ts';
import { translateSlot, translateTriples } from './triples.ts';

/** These take all that stands to their left as their input. Any other element is joined with it. */
type Wrapper = Sparql.PatternOptional | Sparql.PatternMinus | Sparql.PatternBind | UnfoldPattern;
type Joined = Exclude<PatternNode, Wrapper | Sparql.PatternFilter | Sparql.PatternBgp>;

function isWrapper(node: PatternNode): node is Wrapper {
  return ['optional', 'minus', 'bind', 'unfold'].includes(node.subType);
}

export function translateGroup(nodes: readonly PatternNode[], translation: Translation): Pattern {
  const { input, condition } = translateElements(nodes, translation);
  return condition ? { type: 'filter', input, condition } : input;
}

/** Keeps the group's own filters apart, since those of an OPTIONAL are its join's condition. */
function translateElements(
  nodes: readonly PatternNode[],
  translation: Translation,
): { input: Pattern; condition?: Expression } {
  if (nodes.length === 0) return { input: join([]) };
  const wrappers = nodes.filter(isWrapper);
  return translation.nested(wrappers.at(-1) ?? nodes[0], wrappers.length + 1, () => {
    const conditions: Expression[] = [];
    let left: Pattern[][] = [];
    let blocks: Sparql.BasicGraphPattern[] = [];
    const endTriples = (): void => {
      left.push(translateTriples(blocks.flat(), translation));
      blocks = [];
    };
    for (const node of nodes) {
      if (node.subType === 'bgp') blocks.push(node.triples);
      else if (node.subType === 'filter')
        conditions.push(translateExpression(node.expression, { name: 'FILTER' }, translation));
      else {
        endTriples();
        if (isWrapper(node)) left = [[wrap(join(left.flat()), node, translation)]];
        else left.push([translateJoined(node, translation)]);
      }
    }
    endTriples();
    return { input: join(left.flat()), condition: conditions.length > 0 ? chain('&&', conditions) : undefined };
  });
}

function wrap(left: Pattern, node: Wrapper, translation: Translation): Pattern {
  switch (node.subType) {
    case 'optional': {
      const { input, condition } = translateElements(node.patterns, translation);
      return { type: 'leftJoin', left, right: input, condition };
    }
    case 'minus':
      return { type: 'minus', left, right: translateGroup(node.patterns, translation) };
    case 'bind': {
      const expression = translateExpression(node.expression, { name: 'BIND' }, translation);
      const variable = node.variable.value;
      if (!inScope(left).includes(variable)) return { type: 'extend', input: left, variable, expression };
      throw translation.error(node.variable, `?${variable} is already in use before this BIND; choose a new name`);
    }
    case 'unfold': {
      const expression = translateExpression(node.expression, { name: 'UNFOLD' }, translation);
      const variables = node.variables.map(({ value }) => value);
      const used = node.variables.find(({ value }, i) => inScope(left).includes(value) || variables.indexOf(value) < i);
      if (used === undefined) return { type: 'unfold', input: left, variables, expression };
      throw translation.error(used, `?${used.value} is already in use before this UNFOLD; choose a new name`);
    }
  }
}

function translateJoined(node: Joined, translation: Translation): Pattern {
  switch (node.subType) {
    case 'group':
      return translateGroup(node.patterns, translation);
    case 'union':
      return { type: 'union', inputs: node.patterns.map((branch) => translateGroup(branch.patterns, translation)) };
    case 'graph':
      return {
        type: 'graph',
        name: graphName(node.name, translation),
        input: translateGroup(node.patterns, translation),
      };
    case 'window':
      return { type: 'window', name: windowName(node, translation), input: translateGroup(node.patterns, translation) };
    case 'values':
      return translateValues(node, translation);
    case 'select':
      return translateSelect(node, translation);
    case 'service':
      return {
        type: 'service',
        endpoint: translateSlot(node.name, translation),
        silent: node.silent,
        input: translateGroup(node.patterns, translation),
        text: serviceText(node, translation),
        at: translation.place(node),
      };
  }
}

/** `GRAPH <s>` must match `FROM NAMED STREAM <s>`, whose name a base from outside the text does not resolve. */
function graphName(node: Sparql.PatternGraph['name'], translation: Translation): Slot {
  const name = node.subType === 'namedNode' ? translation.namespaces.name(node) : undefined;
  return name !== undefined && translation.windows.namesIn('graph').includes(name)
    ? iri(name)
    : translateSlot(node, translation);
}

function windowName({ name: node }: WindowPattern, translation: Translation): Slot {
  const { windows, namespaces } = translation;
  if (translation.syntax.tree.type === 'update') throw translation.error(node, 'an update cannot read a window');
  if ('stream' in node) return iri(windows.nameOf(node));
  const declared = windows.namesIn('window');
  const declare = (name: string): string => `declare it with FROM NAMED WINDOW <${name}> ON <stream> [RANGE …]`;
  if (node.subType === 'variable') {
    if (declared.length > 0) return node.value;
    throw translation.error(node, `there is no named window for ?${node.value}; ${declare('w')}`);
  }
  const name = namespaces.name(node);
  if (declared.includes(name)) return iri(name);
  const advice = declared.length > 0 ? `the named windows are <${declared.join('>, <')}>` : declare(name);
  throw translation.error(node, `unknown window <${name}>; ${advice}`);
}
