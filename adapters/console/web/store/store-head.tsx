/** The heading of the store's three pages, with the links between them. */
import type { VNode } from 'preact';
import { linkTo } from '../shell/route.ts';
import './store.css';

const PARTS = { store: 'SPARQL', resource: 'Resource', proof: 'Proof' };

export function StoreHead({ current }: { current: keyof typeof PARTS }): VNode {
  return (
    <div class="row spread">
      <h1>Store</h1>
      <nav class="choices store-parts" aria-label="Parts of the store">
        {Object.entries(PARTS).map(([name, title]) => (
          <a key={name} href={linkTo(name)} aria-current={name === current ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
    </div>
  );
}
