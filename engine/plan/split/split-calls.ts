/**
 * Pass: gives each call of a keyed function to the workers, which divide it by its key, and wires the operators in
 * stages. An operator's stage is the number of such calls on the longest way up to it.
 *
 * Operators that share something outside their rows must see it in one order, and so are put in one stage. Where a call
 * lies between two of them, there is no split.
 */
import { displayName } from '../../functions/call-site.ts';
import type { Holder } from '../../operators/feed.ts';
import type { Operator } from '../../operators/operator.ts';
import { SplitCall } from '../../operators/split-call.ts';
import { Crossing, holderAt, type Stages, type Stepped, steppedAt } from '../../operators/stages.ts';
import type { Workers } from '../../operators/workers.ts';
import type { Assembly, Feed, KeyedCall } from '../build/assembly.ts';

export interface Split {
  /** The stage of the answer. */
  readonly depth: number;
  /** One for each of the assembly's flows. */
  readonly operators: readonly Stepped[];
  readonly feeds: readonly Feed[];
  /** The stage that draws from the query's random sequence. */
  readonly randomStage: number;
  /** Frees what the workers hold. */
  close(): void;
}

export interface Splitting {
  readonly workers: Workers;
  readonly stages: Stages;
  /** The limit on the query's state. */
  readonly mostBytes: number | undefined;
}

const SHARED = { random: 'RAND, UUID or new blank nodes', eventTimes: 'qf:eventTime' } as const;

/** What `explain` says of a query's keyed calls. */
export interface CallsSplit {
  /** Undefined where nothing has been wired. */
  readonly split?: Split;
  /** The calls that workers make, or would. */
  readonly calls: readonly string[];
  /** Why the others stay on one thread. */
  readonly obstacle?: string;
}

/** With no `splitting`, it only finds what workers could do. */
export function splitCalls(assembly: Assembly, splitting: Splitting | undefined): CallsSplit {
  if (assembly.keyedCalls.length === 0) return { calls: [] };
  const { warn, file } = assembly.planning.options;
  const calls = assembly.keyedCalls.filter(({ site }) => splitting?.workers.knows(site.name) ?? true);
  const strangers = assembly.keyedCalls.filter((call) => !calls.includes(call)).map(({ site }) => site.name);
  const unknown = `workers load functions from modules only, so give the path of one in place of the definition of ${[...new Set(strangers)].map(displayName).join(', ')}`;
  const tell = (message: string): void => splitting && warn(file === undefined ? message : `${file}: ${message}`);
  const { areUsed: usesModels } = assembly.models;
  const stageOf = usesModels ? 'it uses a named model' : calls.length === 0 ? unknown : assignStages(assembly, calls);
  if (typeof stageOf === 'string') {
    tell(`its keyed calls stay on one thread: ${stageOf}`);
    return { calls: [], obstacle: stageOf };
  }
  if (strangers.length > 0) tell(`some calls stay on one thread: ${unknown}`);
  return {
    split: splitting && wire(assembly, calls, stageOf, splitting),
    calls: calls.map(({ site, key }) => `${displayName(site.name)} by ${key}`),
    obstacle: strangers.length > 0 ? unknown : undefined,
  };
}

/** The stage in which each operator takes its rows, or why there can be none. */
function assignStages({ inputs, sharing }: Assembly, calls: readonly KeyedCall[]): Map<Operator, number> | string {
  const stageOf = new Map<Operator, number>();
  const stage = (operator: Operator): number => stageOf.get(operator) ?? 0;
  const givesAt = (input: Operator): number => stage(input) + Number(calls.some(({ operator }) => operator === input));
  for (;;) {
    for (const [operator, below] of inputs) stageOf.set(operator, Math.max(stage(operator), ...below.map(givesAt)));
    const uneven = (['random', 'eventTimes'] as const).find((what) => new Set(sharing[what].map(stage)).size > 1);
    if (uneven === undefined) return stageOf;
    const latest = Math.max(...sharing[uneven].map(stage));
    // Only operators that are pushed on by their own raising get this far.
    if (latest > calls.length) return `it uses ${SHARED[uneven]} both before and after a keyed function`;
    for (const operator of sharing[uneven]) stageOf.set(operator, latest);
  }
}

function wire(
  { inputs, feeds, sharing, context, planning }: Assembly,
  calls: readonly KeyedCall[],
  stageOf: ReadonlyMap<Operator, number>,
  { workers, stages, mostBytes }: Splitting,
): Split {
  const stage = (operator: Operator | Holder | undefined): number => stageOf.get(operator as Operator) ?? 0;
  const { functions } = planning.options;
  const hosted = calls.map(({ site }) => workers.host({ ...site, mostBytes }));
  const replaced = new Map(
    calls.map((call, i) => [
      call.operator,
      new SplitCall({ ...call, states: hosted[i], functions, context, stages, stage: stage(call.operator) + 1 }),
    ]),
  );
  const operators = Array.from(inputs, ([planned, below]) => {
    const operator = replaced.get(planned) ?? planned;
    for (const [port, input] of below.entries()) {
      let from = replaced.get(input) ?? input;
      if (stage(input) + Number(replaced.has(input)) < stage(planned)) {
        const crossing = new Crossing(stages, stage(planned));
        from.connect(crossing, 0);
        from = crossing;
      }
      from.connect(operator, port);
    }
    return stage(planned) === 0 ? operator : steppedAt(stages, stage(planned), operator);
  });
  return {
    depth: Math.max(...stageOf.values()),
    operators,
    feeds: feeds.map((feed) => ({
      ...feed,
      holders: feed.holders.map((holder) => (stage(holder) === 0 ? holder : holderAt(stages, stage(holder), holder))),
    })),
    randomStage: stage(sharing.random[0]),
    close() {
      for (const states of hosted) states.close();
    },
  };
}
