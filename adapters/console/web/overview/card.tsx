/** One node of the flow: a link that selects it, with its state and figures. */
import type { VNode } from 'preact';
import type { EntryState } from '../api/entries.ts';
import { linkTo } from '../shell/route.ts';
import { countText, progressText, rateText } from './figures.ts';
import { type FlowNode, sumOf } from './nodes.ts';

interface CardProps {
  readonly node: FlowNode;
  /** The names of those that feed it, for where no edges are drawn. */
  readonly inputs: string;
  readonly rate: number | undefined;
  readonly isSelected: boolean;
  onPoint(id: string | undefined): void;
}

const TONES = { running: 'good', paused: 'warn', ended: '', failed: 'bad' };
const COUNTED = { stream: 'read', query: 'reported', sink: 'written' };

export function Card({ node, inputs, rate, isSelected, onPoint }: CardProps): VNode {
  const { id, kind, name, state, total } = node;
  const troubles = troublesOf(node).filter(([count]) => count > 0);
  const [point, leave] = [() => onPoint(id), () => onPoint(undefined)];
  return (
    <a
      class={`flow-node ${state}`}
      data-slot={id}
      href={linkTo('', { [kind]: name })}
      aria-current={isSelected ? 'true' : undefined}
      onPointerEnter={point}
      onPointerLeave={leave}
      onFocus={point}
      onBlur={leave}
    >
      <span class="flow-name">
        <i role="img" aria-label={state} title={state} />
        <strong title={name}>{name}</strong>
      </span>
      <span class="flow-rate">{state === 'running' ? rateText(rate) : <StateBadge state={state} />}</span>
      <span class="flow-figures muted">
        <span>
          {countText(total)} {COUNTED[kind]}
        </span>
        {kind !== 'sink' && node.entry.lag !== null && (
          <span>{progressText(node.entry.lag, node.entry.watermark)}</span>
        )}
      </span>
      {troubles.length > 0 && (
        <span class="row">
          {troubles.map(([count, word, tone]) => (
            <span key={word} class={`badge ${tone}`}>
              {countText(count)} {word}
            </span>
          ))}
        </span>
      )}
      {inputs !== '' && <span class="flow-inputs muted">from {inputs}</span>}
    </a>
  );
}

export function StateBadge({ state }: { state: EntryState }): VNode {
  return <span class={`badge ${TONES[state]}`}>{state}</span>;
}

function troublesOf(node: FlowNode): [count: number, word: string, tone: string][] {
  if (node.kind === 'query') return [];
  if (node.kind === 'sink') {
    return [
      [sumOf(node.writers, 'lost'), 'lost', 'bad'],
      [sumOf(node.writers, 'waiting'), 'waiting', 'warn'],
    ];
  }
  return [
    [node.entry.counts.rejected, 'rejected', 'bad'],
    [node.entry.counts.late, 'late', 'warn'],
  ];
}
