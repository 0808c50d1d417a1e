/** The console's pages, in the order of the menu. Each is loaded when it is first shown. */
import type { FunctionComponent } from 'preact';

export interface PageProps {
  readonly parameters: URLSearchParams;
}

export interface Page {
  /** What follows `#/`. */
  readonly name: string;
  readonly title: string;
  /** For a page with no place in the menu: the name of the one that it belongs to. */
  readonly under?: string;
  load(): Promise<FunctionComponent<PageProps>>;
}

export const PAGES: readonly Page[] = [
  { name: '', title: 'Overview', load: async () => (await import('./overview/overview.tsx')).Overview },
  { name: 'query', title: 'Query', load: async () => (await import('./query/page.tsx')).QueryPage },
  { name: 'results', title: 'Results', load: async () => (await import('./results/page.tsx')).ResultsPage },
  { name: 'mapping', title: 'Mapping', load: async () => (await import('./mapping/mapping-page.tsx')).MappingPage },
  { name: 'store', title: 'Store', load: async () => (await import('./store/store-page.tsx')).StorePage },
  {
    name: 'resource',
    title: 'Resource',
    under: 'store',
    load: async () => (await import('./store/resource-page.tsx')).ResourcePage,
  },
  {
    name: 'proof',
    title: 'Proof',
    under: 'store',
    load: async () => (await import('./store/proof-page.tsx')).ProofPage,
  },
];
