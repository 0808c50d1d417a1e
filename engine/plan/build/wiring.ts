/** Pass: connects the operators for the part that this run plays, and says which of them it steps and feeds. */
import { UsageError } from '../../errors.ts';
import type { Side } from '../../operators/routes.ts';
import type { Stepped } from '../../operators/stages.ts';
import type { Routed } from '../split/route.ts';
import type { Split } from '../split/split-calls.ts';
import type { Assembly, Feed } from './assembly.ts';
import { sign } from './signature.ts';

interface Wired {
  readonly operator: Stepped;
  /** Those that no window leads to are flushed before any element enters. */
  readonly windowed: boolean;
  /** The number under which a snapshot holds its state. */
  readonly owner: number;
}

export interface Wiring {
  /** Tells plans apart whose operators could not take each other's state. */
  readonly signature: string;
  /** Inputs first. */
  readonly operators: readonly Wired[];
  /** One for each window. */
  readonly feeds: readonly Feed[];
}

/** `routed` is how the query is split into sides, or why it is not. */
export function wire(assembly: Assembly, split: Split | undefined, routed: Routed | string): Wiring {
  const { side, file } = assembly.planning.options;
  const { signature, owners } = sign(assembly);
  const operators = assembly.flows.map(({ operator, windows }, i) => ({
    operator,
    windowed: windows.length > 0,
    owner: owners[i],
  }));
  const whole = { signature, operators, feeds: assembly.feeds };
  if (typeof routed !== 'string')
    return side === undefined ? asMerge(whole, assembly, routed) : asSide(whole, assembly, routed, side);
  if (side !== undefined) throw new UsageError(`the query cannot be split by a key: ${routed}`, { file });
  if (split !== undefined) return inStages(whole, split);
  assembly.wire();
  return whole;
}

/** Workers make its keyed calls. The operators were connected when those were handed out. */
function inStages(whole: Wiring, { operators, feeds }: Split): Wiring {
  return { ...whole, operators: whole.operators.map((wired, i) => ({ ...wired, operator: operators[i] })), feeds };
}

/** Only what lies below the places where the sides meet. */
function asSide(whole: Wiring, { flows }: Assembly, routed: Routed, side: Side): Wiring {
  const feed = routed.wireSide(side);
  const local = whole.operators.filter((_, i) => routed.routing.local.has(flows[i].operator));
  return { ...whole, operators: [...local, ...exchangesOf(whole, routed)], feeds: [feed] };
}

/** The whole query, which takes what sides give as well as elements. */
function asMerge(whole: Wiring, assembly: Assembly, routed: Routed): Wiring {
  assembly.wire();
  routed.wireMerge();
  return { ...whole, operators: [...whole.operators, ...exchangesOf(whole, routed)] };
}

function exchangesOf({ operators }: Wiring, { routing }: Routed): Wired[] {
  return routing.exchanges.map((operator, i) => ({ operator, windowed: true, owner: operators.length + i }));
}
