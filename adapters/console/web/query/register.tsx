/** Registers the draft under a name, and asks first if that replaces a query. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { listEntries, type QueryEntry } from '../api/entries.ts';
import { request } from '../api/request.ts';
import { Failure } from '../shell/states.tsx';
import { Confirmation } from './confirmation.tsx';
import { type Draft, registrationOf } from './draft.ts';
import { useAction } from './use-action.ts';
import { throwPlaced } from './use-check.ts';

interface RegisterProps {
  readonly draft: Draft;
  readonly suggested: string;
  onRegistered(name: string): void;
}

export function Register({ draft, suggested, onRegistered }: RegisterProps): VNode {
  const [typed, setTyped] = useState<string | undefined>(undefined);
  const [rival, setRival] = useState<QueryEntry | undefined>(undefined);
  const { isBusy, failure, run } = useAction();
  const name = (typed ?? suggested).trim();
  const put = async (): Promise<void> => {
    await request(`queries/${encodeURIComponent(name)}`, { method: 'PUT', json: registrationOf(draft) }).catch(
      throwPlaced,
    );
    onRegistered(name);
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    run(async () => {
      const taken = (await listEntries()).queries.find((query) => query.name === name && query.registered);
      if (taken === undefined) await put();
      else setRival(taken);
    });
  };
  const answer = (isSure: boolean): void => {
    setRival(undefined);
    if (isSure) run(put);
  };
  return (
    <>
      <form class="row query-register" onSubmit={submit}>
        <input
          aria-label="Name"
          placeholder="Name"
          required
          pattern="\s*[\p{L}\p{N}_][\p{L}\p{N}_.~\-]{0,99}\s*"
          title="Up to 100 letters, digits and _ . ~ -"
          spellcheck={false}
          value={typed ?? suggested}
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
        <button type="submit" aria-busy={isBusy} disabled={draft.text.trim() === ''}>
          Register
        </button>
      </form>
      {failure && <Failure error={failure} />}
      {rival && (
        <Confirmation title={`Replace ${name}?`} verb="Replace" onAnswer={answer}>
          A query of that name is registered. If this text or its options differ, it takes that one's place and starts
          with empty windows. Stored results stay.
          {rival.to.some(({ location }) => location.includes('://')) &&
            ' The server hides the passwords and query strings of its destinations, so write them into the options again.'}
        </Confirmation>
      )}
    </>
  );
}
