/** Triples as a table, each with a link to its proof where the server reasons. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { linkTo } from '../shell/route.ts';
import { TermText } from '../terms/term.tsx';
import { type Fact, writeFact } from './term-text.ts';
import './store.css';

const PAGE_FACTS = 100;

export function FactTable({ facts, proves }: { facts: readonly Fact[]; proves: boolean }): VNode {
  const [page, setPage] = useState(0);
  const first = page * PAGE_FACTS;
  const shown = facts.slice(first, first + PAGE_FACTS);
  return (
    <>
      <table class="facts" aria-label="Triples">
        <thead>
          <tr>
            <th scope="col">Subject</th>
            <th scope="col">Predicate</th>
            <th scope="col">Object</th>
            {proves && <th scope="col" class="facts-why" aria-label="Proof" />}
          </tr>
        </thead>
        <tbody>
          {shown.map((fact, i) => (
            <tr key={i}>
              {fact.map((term, place) => (
                <td key={place}>
                  <TermText term={term} />
                </td>
              ))}
              {proves && <WhyCell fact={fact} />}
            </tr>
          ))}
        </tbody>
      </table>
      <Pager {...{ page, first }} count={shown.length} hasNext={first + PAGE_FACTS < facts.length} onTurn={setPage} />
    </>
  );
}

export function WhyCell({ fact, isDerived }: { fact: Fact; isDerived?: boolean }): VNode {
  const triple = writeFact(fact);
  return (
    <td class="facts-why">
      {isDerived && (
        <span class="badge good" title="Derived, or stated in an ontology">
          by reasoning
        </span>
      )}{' '}
      {triple && <a href={linkTo('proof', { triple })}>Why?</a>}
    </td>
  );
}

export interface PagerProps {
  /** From 0, as `first` is. */
  readonly page: number;
  readonly first: number;
  readonly count: number;
  readonly hasNext: boolean;
  onTurn(page: number): void;
}

export function Pager({ page, first, count, hasNext, onTurn }: PagerProps): VNode | null {
  if (page === 0 && !hasNext) return null;
  return (
    <div class="row spread">
      <span class="muted">{count > 0 && `${first + 1}–${first + count}`}</span>
      <span class="row">
        <button type="button" disabled={page === 0} onClick={() => onTurn(page - 1)}>
          Previous
        </button>
        <button type="button" disabled={!hasNext} onClick={() => onTurn(page + 1)}>
          Next
        </button>
      </span>
    </div>
  );
}
