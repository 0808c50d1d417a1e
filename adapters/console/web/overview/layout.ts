/**
 * Puts a flow into columns, so that every edge runs to the right and none behind a node.
 *
 * An edge that passes a column gets a lane there. All edges into one sink share their lanes, as do the others out of
 * one node.
 */
import type { FlowNode } from './nodes.ts';

type Placed = Pick<FlowNode, 'id' | 'kind' | 'inputs'>;

export interface Edge {
  readonly from: string;
  readonly to: string;
  readonly lanes: readonly string[];
  /** The node whose edges it shares them with. */
  readonly bundle: string;
}

export interface Layout {
  /** The ids of nodes and lanes, from top to bottom. */
  readonly columns: readonly (readonly string[])[];
  readonly edges: readonly Edge[];
}

/** Sinks come last in `nodes`. */
export function layOut(nodes: readonly Placed[]): Layout {
  const depths = depthsOf(nodes);
  const columns = Array.from({ length: Math.max(-1, ...depths.values()) + 1 }, () => new Map<string, Set<string>>());
  for (const { id } of nodes) columns[depths.get(id) as number].set(id, new Set());
  const edges = nodes.flatMap(({ id: to, kind, inputs }) =>
    inputs.map((from): Edge => {
      const lanes: string[] = [];
      const bundle = kind === 'sink' ? to : from;
      const end = depths.get(to) as number;
      for (let depth = (depths.get(from) as number) + 1; depth <= end; depth++) {
        const slot = depth === end ? to : `lane ${depth} ${bundle}`;
        columns[depth].set(slot, (columns[depth].get(slot) ?? new Set<string>()).add(lanes.at(-1) ?? from));
        if (depth < end) lanes.push(slot);
      }
      return { from, to, lanes, bundle };
    }),
  );
  // Each goes to the mean height of those that feed it, which spares most crossings.
  const heights = new Map<string, number>();
  const ordered = columns.map((column) => {
    const wish = (slot: string): number => {
      const before = [...(column.get(slot) ?? [])];
      return before.reduce((sum, one) => sum + (heights.get(one) ?? 0), 0) / Math.max(1, before.length);
    };
    const slots = [...column.keys()].sort((a, b) => wish(a) - wish(b));
    for (const [place, slot] of slots.entries()) heights.set(slot, place);
    return slots;
  });
  return { columns: ordered.filter((slots) => slots.length > 0), edges };
}

function depthsOf(nodes: readonly Placed[]): Map<string, number> {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const depths = new Map<string, number>();
  const depthOf = (id: string): number => {
    if (!depths.has(id)) {
      const { kind, inputs } = byId.get(id) as Placed;
      depths.set(id, 0);
      if (kind === 'query') depths.set(id, 1 + Math.max(0, ...inputs.map(depthOf)));
    }
    return depths.get(id) as number;
  };
  const last = 1 + Math.max(0, ...nodes.map(({ id }) => depthOf(id)));
  for (const { id, kind } of nodes) if (kind === 'sink') depths.set(id, last);
  return depths;
}
