/** A query on static data alone: the same plan as a continuous query's, fed once, with its answer given as it comes. */
import { FunctionRegistry } from '../../functions/registry.ts';
import type { Query } from '../../language/algebra.ts';
import type { ServiceClient } from '../../operators/service.ts';
import { StepContext } from '../../operators/step-context.ts';
import { type Plan, planQuery } from '../../plan/plan.ts';
import type { Reasoning } from '../../reasoning/reasoning.ts';
import type { Row } from '../../terms/row.ts';
import { digest } from '../identity.ts';
import { oneShotModels } from '../network/models.ts';
import type { StaticData } from '../options.ts';
import type { Answer, AnswerShape } from '../sink.ts';
import { AnswerMaker, shapeOf } from './answers.ts';
import { graphsOf, type QueryGraphs } from './static-data.ts';

export interface OneShotOptions {
  readonly data: StaticData;
  /** Whether the default graph holds every stored graph. True by default. */
  readonly union?: boolean;
  readonly functions?: FunctionRegistry;
  readonly service?: ServiceClient;
  /** What `NOW()` gives, in milliseconds. */
  readonly now: number;
  /** Mixed into the random numbers, beside the time, so that two runs give different UUIDs. */
  readonly seed?: string;
  /** False leaves filters where they were written. */
  readonly tune?: boolean;
  readonly reasoning?: Reasoning;
  readonly onWarning?: (message: string) => void;
}

export interface OneShot {
  readonly shape: AnswerShape;
  readonly explanation: readonly string[];
  /** Nothing is evaluated until this is read, and no more than is read. */
  readonly parts: AsyncIterable<Answer>;
}

export function evaluate(query: Query, options: OneShotOptions): OneShot {
  const graphs = graphsOf(query.dataset, options.data, options.union === false ? 'apart' : 'united');
  for (const name of graphs.missing) options.onWarning?.(`the graph <${name}> is empty or was not given`);
  const seed = `${query.text} ${options.now} ${options.seed ?? ''}`;
  const plan = planOnce(query, graphs, options, seed);
  const shape = shapeOf(query);
  const maker = new AnswerMaker(shape, plan.template, () => `c${digest(seed)}`);
  async function* parts(): AsyncIterable<Answer> {
    for (const rows of run(plan)) {
      if (rows instanceof Promise) await rows;
      else yield maker.part(rows);
    }
  }
  return { shape, explanation: plan.explanation, parts: parts() };
}

export function planOnce(
  query: Pick<Query, 'pattern' | 'form' | 'file' | 'base' | 'prefixes'>,
  { defaultGraph, namedGraphs, data }: QueryGraphs,
  { functions = new FunctionRegistry(), service, now, tune = true, reasoning, onWarning }: Omit<OneShotOptions, 'data'>,
  seed: string,
): Plan {
  const context = new StepContext(seed);
  context.setNow(now);
  context.time = now;
  const { file, base, prefixes } = query;
  const warn = (message: string): void => onWarning?.(message);
  context.models = oneShotModels(data, warn);
  const options = {
    windows: [],
    defaultGraph,
    namedGraphs,
    functions,
    service,
    file,
    base,
    prefixes,
    tune,
    reasoning,
    warn,
  };
  return planQuery({ ...query, operator: 'RSTREAM' }, options, context);
}

/** Gives rows as they come, and promises that must be awaited before it is asked for more. */
export function* run({ operators, answer }: Plan): Iterable<Row[] | Promise<void>> {
  for (const { operator } of operators) {
    for (let more = true; more; ) {
      const flushed = operator.flush();
      if (flushed instanceof Promise) yield flushed;
      more = flushed === 'more';
      operator.send();
      const rows = answer.read();
      if (rows.length > 0) yield rows;
    }
  }
}
