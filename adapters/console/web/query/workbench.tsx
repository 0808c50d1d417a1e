/** One draft with all that is done to it: checking, trying and registering. */
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { QueryDetail } from '../api/entries.ts';
import { Editor } from '../editor/editor.tsx';
import { amendRoute, linkTo } from '../shell/route.ts';
import { type Draft, keepDraft, keptDraft, registrationOf } from './draft.ts';
import { ExampleList } from './example-list.tsx';
import { Register } from './register.tsx';
import { Trial } from './trial.tsx';
import { useCheck } from './use-check.ts';
import { Plan, Verdict } from './verdict.tsx';

interface WorkbenchProps {
  /** Undefined for a new query. */
  readonly query: QueryDetail | undefined;
  /** A text that came in the link. It takes the place of the kept draft only once it is edited. */
  readonly linked: string | undefined;
  /** Streams, and then queries. */
  readonly streams: readonly string[];
  /** Stands above the examples. */
  readonly children: ComponentChildren;
  onRegistered(): void;
}

const REGISTERED_AS = /\bREGISTER\s+\w+\s+<?([\p{L}\p{N}_][\p{L}\p{N}_.~-]*)>?\s/iu;

export function Workbench({ query, linked, streams, children, onRegistered }: WorkbenchProps): VNode {
  const name = query?.name ?? '';
  const options = Object.keys(query?.options ?? {}).length === 0 ? '' : JSON.stringify(query?.options, null, 2);
  const original = useMemo(() => ({ text: query?.text ?? '', options }), [query?.text, options]);
  const [edited, setEdited] = useState(() => keptDraft(name));
  const [trial, setTrial] = useState<{ count: number; draft: Draft; registration: object } | undefined>(undefined);
  const [usesPast, setUsesPast] = useState(true);
  const draft = useMemo(
    () => (linked === undefined ? (edited ?? original) : { text: linked, options: '' }),
    [linked, edited, original],
  );
  const check = useCheck(draft, streams);
  const hasOptions = useRef(draft.options !== '').current;
  const isEmpty = draft.text.trim() === '';
  const card = useRef<HTMLElement>(null);
  const results = useRef<HTMLDivElement>(null);
  useEffect(() => void results.current?.scrollIntoView({ block: 'nearest' }), [trial]);

  const change = (next: Draft | undefined): void => {
    setEdited(next);
    keepDraft(name, next);
    if (linked !== undefined) amendRoute({ text: undefined });
  };
  const pick = (text: string): void => {
    change({ ...draft, text });
    card.current?.querySelector<HTMLElement>('[role=textbox]')?.focus();
  };
  const start = (tried: Draft): void => {
    if (tried.text.trim() === '') return;
    try {
      const registration = { ...registrationOf(tried), since: usesPast ? 'recent' : 'now' };
      setTrial({ count: (trial?.count ?? 0) + 1, draft: tried, registration });
    } catch {
      // The verdict tells what is wrong with the options.
    }
  };
  const registered = (as: string): void => {
    if (linked === undefined) change(undefined);
    keepDraft(as, undefined);
    setTrial(undefined);
    onRegistered();
    location.hash = linkTo('query', { name: as });
  };

  return (
    <div class="query-bench">
      <div class="stack">
        <section class="card stack" aria-label="Draft" ref={card}>
          <Editor
            language="continuous"
            label="Query"
            value={draft.text}
            problem={check.problem}
            onChange={(text) => change({ ...draft, text })}
            onRun={() => start(draft)}
          />
          <Verdict check={check} isEmpty={isEmpty} />
          <div class="row spread query-actions">
            <div class="row">
              <button type="button" class="primary" disabled={isEmpty} onClick={() => start(draft)}>
                Try
              </button>
              <label class="query-switch muted">
                <input type="checkbox" checked={usesPast} onChange={() => setUsesPast(!usesPast)} />
                Start in the stored past
              </label>
              {query && (draft.text !== original.text || draft.options !== original.options) && (
                <button type="button" class="quiet" onClick={() => change(undefined)}>
                  Discard edits
                </button>
              )}
            </div>
            <Register
              draft={draft}
              suggested={query?.registered ? name : (REGISTERED_AS.exec(draft.text)?.[1] ?? '')}
              onRegistered={registered}
            />
          </div>
        </section>
        {trial && (
          <div ref={results}>
            <Trial key={trial.count} registration={trial.registration} isOutdated={trial.draft.text !== draft.text} />
          </div>
        )}
      </div>
      <div class={streams.length === 0 ? 'stack query-first' : 'stack'}>
        {children}
        {query === undefined && streams.length > 0 && <ExampleList streams={streams} onPick={pick} />}
        {!isEmpty && <Plan check={check} />}
        <details class="card query-fold query-options" open={hasOptions}>
          <summary>Options</summary>
          <p class="muted">
            As JSON, such as <code>{'{"reportEmpty": true, "retention": "30d"}'}</code>
          </p>
          <Editor
            language="yaml"
            label="Options"
            value={draft.options}
            onChange={(text) => change({ ...draft, options: text })}
          />
        </details>
      </div>
    </div>
  );
}
