/**
 * Pass: finds whether a query splits by a key that keeps each join and keyed function on one side. It then says which
 * sides need an element, and where the sides' outputs meet: as pane states at a GROUP BY, or as rows.
 *
 * A side and the merge have the same plan. A side runs what lies below those meetings, and the merge what lies above.
 */

import { variablesAmong } from '../language/variables.ts';
import { Exchange } from '../operators/exchange.ts';
import type { Incoming, Scan } from '../operators/feed.ts';
import { Filter } from '../operators/filter.ts';
import { FusedScan } from '../operators/fused-scan.ts';
import type { Operator } from '../operators/operator.ts';
import { PaneGroup } from '../operators/pane-group.ts';
import { BY_SUBJECT, BY_TIME, byKeys, type Route, RoutedScan, type Side, sideOf, TO_ALL } from '../operators/routes.ts';
import type { Term } from '../terms/term.ts';
import type { Assembly, Feed } from './assembly.ts';
import { below, inexactness, obstacleToSides } from './divide.ts';
import { Localised } from './localise.ts';
import { childrenOf, type Node, type NodeOf } from './node.ts';

export interface Routing {
  /** The sides that need the element, or some of its triples. Never none, since it also keeps its windows open. */
  sidesOf(element: Incoming, count: number): number[];
  /** Where the sides meet as pane states, and where as rows. */
  readonly groups: readonly PaneGroup[];
  readonly exchanges: readonly Exchange[];
  /** The operators that a side runs. */
  readonly local: ReadonlySet<Operator>;
  /** Whether a join, OPTIONAL or negation of two windowed inputs is among them. */
  readonly hasJoin: boolean;
  /** For `explain`. */
  readonly key: string;
  /** Where every record goes to every side, so that more sides only add work: why, and what would help. */
  readonly toAll: string | undefined;
}

export interface Routed {
  readonly routing: Routing;
  /** Connects the operators as one side's, in place of the assembly's own wiring, and gives its feed. */
  wireSide(side: Side): Feed;
  /** Adds to the assembly's own wiring, so that the query can also take what sides give. */
  wireMerge(): void;
}

/** A scan's route, and the column by which a side drops the rows of others that a shared record gave it. */
type Share = readonly [route: Route, keyColumn?: number];

/** How it is routed, or why it cannot be. Nothing has been wired. */
export function route(root: Node, assembly: Assembly): Routed | string {
  const { feeds, models, keyedOnEntry, planning } = assembly;
  const obstacle = obstacleToSides(assembly) ?? ((models.trains ?? models.reads) && 'it uses a named model');
  if (obstacle !== undefined) return obstacle;
  const localised = bestKey(root, assembly);
  if (localised.obstacle !== undefined) return localised.obstacle;
  const groups: PaneGroup[] = [];
  const exchanges = new Map<Operator, Exchange>();
  const meet = (node: Node): void => {
    const operator = assembly.built.get(node)?.operator;
    if (operator !== undefined && localised.isLocal(node)) exchanges.set(operator, new Exchange());
    else if (node.type === 'group' && operator instanceof PaneGroup && localised.isLocal(node.input))
      groups.push(operator);
    else for (const child of childrenOf(node)) meet(child);
  };
  meet(root);
  const inexact = inexactness(groups);
  if (inexact !== undefined) return inexact;
  const local = below([...groups, ...exchanges.keys()], assembly);
  const [feed] = feeds;
  if (feed.scans.length === 0) return 'no pattern reads its stream';
  if (!feed.scans.every((scan) => local.has(scan)) || (keyedOnEntry && groups.length > 0))
    return 'some of its work on each element needs all of them';
  const shares = new Map(feed.scans.map((scan) => [scan, shareOf(scan, localised.key, assembly)]));
  const routes = [...new Set(Array.from(shares.values(), ([route]) => route))];
  const keys = [...new Set(localised.uses)].map((variable) => planning.wording.slot(variable)).join(' ');
  const key = routes.every((route) => route === BY_SUBJECT) ? 'subject' : keys || 'timestamp';
  return {
    routing: {
      sidesOf: (element, count) => sidesOf(routes, element, count),
      groups,
      exchanges: [...exchanges.values()],
      local,
      hasJoin: localised.hasJoin,
      key: routes.includes(BY_SUBJECT) && key === 'timestamp' ? 'subject and timestamp' : key,
      toAll: routes.includes(TO_ALL) ? whyToAll(planning.wording.slot(localised.key as string)) : undefined,
    },
    wireSide: (side) => wireSide(assembly, local, exchanges, shares, side),
    wireMerge() {
      for (const [operator, inputs] of assembly.inputs)
        for (const [port, input] of inputs.entries()) exchanges.get(input)?.connect(operator, port);
    },
  };
}

/** The choice that leaves most to the sides. With no need of a key there is none, since time spreads records evenly. */
function bestKey(root: Node, assembly: Assembly): Localised {
  const variables = variablesAmong(
    Array.from(assembly.fusedScans.values(), ({ patterns }) =>
      patterns.flatMap(({ subject, object }) => [subject, object]),
    ).flat(),
  );
  const worth = ({ obstacle, uses }: Localised): number => (obstacle === undefined ? uses.length : -1);
  let best = new Localised(root, undefined, assembly);
  for (const variable of variables) {
    const other = new Localised(root, variable, assembly);
    if (worth(other) > worth(best)) best = other;
  }
  return best;
}

function shareOf(scan: Scan, key: string | undefined, { fusedScans, flows }: Assembly): Share {
  if (!(scan instanceof FusedScan)) return [BY_SUBJECT];
  // Where the scan does not give the key, nothing above it relies on that.
  const column = flows.find(({ operator }) => operator === scan)?.columns.indexOf(key as string) ?? -1;
  if (column < 0) return [BY_TIME];
  const { patterns } = fusedScans.get(scan) as NodeOf<'fused'>;
  // Records that share a subject can give a row together, with its key from only one of them.
  const needsAll = scan.mayRepeat && patterns.some(({ subject }) => subject !== key);
  return [needsAll ? TO_ALL : byKeys(scan.readerOf(column)), column];
}

function whyToAll(key: string): string {
  return `two records can describe one subject and differ in ${key}; in the mapping, put the fields of ${key} in the subject's template, or make the subject a blank node`;
}

function sidesOf(routes: readonly Route[], element: Incoming, count: number): number[] {
  const sides = new Set<number>();
  for (const route of routes) {
    const hashes = route.hashesOf(element);
    if (hashes === undefined) return Array.from({ length: count }, (_, index) => index);
    for (const hash of hashes) sides.add(sideOf(hash, count));
  }
  return sides.size === 0 ? [0] : [...sides];
}

function wireSide(
  { inputs, feeds: [feed] }: Assembly,
  local: ReadonlySet<Operator>,
  exchanges: ReadonlyMap<Operator, Exchange>,
  shares: ReadonlyMap<Scan, Share>,
  side: Side,
): Feed {
  const outputs = new Map<Operator, Operator>();
  for (const [scan, [, column]] of shares) {
    if (column === undefined) continue;
    const own = new Filter((row) => sideOf((row[column] as Term).hash, side.count) === side.index);
    scan.connect(own, 0);
    outputs.set(scan, own);
  }
  for (const [operator, below] of inputs) {
    if (!local.has(operator)) continue;
    for (const [port, input] of below.entries()) (outputs.get(input) ?? input).connect(operator, port);
  }
  for (const [operator, exchange] of exchanges) operator.connect(exchange, 0);
  return { ...feed, scans: Array.from(shares, ([scan, [route]]) => new RoutedScan(scan, route, side)) };
}
