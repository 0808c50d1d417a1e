/** Pass: connects the operators for the part that this run plays, and says which of them it steps and feeds. */
import { UsageError } from '../../errors.ts';
import type { Side } from '../../operators/routes.ts';
import type { Stepped } from '../../operators/stages.ts';
import type { Routed } from '../split/route.ts';
import type { Split } from '../split/split-calls.ts';
import type { Assembly, Feed } from './assembly.ts';

export interface Wiring {
  /** Inputs first. Those that no window leads to are flushed before any element enters. */
  readonly operators: readonly { readonly operator: Stepped; readonly windowed: boolean }[];
  /** One for each window. */
  readonly feeds: readonly Feed[];
}

/** `routed` is how the query is split into sides, or why it is not. */
export function wire(assembly: Assembly, split: Split | undefined, routed: Routed | string): Wiring {
  const { side, file } = assembly.planning.options;
  if (typeof routed !== 'string')
    return side === undefined ? asMerge(assembly, routed) : asSide(assembly, routed, side);
  if (side !== undefined) throw new UsageError(`the query cannot be split by a key: ${routed}`, { file });
  return split === undefined ? asWhole(assembly) : inStages(assembly, split);
}

function asWhole(assembly: Assembly): Wiring {
  assembly.wire();
  return { operators: operatorsOf(assembly), feeds: assembly.feeds };
}

/** Workers make its keyed calls. The operators were connected when those were handed out. */
function inStages(assembly: Assembly, { operators, feeds }: Split): Wiring {
  return { operators: operatorsOf(assembly).map(({ windowed }, i) => ({ operator: operators[i], windowed })), feeds };
}

/** Only what lies below the places where the sides meet. */
function asSide(assembly: Assembly, routed: Routed, side: Side): Wiring {
  const feed = routed.wireSide(side);
  const local = operatorsOf(assembly).filter((_, i) => routed.routing.local.has(assembly.flows[i].operator));
  return { operators: [...local, ...exchangesOf(routed)], feeds: [feed] };
}

/** The whole query, which takes what sides give as well as elements. */
function asMerge(assembly: Assembly, routed: Routed): Wiring {
  const { operators, feeds } = asWhole(assembly);
  routed.wireMerge();
  return { operators: [...operators, ...exchangesOf(routed)], feeds };
}

function operatorsOf({ flows }: Assembly): Wiring['operators'] {
  return flows.map(({ operator, windows }) => ({ operator, windowed: windows.length > 0 }));
}

function exchangesOf({ routing }: Routed): Wiring['operators'] {
  return routing.exchanges.map((operator) => ({ operator, windowed: true }));
}
