/** The top of a query's operators: its form, and the operator that its reports are read from. */

import type { Query, StreamOperator, TriplePattern } from '../../language/algebra.ts';
import { call } from '../../language/expressions.ts';
import { slotsOf, termOf } from '../../language/variables.ts';
import { type Answer, ChangedAnswer, StreamedAnswer, WholeAnswer } from '../../operators/answer.ts';
import { Describe } from '../../operators/describe.ts';
import { Distinct } from '../../operators/distinct.ts';
import { extension } from '../../operators/extend.ts';
import { Remembered } from '../../operators/remembered.ts';
import { Construct, type TemplatePattern } from '../../operators/template.ts';
import { integer, Kind } from '../../terms/term.ts';
import { extend, isSliced, type Node, type NodeOf, project, UNIT } from '../node.ts';
import type { Assembly, Build, Flow } from './assembly.ts';
import { allTriples, TRIPLE_COLUMNS } from './scans.ts';
import { rank } from './select.ts';

export interface Top {
  readonly flow: Flow;
  readonly answer: Answer;
  /** Where defined, the answer's rows are solutions that this template has yet to be applied to. */
  readonly template?: readonly TemplatePattern[];
}

export function buildAnswer(
  { form, operator }: Pick<Query, 'form' | 'operator'>,
  root: NodeOf<'select'>,
  assembly: Assembly,
  build: Build,
): Top {
  if (form.type === 'select') return answerOf(root, operator, assembly, build);
  if (form.type === 'ask') {
    const some = assembly.planning.oneShot ? { ...root, limit: Math.min(root.limit, 1) } : root;
    const count: Node = {
      type: 'group',
      input: some,
      keys: [],
      aggregates: [{ variable: '#count', name: 'COUNT', args: [], distinct: false }],
    };
    return answerOf(
      project(extend(count, 'boolean', call('>', '#count', integer(0))), ['boolean']),
      operator,
      assembly,
      build,
    );
  }
  if (form.type === 'construct' && operator === 'RSTREAM' && form.template.some(hasBlankNode)) {
    return { ...answerOf(root, operator, assembly, build), template: templateOver(form.template, root.variables) };
  }
  const solutions = assembly.arrange(build(root, root.variables), root.variables);
  let triples: Flow;
  if (form.type === 'construct') {
    const input = form.template.some(hasBlankNode) ? withOwnNode(solutions, assembly) : solutions;
    const construct = new Construct(templateOver(form.template, root.variables), root.variables.length);
    const made = assembly.add(construct, [input], TRIPLE_COLUMNS, 'construct');
    triples = assembly.add(new Distinct(), [made], TRIPLE_COLUMNS);
  } else {
    const describe = new Describe(
      form.targets.map(termOf),
      assembly.planning.options.defaultGraph,
      assembly.incremental,
    );
    const windowed = allTriples(undefined, assembly);
    triples = assembly.add(
      describe,
      windowed === undefined ? [solutions] : [solutions, windowed],
      TRIPLE_COLUMNS,
      'describe',
      assembly.revising,
    );
  }
  // The triples are built already, so only the answer's own operator is left to add.
  return answerOf(project(UNIT, TRIPLE_COLUMNS), operator, assembly, () => triples, 'graph');
}

/** Whether the template's blank nodes must stay the same from report to report, which needs the last one's rows. */
export function keepsBlankNodes({ form, operator }: Pick<Query, 'form' | 'operator'>): boolean {
  return form.type === 'construct' && operator !== 'RSTREAM' && form.template.some(hasBlankNode);
}

/** ISTREAM and DSTREAM give a change of triples, so a solution keeps its blank nodes for as long as it stays. */
function withOwnNode(solutions: Flow, assembly: Assembly): Flow {
  const extend = extension([...solutions.columns.keys()], () => assembly.context.blankNode());
  const operator = new Remembered(extend, { retracts: solutions.retracts, atReport: true, state: undefined });
  assembly.sharing.random.push(operator);
  assembly.templateNodes = operator;
  return assembly.add(operator, [solutions], [...solutions.columns, '#node']);
}

function templateOver(patterns: readonly TriplePattern[], columns: readonly string[]): TemplatePattern[] {
  return patterns.map((pattern) =>
    slotsOf(pattern).map((slot) => (typeof slot === 'string' ? columns.indexOf(slot) : slot)),
  );
}

function hasBlankNode(pattern: TriplePattern): boolean {
  return slotsOf(pattern).some((slot) => termOf(slot)?.kind === Kind.Blank);
}

function answerOf(
  root: NodeOf<'select'>,
  operator: StreamOperator,
  assembly: Assembly,
  build: Build,
  what?: string,
): Top {
  const { variables } = root;
  const { oneShot, wording } = assembly.planning;
  const byChange = operator !== 'RSTREAM' && assembly.incremental && root.order.length === 0 && !isSliced(root);
  const top = (answer: Answer, input: Flow, label: string): Top => ({
    answer,
    flow: assembly.add(answer, [input], variables, `${oneShot ? '' : `${operator} `}${what ?? label}`),
  });
  if (!oneShot && !byChange) {
    const { input, ranking, label } = rank(root, assembly, build);
    return top(new WholeAnswer(ranking, operator), input, label);
  }
  const answer = oneShot ? new StreamedAnswer() : new ChangedAnswer(operator === 'ISTREAM' ? 1 : -1);
  return top(answer, assembly.arrange(build(root, variables), variables), `select ${wording.slots(variables)}`);
}
