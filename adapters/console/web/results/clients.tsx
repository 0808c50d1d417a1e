/** How a program gets what the page shows: over a WebSocket as it comes, and by SPARQL from the store. */
import type { ComponentChildren, VNode } from 'preact';
import { token } from '../api/token.ts';
import { CopyButton } from '../shell/copy-button.tsx';
import { linkTo } from '../shell/route.ts';
import { useWatched } from '../shell/watched.ts';
import { comunicaClient, type Published, socketClient, storeQuery } from './client-code.ts';

export function Clients({ entry }: { entry: Published }): VNode {
  const needsToken = useWatched(token) !== '';
  const query = entry.stored && entry.form !== undefined ? storeQuery(entry) : undefined;
  return (
    <div class="halves">
      <Client title="From a WebSocket client" code={socketClient(entry, location.href, needsToken)} />
      {query && (
        <Client title="From the store, with Comunica" code={comunicaClient(query, location.href, needsToken)}>
          <a class="button" href={linkTo('store', { text: query })}>
            Run it here
          </a>
        </Client>
      )}
    </div>
  );
}

function Client({ title, code, children }: { title: string; code: string; children?: ComponentChildren }): VNode {
  return (
    <section class="card stack results-client" aria-label={title}>
      <div class="row spread">
        <h2>{title}</h2>
        <div class="row">
          {children}
          <CopyButton label="Copy" text={() => code} />
        </div>
      </div>
      <pre>{code}</pre>
    </section>
  );
}
