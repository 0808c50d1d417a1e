/** What can be done to a query that the server holds. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { QueryDetail } from '../api/entries.ts';
import { request } from '../api/request.ts';
import { counted } from '../results/wording.ts';
import { linkTo } from '../shell/route.ts';
import { Failure } from '../shell/states.tsx';
import { Confirmation } from './confirmation.tsx';
import { keepDraft } from './draft.ts';
import { useAction } from './use-action.ts';
import { placed } from './use-check.ts';

const TONES = { running: 'good', paused: 'warn', failed: 'bad', ended: '' };

export function Controls({ query, onChanged }: { query: QueryDetail; onChanged(): void }): VNode {
  const { name, state, registered, counts } = query;
  const [isAsking, setAsking] = useState(false);
  const { isBusy, failure, run } = useAction();
  const path = `queries/${encodeURIComponent(name)}`;
  const [verb, label] = state === 'paused' || state === 'failed' ? ['resume', 'Resume'] : ['pause', 'Pause'];
  const drop = async (): Promise<void> => {
    await request(path, { method: 'DELETE' });
    keepDraft(name, undefined);
    location.hash = linkTo('query');
  };
  const answer = (isSure: boolean): void => {
    setAsking(false);
    if (isSure) run(drop);
  };
  return (
    <>
      <div class="row spread">
        <p class="row">
          <span class={`badge ${TONES[state]}`} role="status">
            {state}
          </span>
          <span class="muted">
            {counted(counts.reported, 'report')}
            {!registered && '. It cannot be replaced here, but an edited copy can be registered under another name.'}
          </span>
        </p>
        <div class="row">
          <a class="button" href={linkTo('results', { name })}>
            See its results
          </a>
          <button
            type="button"
            aria-busy={isBusy}
            onClick={() => run(() => request(`${path}/${verb}`, { method: 'POST' }).then(onChanged))}
          >
            {label}
          </button>
          {registered && (
            <button type="button" onClick={() => setAsking(true)}>
              Drop
            </button>
          )}
        </div>
      </div>
      {query.failure && <Failure error={new Error(placed(query.failure.reason))} />}
      {failure && <Failure error={failure} />}
      {isAsking && (
        <Confirmation title={`Drop ${name}?`} verb="Drop" onAnswer={answer}>
          It stops, and its text and windows are lost. Stored results stay.
        </Confirmation>
      )}
    </>
  );
}
