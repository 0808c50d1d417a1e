/** Runs a SPARQL text of any form, and shows what came of it. */
import type { VNode } from 'preact';
import { downloadCsv } from '../results/csv.ts';
import { ResultTable } from '../results/table.tsx';
import { counted } from '../results/wording.ts';
import { linkTo } from '../shell/route.ts';
import { Empty } from '../shell/states.tsx';
import { FactTable } from './facts.tsx';
import type { RequestForm } from './request-form.ts';
import { ask, construct, type QueryOptions, type Rows, select, update } from './sparql.ts';
import type { Fact } from './term-text.ts';

export type Outcome =
  | { readonly form: 'update' }
  | { readonly form: 'truth'; readonly holds: boolean }
  /** `facts` are the same rows, where they are triples. */
  | (Rows & { readonly form: 'rows' | 'graph'; readonly facts?: readonly Fact[] });

export async function perform(text: string, form: RequestForm, options: QueryOptions): Promise<Outcome> {
  if (form === 'update') return update(text, options).then(() => ({ form }));
  if (form === 'truth') return { form, holds: await ask(text, options) };
  if (form === 'graph') {
    const { facts, isCut } = await construct(text, options);
    const rows = facts.map(([subject, predicate, object]) => ({ subject, predicate, object }));
    return { form, variables: ['subject', 'predicate', 'object'], rows, facts, isCut };
  }
  const answer = await select(text, options);
  const isTriples = answer.variables.join() === 's,p,o' && answer.rows.every(({ s, p, o }) => s && p && o);
  return { form, ...answer, facts: isTriples ? answer.rows.map(({ s, p, o }) => [s, p, o] as Fact) : undefined };
}

export function OutcomeView({ outcome, ms, proves }: { outcome: Outcome; ms: number; proves: boolean }): VNode {
  const took = ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
  if (outcome.form === 'update') return <Empty title="The update is done">It took {took}.</Empty>;
  if (outcome.form === 'truth')
    return <Empty title={outcome.holds ? 'Yes' : 'No'}>The pattern has {outcome.holds ? 'a' : 'no'} match.</Empty>;
  const { form, variables, rows, facts, isCut } = outcome;
  if (rows.length === 0 && !isCut) {
    return (
      <Empty title="Nothing matches">
        The store holds what queries report, what updates add, and the streams that are stored. To bring records in,{' '}
        <a href={linkTo('mapping')}>map them and declare a stream</a>.
      </Empty>
    );
  }
  const count = counted(rows.length, form === 'graph' ? 'triple' : 'row');
  return (
    <>
      <div class="row spread">
        <p role="status">
          <strong>{isCut ? `The first ${count}` : count}</strong>{' '}
          <span class="muted">
            in {took}
            {isCut && '. There is more: narrow the query, or ask /sparql for all of it.'}
          </span>
        </p>
        <button type="button" onClick={() => downloadCsv('answer', variables, rows)}>
          Download CSV
        </button>
      </div>
      {facts ? <FactTable facts={facts} proves={proves} /> : <ResultTable variables={variables} rows={rows} />}
    </>
  );
}
