/**
 * Declares a pushed stream with the draft's mapping.
 *
 * Invariant: a stream that is found to exist is replaced only after the user has been told so.
 */
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Problem, request } from '../api/request.ts';
import { linkTo } from '../shell/route.ts';
import { Failure } from '../shell/states.tsx';
import { type Draft, settingsOf } from './examples.ts';

type Stage = 'writing' | 'sending' | 'taken' | 'declared' | 'pushed';

export interface DeclarationProps {
  readonly draft: Draft;
  readonly format: string | undefined;
  /** Whether this very draft has been lifted with no error. */
  readonly isSound: boolean;
}

export function Declaration({ draft, format, isSound }: DeclarationProps): VNode {
  const [name, setName] = useState('');
  const [stores, setStores] = useState(true);
  const [stage, setStage] = useState<Stage>('writing');
  const [failure, setFailure] = useState<Error>();
  const path = `streams/${encodeURIComponent(name)}`;
  useEffect(() => setStage('writing'), [draft.mapping, draft.time, draft.zone, format]);
  const attempt = async (work: () => Promise<Stage>): Promise<void> => {
    setFailure(undefined);
    setStage('sending');
    try {
      setStage(await work());
    } catch (error) {
      setFailure(error as Error);
      setStage(stage);
    }
  };
  const declare = async (): Promise<Stage> => {
    if (stage !== 'taken' && (await exists(path))) return 'taken';
    const { mapping, ...settings } = settingsOf(draft);
    const json = {
      from: 'http',
      to: stores ? 'store' : undefined,
      format,
      mapping: mapping && { text: mapping },
      ...settings,
    };
    await request(path, { method: 'PUT', json });
    return 'declared';
  };
  const push = (): Promise<Stage> => request(path, { body: draft.sample }).then(() => 'pushed');
  const submit = (event: Event): void => {
    event.preventDefault();
    if (stage !== 'sending') void attempt(declare);
  };
  const rename = ({ target }: Event): void => {
    setName((target as HTMLInputElement).value);
    setStage('writing');
  };
  return (
    <form class="card stack" onSubmit={submit}>
      <h2>Declare a stream</h2>
      <div class="row mapping-declare">
        <input
          aria-label="Name of the stream"
          placeholder="Its name"
          required
          maxLength={100}
          value={name}
          onInput={rename}
          readOnly={stage === 'sending'}
        />
        <label class="row">
          <input type="checkbox" checked={stores} onChange={() => setStores(!stores)} />
          Keep it in the store
        </label>
        <button type="submit" class="primary" disabled={!isSound}>
          {stage === 'taken' ? 'Replace it' : 'Declare'}
        </button>
      </div>
      {failure && <Failure error={failure} />}
      <div class="stack" role="status">
        {stage === 'taken' ? (
          <p class="mapping-note warn">A stream of this name exists. To replace it keeps what it has stored.</p>
        ) : stage === 'declared' || stage === 'pushed' ? (
          <>
            <p>{stage === 'pushed' ? 'The sample is pushed.' : 'It is declared.'} Send it records like this:</p>
            <pre>{`curl ${new URL(path, location.href)} --data-binary @records.${format ?? 'json'}`}</pre>
            <div class="row">
              <button type="button" onClick={() => attempt(push)}>
                Push the sample
              </button>
              <a class="button" href={linkTo('query', { text: firstQuery(name) })}>
                Query it
              </a>
            </div>
          </>
        ) : (
          <p class="muted">It takes records over HTTP, and lifts them as above.</p>
        )}
      </div>
    </form>
  );
}

async function exists(path: string): Promise<boolean> {
  try {
    await request(`${path}/status`);
    return true;
  } catch (error) {
    if (error instanceof Problem && error.status === 404) return false;
    throw error;
  }
}

function firstQuery(name: string): string {
  return `SELECT ?property (COUNT(*) AS ?triples)\nFROM STREAM <${name}> [RANGE 10s]\nWHERE { ?s ?property ?o }\nGROUP BY ?property`;
}
