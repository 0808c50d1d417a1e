/** Asks before something that cannot be undone. */
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

interface ConfirmationProps {
  readonly title: string;
  readonly verb: string;
  readonly children: ComponentChildren;
  onAnswer(isSure: boolean): void;
}

export function Confirmation({ title, verb, children, onAnswer }: ConfirmationProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} class="card" aria-label={title} onClose={() => onAnswer(dialog.current?.returnValue === verb)}>
      <div class="stack">
        <h2>{title}</h2>
        <p class="muted">{children}</p>
        <div class="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="button" class="primary" onClick={() => dialog.current?.close(verb)}>
            {verb}
          </button>
        </div>
      </div>
    </dialog>
  );
}
