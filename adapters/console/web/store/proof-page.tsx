/** Why a triple holds, in the store or in a window of a query. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Proof } from '../../../why/proof-types.ts';
import { requestJson } from '../api/request.ts';
import { useAnswer } from '../api/use-answer.ts';
import { linkTo } from '../shell/route.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';
import { ProofTree } from './proof-tree.tsx';
import { withoutRetry } from './sparql.ts';
import { StoreHead } from './store-head.tsx';

interface Question {
  readonly triple: string;
  /** Empty for the store. */
  readonly query: string;
  readonly at: string;
}

export function ProofPage({ parameters }: { parameters: URLSearchParams }): VNode {
  const [triple, query, at] = ['triple', 'query', 'at'].map((name) => parameters.get(name) ?? '');
  // The same question again may meet a newer window.
  const [round, setRound] = useState(0);
  const ask = (next: Question): void => {
    const link = linkTo('proof', {
      triple: next.triple,
      query: next.query || undefined,
      at: (next.query && next.at) || undefined,
    });
    if (link === location.hash) setRound(round + 1);
    else location.hash = link;
  };
  return (
    <div class="stack">
      <StoreHead current="proof" />
      <QuestionForm key={`${parameters}`} given={{ triple, query, at }} onAsk={ask} />
      <section class="card stack" aria-label="Answer">
        {triple === '' ? (
          <Empty title="Ask why a fact holds">
            Write a triple as in SPARQL. With a variable, as in <code>?x a sosa:Sensor</code>, the first match is
            proved.
          </Empty>
        ) : (
          <Answer key={`${round} ${parameters}`} {...{ triple, query, at }} />
        )}
      </section>
    </div>
  );
}

function QuestionForm({ given, onAsk }: { given: Question; onAsk(question: Question): void }): VNode {
  const [question, setQuestion] = useState(given);
  const { value } = useAnswer('queries', (options) => requestJson<{ queries: { name: string }[] }>('queries', options));
  const names = new Set([...(value?.queries.map(({ name }) => name) ?? []), given.query].filter(Boolean));
  const bound = (key: keyof Question): { value: string; onInput(event: Event): void } => ({
    value: question[key],
    onInput: ({ target }) => setQuestion((last) => ({ ...last, [key]: (target as HTMLInputElement).value })),
  });
  const submit = (event: Event): void => {
    event.preventDefault();
    onAsk(question);
  };
  return (
    <form class="card row store-form" onSubmit={submit}>
      <label class="field">
        Triple
        <input {...bound('triple')} placeholder=":pump a :Alarm" required spellcheck={false} />
      </label>
      <label class="field">
        Look in
        <select {...bound('query')}>
          <option value="">The store</option>
          {[...names].map((name) => (
            <option key={name} value={name}>
              A window of {name}
            </option>
          ))}
        </select>
      </label>
      {question.query !== '' && (
        <label class="field">
          Window's end
          <input {...bound('at')} placeholder="The latest" />
        </label>
      )}
      <button type="submit" class="primary">
        Prove
      </button>
    </form>
  );
}

function Answer({ triple, query, at }: Question): VNode {
  const path = query === '' ? 'why' : `queries/${encodeURIComponent(query)}/why`;
  const { value: proof, failure } = useAnswer('proof', (options) =>
    requestJson<Proof>(`${path}?${new URLSearchParams({ triple, at })}`, options).catch(withoutRetry),
  );
  if (proof === undefined) return failure ? <Failure error={failure} /> : <Loading />;
  const { holds, window, note, steps } = proof;
  const where = window ? `in the window from ${window.start} to ${window.end}` : query === '' ? 'in the store' : '';
  if (!holds)
    return (
      <Empty title="It does not hold">
        {[where && `Nothing states or derives it ${where}`, note].filter(Boolean).join(': ')}.
      </Empty>
    );
  return (
    <>
      <p role="status">
        <strong>It holds</strong> <span class="muted">{where}</span>
      </p>
      <ProofTree steps={steps} />
    </>
  );
}
