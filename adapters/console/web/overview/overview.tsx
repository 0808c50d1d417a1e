/** The page `#/`: how the server is doing. `?stream=`, `?query=` or `?sink=` selects a node. */
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { listEntries } from '../api/entries.ts';
import type { RequestOptions } from '../api/request.ts';
import { useAnswer } from '../api/use-answer.ts';
import { linkTo } from '../shell/route.ts';
import { Failure, Loading } from '../shell/states.tsx';
import { Detail } from './detail.tsx';
import { FirstQuery } from './first-query.tsx';
import { FirstSteps } from './first-steps.tsx';
import { Flow } from './flow.tsx';
import { type FlowNode, KINDS, type Kind, nodesOf } from './nodes.ts';
import { Rates } from './rates.ts';
import './overview.css';

const EVERY_MS = 1000;
const PLURALS = { stream: 'streams', query: 'queries', sink: 'sinks' };

export function Overview({ parameters }: { parameters: URLSearchParams }): VNode {
  const meter = useMemo(() => new Rates(), []);
  const look = async (options: RequestOptions) => {
    const nodes = nodesOf(await listEntries(options));
    return { nodes, rates: meter.look(nodes, performance.now()) };
  };
  const { value, failure } = useAnswer('overview', look, EVERY_MS);
  if (value === undefined) return failure ? <Failure error={failure} /> : <Loading />;
  const { nodes, rates } = value;
  const kind = KINDS.find((one) => parameters.has(one));
  const selected = nodes.find((node) => node.kind === kind && node.name === parameters.get(kind));
  const failed = nodes.filter(({ state }) => state === 'failed');
  const first = nodes
    .flatMap((node) => (node.kind === 'query' ? node.entry : []))
    .find(({ state, accompanies }) => state !== 'failed' && accompanies === undefined);
  return (
    <div class={failure ? 'stack overview stale' : 'stack overview'}>
      <header class="row spread">
        <div class="row">
          <h1>Overview</h1>
          <span class="muted">{nodes.length === 0 ? 'Nothing runs yet' : KINDS.map(counted(nodes)).join(' · ')}</span>
          {failed.length > 0 && (
            <a class="badge bad" href={linkTo('', { [failed[0].kind]: failed[0].name })}>
              {failed.length} failed
            </a>
          )}
        </div>
        <a class="button primary" href={linkTo('query')}>
          New query
        </a>
      </header>
      {failure && <Failure error={new Error(`These figures are old: ${failure.message}`)} />}
      {kind && !selected && <Failure error={new Error(`There is no ${kind} "${parameters.get(kind)}".`)} />}
      {nodes.length > 0 && <Flow nodes={nodes} rates={rates} selected={selected?.id} />}
      {selected && (
        <Detail key={selected.id} node={selected} rate={rates.get(selected.id)} show={parameters.get('show')} />
      )}
      {!selected && first && <FirstQuery key={first.name} entry={first} />}
      {!selected && !nodes.some((node) => node.kind === 'query') && <FirstSteps />}
    </div>
  );
}

function counted(nodes: readonly FlowNode[]): (kind: Kind) => string {
  return (kind) => {
    const { length } = nodes.filter((node) => node.kind === kind);
    return `${length} ${length === 1 ? kind : PLURALS[kind]}`;
  };
}
