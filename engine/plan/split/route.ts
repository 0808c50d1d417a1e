/**
 * Pass: finds whether a query splits by a key that keeps each join and keyed function on one side. It then says which
 * sides need an element, and where the sides' outputs meet: as pane states at a GROUP BY, or as rows.
 *
 * A side and the merge have the same plan. A side runs what lies below those meetings, and the merge what lies above.
 */

import { variablesAmong, variablesOf } from '../../language/variables.ts';
import { Exchange } from '../../operators/exchange.ts';
import type { Incoming, Scan } from '../../operators/feed.ts';
import { Filter } from '../../operators/filter.ts';
import { FusedScan } from '../../operators/fused-scan.ts';
import type { Operator } from '../../operators/operator.ts';
import { PaneGroup } from '../../operators/pane-group.ts';
import { keyHash, type Route, RoutedScan, type Side, sideOf, timeHash } from '../../operators/routes.ts';
import type { Term } from '../../terms/term.ts';
import type { Assembly, Feed } from '../build/assembly.ts';
import { childrenOf, type Node } from '../node.ts';
import { bound, intersection } from '../variables.ts';
import { below, inexactness, obstacleToSides } from './divide.ts';
import { Localised } from './localise.ts';
import { Fit, type Share, shareOf } from './share.ts';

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

/** One way to split the query: by a key of its fused scans, or by none. */
interface Candidate {
  readonly localised: Localised;
  readonly groups: readonly PaneGroup[];
  readonly exchanges: ReadonlyMap<Operator, Exchange>;
  readonly local: ReadonlySet<Operator>;
  readonly shares: ReadonlyMap<Scan, Share>;
  /** That of its worst share. */
  readonly fit: Fit;
}

/** How it is routed, or why it cannot be. Nothing has been wired. */
export function route(root: Node, assembly: Assembly): Routed | string {
  const { models } = assembly;
  const obstacle = obstacleToSides(assembly) ?? (models.areUsed ? 'it uses a named model' : undefined);
  if (obstacle !== undefined) return obstacle;
  const best = bestCandidate(root, assembly);
  if (typeof best === 'string') return best;
  const { localised, groups, exchanges, local, shares } = best;
  const routes = [...new Set(Array.from(shares.values(), ({ route }) => route))];
  const toAll = [...shares.values()].find(({ fit }) => fit === Fit.ToAll);
  return {
    routing: {
      sidesOf: (element, count) => sidesOf(routes, element, count),
      groups,
      exchanges: [...exchanges.values()],
      local,
      hasJoin: localised.hasJoin,
      key: [...new Set(Array.from(shares.values(), ({ by }) => by))].join(' and '),
      toAll: toAll && whyToAll(toAll.by),
    },
    wireSide: (side) => wireSide(assembly, best, side),
    wireMerge() {
      for (const [operator, inputs] of assembly.inputs)
        for (const [port, input] of inputs.entries()) exchanges.get(input)?.connect(operator, port);
    },
  };
}

/** The one that fits best, and among those the one that leaves most to the sides. */
function bestCandidate(root: Node, assembly: Assembly): Candidate | string {
  const scans = [...assembly.fusedScans];
  const variables = variablesAmong(
    scans.flatMap(([, { patterns }]) => patterns.flatMap(({ subject, object }) => [subject, object])),
  );
  const all = [undefined, ...variables].map((key) => candidateFor(key, root, assembly));
  // A key that nothing relies on still keeps a group's rows together. Where records can repeat, their subject does.
  const helpful = scans.some(([scan]) => (scan as FusedScan).mayRepeat) ? [] : behindGroupKeys(root);
  const worth = ({ localised: { uses, key } }: Candidate): number =>
    uses.length + (key !== undefined && helpful.includes(key) ? 0.5 : 0);
  const [best] = all
    .filter((candidate) => typeof candidate !== 'string')
    .sort((a, b) => b.fit - a.fit || worth(b) - worth(a));
  return best ?? all[0];
}

function candidateFor(key: string | undefined, root: Node, assembly: Assembly): Candidate | string {
  const localised = new Localised(root, key, assembly);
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
  const [{ scans }] = assembly.feeds;
  if (scans.length === 0) return 'no pattern reads its stream';
  if (!scans.every((scan) => local.has(scan)) || (assembly.keyedOnEntry && groups.length > 0))
    return 'some of its work on each element needs all of them';
  const shares = new Map(scans.map((scan) => [scan, shareOf(scan, key, assembly)]));
  const fit = Math.min(...Array.from(shares.values(), ({ fit }) => fit)) as Fit;
  return { localised, groups, exchanges, local, shares, fit };
}

/** The variables from which BINDs and look-ups make the keys of a GROUP BY. */
function behindGroupKeys(node: Node, wanted: readonly string[] = []): string[] {
  if (node.type === 'fused') return intersection(bound(node), wanted);
  let here = node.type === 'group' ? node.keys : wanted;
  if (node.type === 'extend' && wanted.includes(node.variable)) here = [...wanted, ...variablesOf(node.expression)];
  if (node.type === 'lookup') {
    const looked = bound({ ...node, input: undefined });
    if (intersection(looked, wanted).length > 0) here = [...wanted, ...looked];
  }
  return childrenOf(node).flatMap((child) => behindGroupKeys(child, here));
}

function whyToAll(key: string): string {
  return `two records can describe one subject and differ in ${key}; in the mapping, put the fields of ${key} in the subject's template, or make the subject a blank node`;
}

function sidesOf(routes: readonly Route[], element: Incoming, count: number): number[] {
  const sides: number[] = [];
  for (const route of routes) {
    const hashes = route.hashesOf(element);
    if (hashes === undefined) return Array.from({ length: count }, (_, index) => index);
    if (hashes.length === 1 && routes.length === 1) return [sideOf(hashes[0], count)];
    for (const hash of hashes) sides.push(sideOf(hash, count));
  }
  return sides.length === 0 ? [sideOf(timeHash(element.time), count)] : [...new Set(sides)];
}

function wireSide({ inputs, feeds: [feed] }: Assembly, { local, exchanges, shares }: Candidate, side: Side): Feed {
  const outputs = new Map<Operator, Operator>();
  for (const [scan, { keyColumn }] of shares) {
    if (keyColumn === undefined) {
      if (scan instanceof FusedScan) scan.keepTo(side);
      continue;
    }
    const own = new Filter((row) => sideOf(keyHash(row[keyColumn] as Term), side.count) === side.index);
    scan.connect(own, 0);
    outputs.set(scan, own);
  }
  for (const [operator, below] of inputs) {
    if (!local.has(operator)) continue;
    for (const [port, input] of below.entries()) (outputs.get(input) ?? input).connect(operator, port);
  }
  for (const [operator, exchange] of exchanges) operator.connect(exchange, 0);
  return { ...feed, scans: Array.from(shares, ([scan, { route }]) => new RoutedScan(scan, route, side)) };
}
