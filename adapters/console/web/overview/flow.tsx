/** The flow: a card for each node, in columns, over the drawn edges. On a phone the style sheet stacks them. */
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Card } from './card.tsx';
import { pathsOf } from './edges.ts';
import { type Edge, layOut } from './layout.ts';
import type { FlowNode } from './nodes.ts';

interface FlowProps {
  readonly nodes: readonly FlowNode[];
  readonly rates: ReadonlyMap<string, number>;
  readonly selected: string | undefined;
}

/** Columns are centred on each other, and edges curved, while the longest fits a screen. */
const MOST_CENTRED = 8;
const TITLES = { stream: 'Streams', query: 'Queries', sink: 'Sinks' };

export function Flow({ nodes, rates, selected }: FlowProps): VNode {
  const { columns, edges } = layOut(nodes);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const isLong = columns.some((slots) => slots.filter((slot) => byId.has(slot)).length > MOST_CENTRED);
  const board = useRef<HTMLDivElement>(null);
  const [paths, setPaths] = useState<readonly string[]>([]);
  const [pointed, setPointed] = useState<string | undefined>(undefined);
  useLayoutEffect(() => {
    const element = board.current as HTMLElement;
    const draw = (): void => setPaths(pathsOf(edges, element, isLong));
    const observer = new ResizeObserver(draw);
    for (const part of [element, ...element.querySelectorAll('[data-slot]')]) observer.observe(part);
    draw();
    return () => observer.disconnect();
  }, [JSON.stringify([columns, edges])]);
  const isLit = ({ from, to }: Edge): boolean => [from, to].includes((pointed ?? selected) as string);
  const drawn = (lit: boolean): string => paths.filter((_, i) => edges[i] && isLit(edges[i]) === lit).join('');
  const kindOf = (slots: readonly string[] = []) => slots.flatMap((slot) => byId.get(slot)?.kind ?? [])[0];
  return (
    <section class="flow" aria-label="The flow">
      <div class={isLong ? 'flow-board long' : 'flow-board'} ref={board}>
        <svg aria-hidden="true">
          <path d={drawn(false)} />
          <path class="lit" d={drawn(true)} />
        </svg>
        {columns.map((slots, i) => (
          <div key={i} class="flow-column">
            {kindOf(slots) === kindOf(columns[i - 1]) ? <span /> : <h2>{TITLES[kindOf(slots)]}</h2>}
            <div>
              {slots.map((slot) => {
                const node = byId.get(slot);
                if (node === undefined) return <div key={slot} class="flow-lane" data-slot={slot} />;
                const inputs = node.inputs.map((id) => byId.get(id)?.name).join(', ');
                const props = { node, inputs, rate: rates.get(slot), isSelected: slot === selected };
                return <Card key={slot} {...props} onPoint={setPointed} />;
              })}
            </div>
          </div>
        ))}
      </div>
    </section>
  );
}
