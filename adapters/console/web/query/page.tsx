/** `#/query`: a new query, or with `name`, one that the server holds. */
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { listEntries, type QueryDetail } from '../api/entries.ts';
import { type RequestOptions, requestJson } from '../api/request.ts';
import { useAnswer } from '../api/use-answer.ts';
import { linkTo } from '../shell/route.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';
import { Controls } from './controls.tsx';
import { SAMPLE, Sample } from './sample.tsx';
import { Workbench } from './workbench.tsx';
import './query.css';

const REFRESH_MS = 2000;

export function QueryPage({ parameters }: { parameters: URLSearchParams }): VNode {
  const name = parameters.get('name') ?? '';
  const [changes, setChanges] = useState(0);
  const refresh = (): void => setChanges((count) => count + 1);
  const load = async (options: RequestOptions) => {
    const entries = await listEntries(options);
    const isHeld = entries.queries.some((query) => query.name === name);
    const query = isHeld ? await requestJson<QueryDetail>(`queries/${encodeURIComponent(name)}`, options) : undefined;
    return { ...entries, name, query };
  };
  const { value, failure } = useAnswer(`${changes} ${name}`, load, REFRESH_MS);
  // What was known stays while the next answer is awaited, so that the editor stays as it is.
  const last = useRef(value);
  last.current = value ?? last.current;
  // Registering or dropping a query takes away the button that had the focus.
  const heading = useRef<HTMLHeadingElement>(null);
  const titled = useRef<string>(undefined);
  useEffect(() => {
    if (titled.current !== undefined && document.activeElement === document.body) heading.current?.focus();
    titled.current = last.current?.name;
  }, [last.current?.name]);
  if (last.current === undefined) return failure ? <Failure error={failure} /> : <Loading />;

  const { streams, queries, query, name: shown } = last.current;
  const sample = streams.find((stream) => stream.name === SAMPLE && stream.pushed);
  const open = (chosen: string): void => {
    location.hash = linkTo('query', { name: chosen || undefined });
  };
  return (
    <div class="stack query-page">
      <div class="row spread">
        <h1 ref={heading} tabIndex={-1}>
          {shown || 'New query'}
        </h1>
        {queries.length > 0 && (
          <select
            aria-label="Open a query"
            value={query ? shown : ''}
            onChange={(event) => open(event.currentTarget.value)}
          >
            <option value="">New query</option>
            {queries.map((one) => (
              <option key={one.name}>{one.name}</option>
            ))}
          </select>
        )}
      </div>
      {failure && <Failure error={failure} />}
      {query && <Controls key={`controls ${shown}`} query={query} onChanged={refresh} />}
      {shown !== '' && query === undefined ? (
        <Empty title="There is no such query">
          <a href={linkTo('query')}>Write a new one</a>
        </Empty>
      ) : (
        <Workbench
          key={shown}
          query={query}
          linked={parameters.get('text') ?? undefined}
          streams={[...streams, ...queries].map((entry) => entry.name)}
          onRegistered={refresh}
        >
          {(sample || streams.length === 0) && <Sample stream={sample} onDeclared={refresh} />}
        </Workbench>
      )}
    </div>
  );
}
