/** Asks for a token while a request waits for one. */
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { TokenQuestion } from '../api/token.ts';

export function TokenDialog({ question }: { question: TokenQuestion }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    question.answer(input.current?.value.trim());
  };
  return (
    <dialog ref={dialog} class="card" aria-labelledby="token-title" onCancel={() => question.answer(undefined)}>
      <form class="stack" onSubmit={submit}>
        <h2 id="token-title">This needs a token</h2>
        <p class="muted">
          The server says: {question.reason.split(';')[0]}. The token is kept until you close this tab.
        </p>
        <label class="field">
          Token
          <input ref={input} type="password" required pattern="\s*[!-~]+\s*" autocomplete="off" />
        </label>
        <div class="row end">
          <button type="button" onClick={() => question.answer(undefined)}>
            Cancel
          </button>
          <button type="submit" class="primary">
            Continue
          </button>
        </div>
      </form>
    </dialog>
  );
}
