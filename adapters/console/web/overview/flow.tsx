/** The flow: a card for each node, in columns, over the drawn edges. On a phone the style sheet stacks them. */
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Card } from './card.tsx';
import { type Edge, layOut } from './layout.ts';
import type { FlowNode } from './nodes.ts';

interface FlowProps {
  readonly nodes: readonly FlowNode[];
  readonly rates: ReadonlyMap<string, number>;
  readonly selected: string | undefined;
}

/** Columns are centred on each other while the longest fits a screen. */
const MOST_CENTRED = 8;

export function Flow({ nodes, rates, selected }: FlowProps): VNode {
  const { columns, edges } = layOut(nodes);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const board = useRef<HTMLDivElement>(null);
  const [paths, setPaths] = useState<readonly string[]>([]);
  const [pointed, setPointed] = useState<string | undefined>(undefined);
  useLayoutEffect(() => {
    const element = board.current as HTMLElement;
    const draw = (): void => setPaths(pathsOf(edges, element));
    const observer = new ResizeObserver(draw);
    for (const part of [element, ...element.querySelectorAll('[data-slot]')]) observer.observe(part);
    draw();
    return () => observer.disconnect();
  }, [JSON.stringify([columns, edges])]);
  const isLit = ({ from, to }: Edge): boolean => [from, to].includes((pointed ?? selected) as string);
  const drawn = (lit: boolean): string => paths.filter((_, i) => edges[i] && isLit(edges[i]) === lit).join('');
  const isLong = columns.some((slots) => slots.filter((slot) => byId.has(slot)).length > MOST_CENTRED);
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

const TITLES = { stream: 'Streams', query: 'Queries', sink: 'Sinks' };

function pathsOf(edges: readonly Edge[], board: HTMLElement): string[] {
  const origin = board.getBoundingClientRect();
  const places = new Map(
    Array.from(board.querySelectorAll<HTMLElement>('[data-slot]'), (element) => {
      const { left, right, top, height } = element.getBoundingClientRect();
      const place = { left: left - origin.left, right: right - origin.left, y: top + height / 2 - origin.top };
      return [element.dataset.slot, place];
    }),
  );
  return edges.map(({ from, to, lanes }) => {
    const stops = [from, ...lanes, to].flatMap((slot) => places.get(slot) ?? []);
    const steps = stops.slice(1).map(({ left, right, y }, i) => {
      const middle = (stops[i].right + left) / 2;
      const onward = i < lanes.length ? `H${right}` : 'm-5-4l5 4l-5 4';
      return `C${middle} ${stops[i].y} ${middle} ${y} ${left - 6} ${y}H${left}${onward}`;
    });
    return `M${stops[0].right} ${stops[0].y}${steps.join('')}`;
  });
}
