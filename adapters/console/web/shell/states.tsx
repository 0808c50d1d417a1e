/** What a part of a page shows in place of its content. */
import type { ComponentChildren, VNode } from 'preact';
import { Problem } from '../api/request.ts';
import { askForToken } from '../api/token.ts';

export function Loading(): VNode {
  return (
    <p class="loading muted" role="status">
      Loading…
    </p>
  );
}

/** The children say what to do about it. */
export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <h3>{title}</h3>
      <div class="muted">{children}</div>
    </div>
  );
}

export function Failure({ error }: { error: Error }): VNode {
  return (
    <p class="failure" role="alert">
      <span>{error.message}</span>
      {error instanceof Problem && error.status === 401 && (
        <button type="button" onClick={() => askForToken(error.message)}>
          Enter a token
        </button>
      )}
    </p>
  );
}
