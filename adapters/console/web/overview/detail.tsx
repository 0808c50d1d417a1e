/** The selected node: its figures, its failure, and what has lately passed through it. */
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { briefTime } from '../results/wording.ts';
import { amendRoute, linkTo } from '../shell/route.ts';
import { Failure } from '../shell/states.tsx';
import { StateBadge } from './card.tsx';
import { countText, lagText, rateText } from './figures.ts';
import { Latest } from './latest.tsx';
import { type FlowNode, sumOf, type Writer } from './nodes.ts';
import { Rejects } from './rejects.tsx';

interface DetailProps {
  readonly node: FlowNode;
  readonly rate: number | undefined;
  /** The parameter `show`. */
  readonly show: string | null;
}

const exact = (count: number | undefined): string => count?.toLocaleString('en') ?? '–';

export function Detail({ node, rate, show }: DetailProps): VNode {
  const { id, kind, name, state } = node;
  const panel = useRef<HTMLElement>(null);
  const card = (): HTMLElement | null => document.querySelector(`[data-slot="${CSS.escape(id)}"]`);
  useEffect(() => {
    card()?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    panel.current?.focus({ preventScroll: true });
  }, []);
  const close = (): void => {
    amendRoute({ [kind]: undefined, show: undefined });
    card()?.focus();
  };
  const failure = kind === 'sink' ? undefined : node.entry.failure;
  const place = failure?.line === undefined ? '' : ` (line ${failure.line})`;
  return (
    <section
      ref={panel}
      class="card stack flow-detail"
      aria-label={`The ${kind} ${name}`}
      tabIndex={-1}
      onKeyDown={({ key }) => key === 'Escape' && close()}
    >
      <header class="row spread">
        <div class="row">
          <h2>{name}</h2>
          <span class="muted">{kind}</span>
          <StateBadge state={state} />
        </div>
        <div class="row">
          {kind !== 'sink' && (
            <a class="button" href={linkTo('results', { name })}>
              {kind === 'query' ? 'Results' : 'Watch'}
            </a>
          )}
          {(kind !== 'sink' || name === 'store') && <NextStep node={node} />}
          <button type="button" class="quiet" onClick={close}>
            Close
          </button>
        </div>
      </header>
      {failure && <Failure error={new Error(failure.reason + place)} />}
      <dl>
        {[['Rate', rateText(rate)], ...factsOf(node)].map(([label, value]) => (
          <div key={label}>
            <dt class="muted">{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {kind === 'sink' ? <Writers writers={node.writers} /> : <Passing node={node} show={show} />}
    </section>
  );
}

function NextStep({ node: { kind, name } }: { node: FlowNode }): VNode {
  const text = `SELECT ?predicate (COUNT(*) AS ?count)\nFROM STREAM <${name}> [RANGE 10s]\nWHERE { ?subject ?predicate ?object }\nGROUP BY ?predicate\n`;
  const [label, link] = {
    stream: ['Query it', linkTo('query', { text })],
    query: ['Open in the editor', linkTo('query', { name })],
    sink: ['Query it', linkTo('store')],
  }[kind];
  return (
    <a class="button" href={link}>
      {label}
    </a>
  );
}

function factsOf(node: FlowNode): [label: string, value: string][] {
  if (node.kind === 'sink') {
    return [
      ['Written', exact(node.total)],
      ['Waiting', exact(sumOf(node.writers, 'waiting'))],
      ['Lost', exact(sumOf(node.writers, 'lost'))],
    ];
  }
  const { watermark, lag } = node.entry;
  const times: [string, string][] = [
    ['Lag', lag === null ? '–' : lagText(lag)],
    ['Watermark', watermark === null ? '–' : briefTime(watermark)],
  ];
  if (node.kind === 'query') {
    const { counts, reads } = node.entry;
    const size = `${countText(Math.ceil(counts.stateBytes / 1000))} kB`;
    return [['Reported', exact(counts.reported)], ['State', size], ...times, ['Reads', reads.join(', ') || '–']];
  }
  const { counts, from } = node.entry;
  return [
    ['Read', exact(counts.read)],
    ['Rejected', exact(counts.rejected)],
    ['Late', exact(counts.late)],
    ...times,
    ['From', from.join(', ') || '–'],
  ];
}

function Passing({ node, show }: { node: Exclude<FlowNode, { kind: 'sink' }>; show: string | null }): VNode {
  const [isHeld, setHeld] = useState(false);
  const showsRejects = node.kind === 'stream' && show === 'rejects';
  const choose = (show: string | undefined) => (): void => {
    setHeld(false);
    amendRoute({ show });
  };
  return (
    <>
      <div class="row spread">
        {node.kind === 'query' ? (
          <h3>Latest reports</h3>
        ) : (
          <fieldset class="choices" aria-label="What to show">
            <button type="button" aria-pressed={!showsRejects} onClick={choose(undefined)}>
              Latest
            </button>
            <button type="button" aria-pressed={showsRejects} onClick={choose('rejects')}>
              Rejected and late
            </button>
          </fieldset>
        )}
        <button type="button" onClick={() => setHeld(!isHeld)}>
          {isHeld ? 'Go on' : 'Hold still'}
        </button>
      </div>
      {showsRejects ? <Rejects name={node.name} isHeld={isHeld} /> : <Latest entry={node.entry} isHeld={isHeld} />}
    </>
  );
}

function Writers({ writers }: { writers: readonly Writer[] }): VNode {
  const counts = ['written', 'delivered', 'waiting', 'lost'] as const;
  const shown = counts.filter((count) => writers.some((writer) => writer[count] !== undefined));
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            <th scope="col">from</th>
            {shown.map((count) => (
              <th key={count} scope="col" class="number">
                {count}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {writers.map((writer) => (
            <tr key={writer.id}>
              <td>
                {writer.name}
                {writer.failure && <p class="failure">{writer.failure}</p>}
              </td>
              {shown.map((count) => (
                <td key={count} class="number">
                  {exact(writer[count])}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
