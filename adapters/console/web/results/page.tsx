/** The page of one query's or stream's live results. With no name, it lists them. */
import type { VNode } from 'preact';
import { useCallback } from 'preact/hooks';
import { type Entries, type Entry, listEntries } from '../api/entries.ts';
import { subscribe } from '../api/subscribe.ts';
import { useAnswer } from '../api/use-answer.ts';
import { CopyButton } from '../shell/copy-button.tsx';
import { amendRoute, linkTo } from '../shell/route.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';
import { Clients } from './clients.tsx';
import { changesIn } from './layout.ts';
import { LiveResults, type ReportSource } from './live.tsx';
import { counted } from './wording.ts';

/** How many stored rows or elements a view starts with. */
const HISTORY = 10_000;
const REFRESH_MS = 3000;

export function ResultsPage({ parameters }: { parameters: URLSearchParams }): VNode {
  const name = parameters.get('name');
  const { value: entries, failure } = useAnswer('entries', listEntries, REFRESH_MS);
  if (entries === undefined) return failure ? <Failure error={failure} /> : <Loading />;
  if (name === null) return <Choice entries={entries} />;
  const query = entries.queries.find((one) => one.name === name);
  const entry = query ?? entries.streams.find((one) => one.name === name);
  if (entry === undefined) {
    return (
      <Empty title="There is no such query or stream">
        <a href={linkTo('results')}>See those that there are</a>
      </Empty>
    );
  }
  return <Results key={name} entry={entry} isQuery={query !== undefined} parameters={parameters} />;
}

function Results({
  entry,
  isQuery,
  parameters,
}: {
  entry: Entry;
  isQuery: boolean;
  parameters: URLSearchParams;
}): VNode {
  const { name, state, stored } = entry;
  const source = useCallback<ReportSource>(
    (listener) => subscribe(name, listener, stored ? HISTORY : 0),
    [name, stored],
  );
  return (
    <div class="stack">
      <div class="row spread">
        <div class="row">
          <h1>{name}</h1>
          <span class="badge">{isQuery ? 'query' : 'stream'}</span>
          {state !== 'running' && <span class={`badge ${state === 'failed' ? 'bad' : 'warn'}`}>{state}</span>}
        </div>
        <div class="row">
          {isQuery && (
            <a class="button" href={linkTo('query', { name })}>
              Open the query
            </a>
          )}
          <CopyButton label="Copy link" text={() => location.href} />
        </div>
      </div>
      {entry.failure && <Failure error={new Error(entry.failure.reason)} />}
      {state === 'ended' && (
        <p class="results-note">
          Its input has ended. To watch a file as if it were live, give its stream <code>speed</code> and{' '}
          <code>loop</code>, or <code>follow</code> if it grows.
        </p>
      )}
      <div class="card">
        <LiveResults source={source} name={name} changes={changesIn(parameters)} onChange={amendRoute}>
          {isQuery ? 'A report comes when a window closes.' : 'Elements appear as they arrive.'}
          {!stored && ' It is not stored, so there is no history to show.'}
        </LiveResults>
      </div>
      <Clients entry={entry} />
    </div>
  );
}

function Choice({ entries: { queries, streams } }: { entries: Entries }): VNode {
  if (queries.length + streams.length === 0) {
    return (
      <Empty title="There is nothing to watch yet">
        <a href={linkTo('query')}>Write a query</a>, and its results appear here.
      </Empty>
    );
  }
  const lists = {
    Queries: queries.map((query) => ({
      ...query,
      about: query.variables?.join(', ') || (query.form === 'ask' ? 'true or false' : 'graphs'),
      count: counted(query.counts.reported, 'report'),
    })),
    Streams: streams.map((stream) => ({
      ...stream,
      about: stream.from.join(', '),
      count: `${stream.counts.read.toLocaleString('en')} read`,
    })),
  };
  return (
    <div class="stack">
      <h1>Results</h1>
      {Object.entries(lists)
        .filter(([, list]) => list.length > 0)
        .map(([title, list]) => (
          <section key={title} class="stack">
            <h2>{title}</h2>
            <div class="results-choice">
              {list.map(({ name, state, about, count }) => (
                <a key={name} class="card" href={linkTo('results', { name })}>
                  <h3>{name}</h3>
                  <span class="muted">{about}</span>
                  <span class={state === 'failed' ? 'badge bad' : 'badge'}>{state === 'running' ? count : state}</span>
                </a>
              ))}
            </div>
          </section>
        ))}
    </div>
  );
}
