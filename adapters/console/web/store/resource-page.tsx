/** What the store says of one IRI, what points to it, and what it holds if it names a graph. */
import type { VNode } from 'preact';
import { useAnswer } from '../api/use-answer.ts';
import { amendRoute, linkTo } from '../shell/route.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';
import { type JsonTerm, localName } from '../terms/json-term.ts';
import { TermText } from '../terms/term.tsx';
import { Pager, WhyCell } from './facts.tsx';
import { useReasoning, withoutRetry } from './sparql.ts';
import { derivedAmong, PAGE_STATEMENTS, type Side, statementsOf } from './statements.ts';
import { StoreHead } from './store-head.tsx';
import type { Fact } from './term-text.ts';

const SIDES = {
  subject: { title: 'Its statements', none: 'Nothing is said of it.', places: [1, 2] },
  object: { title: 'What points to it', none: 'Nothing points to it.', places: [0, 1] },
  graph: { title: 'In this graph', none: 'There is no more.', places: [0, 1, 2] },
};
const PLACES = ['Subject', 'Predicate', 'Object'];

export function ResourcePage({ parameters }: { parameters: URLSearchParams }): VNode {
  const iri = parameters.get('iri') ?? '';
  const proves = useReasoning();
  const open = (event: SubmitEvent): void => {
    event.preventDefault();
    const typed = String(new FormData(event.target as HTMLFormElement).get('iri'));
    location.hash = linkTo('resource', { iri: typed.trim().replace(/^<(.*)>$/, '$1') });
  };
  const part = (side: Side): VNode => {
    const page = /^[1-9]\d{0,8}$/.test(parameters.get(side) ?? '') ? Number(parameters.get(side)) - 1 : 0;
    return <Part key={`${side} ${iri}`} {...{ iri, side, page, proves }} />;
  };
  return (
    <div class="stack">
      <StoreHead current="resource" />
      <section class="card stack">
        {iri !== '' && <h2 class="resource-name">{localName(iri).slice(0, 200)}</h2>}
        <form class="row store-form" onSubmit={open} key={iri}>
          <input name="iri" aria-label="IRI" placeholder="An IRI" defaultValue={iri} required spellcheck={false} />
          <button type="submit">Open</button>
        </form>
      </section>
      {iri === '' ? (
        <Empty title="Choose a resource">Type its IRI, or follow one from any answer.</Empty>
      ) : (
        [part('subject'), part('graph'), part('object')]
      )}
    </div>
  );
}

function Part({ iri, side, page, proves }: { iri: string; side: Side; page: number; proves: boolean }): VNode | null {
  const { title, none, places } = SIDES[side];
  const reasons = proves && side !== 'graph';
  // To reason over a large store is slow and may fail, so what is stated does not wait for it.
  const stated = useAnswer(`${page}`, (options) =>
    statementsOf(iri, side, page, { ...options, reasons: false }).catch(withoutRetry),
  );
  const full = useAnswer(`${page} ${reasons}`, async (options) => {
    if (!reasons) return undefined;
    const all = await statementsOf(iri, side, page, options).catch(withoutRetry);
    return { ...all, derived: await derivedAmong(all.facts, options).catch(withoutRetry) };
  });
  const { value, failure } = full.value ? full : stated;
  const { facts = [], hasNext = false, blanks } = value ?? {};
  const isDeriving = reasons && !full.value && !full.failure;
  if (side === 'graph' && page === 0 && facts.length === 0 && !failure) return null;
  const turn = (next: number): void => amendRoute({ [side]: next === 0 ? undefined : String(next + 1) });
  return (
    <section class="card stack" aria-label={title} aria-busy={isDeriving}>
      <div class="row spread">
        <h3>{title}</h3>
        <span class="muted" role="status">
          {isDeriving && 'Deriving more…'}
          {full.failure && !failure && `Derived facts are left out: ${full.failure.message}`}
        </span>
      </div>
      {failure ? <Failure error={failure} /> : value === undefined && <Loading />}
      {value && !isDeriving && facts.length === 0 && <p class="muted">{page === 0 ? none : 'There is no more.'}</p>}
      {facts.length > 0 && (
        <table class="facts">
          <thead>
            <tr>
              {places.map((place) => (
                <th key={place} scope="col">
                  {PLACES[place]}
                </th>
              ))}
              {proves && <th scope="col" class="facts-why" aria-label="Proof" />}
            </tr>
          </thead>
          <tbody>
            {facts.map((fact, i) => (
              <tr key={i}>
                {places.map((place) => (
                  <td key={place}>
                    <End term={fact[place]} blanks={blanks} />
                  </td>
                ))}
                {proves && <WhyCell fact={fact} isDerived={full.value?.derived.has(i)} />}
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <Pager {...{ page, hasNext }} first={page * PAGE_STATEMENTS} count={facts.length} onTurn={turn} />
    </section>
  );
}

function End({ term, blanks }: { term: JsonTerm; blanks?: ReadonlyMap<string, readonly Fact[]> }): VNode {
  const about = term.type === 'bnode' ? blanks?.get(term.value) : undefined;
  if (about === undefined) return <TermText term={term} />;
  return (
    <details class="resource-blank">
      <summary>A blank node</summary>
      {about.map(([, predicate, object], i) => (
        <div key={i}>
          <TermText term={predicate} /> <TermText term={object} />
        </div>
      ))}
    </details>
  );
}
