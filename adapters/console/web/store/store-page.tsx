/**
 * One-shot SPARQL on the store.
 *
 * Invariant: an update is sent only when the user runs it. A link or an example just puts it in the editor.
 */
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Problem } from '../api/request.ts';
import { useAnswer } from '../api/use-answer.ts';
import { Editor } from '../editor/editor.tsx';
import { keep, kept } from '../shell/kept.ts';
import { amendRoute } from '../shell/route.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';
import { FIRST_QUERY, fittingExamples, GENERAL } from './examples.ts';
import { type Outcome, OutcomeView, perform } from './outcome.tsx';
import { formOf, type RequestForm } from './request-form.ts';
import { useReasoning } from './sparql.ts';
import { StoreHead } from './store-head.tsx';

type Run = { readonly text: string; readonly form: RequestForm } & (
  | { readonly state: 'waiting' | 'running' | 'cancelled' }
  | { readonly state: 'done'; readonly outcome: Outcome; readonly ms: number }
  | { readonly state: 'failed'; readonly failure: Error }
);

const DRAFT = 'store query';

export function StorePage({ parameters }: { parameters: URLSearchParams }): VNode {
  const linked = parameters.get('text');
  const reasons = parameters.get('reason') !== 'none';
  const [text, setText] = useState(linked ?? kept('sessionStorage', DRAFT) ?? FIRST_QUERY);
  const [run, setRun] = useState<Run>();
  const stopping = useRef<AbortController | undefined>(undefined);
  /** What was last run, and so need not be run when the address comes to say it. */
  const started = useRef<string | undefined>(undefined);
  const canReason = useReasoning();
  const { value: fitting = [] } = useAnswer('examples', (options) => fittingExamples(options).catch(() => []));

  const start = async (text: string, isAsked: boolean): Promise<void> => {
    stopping.current?.abort();
    stopping.current = new AbortController();
    started.current = `${reasons} ${text}`;
    const [{ signal }, form, since] = [stopping.current, formOf(text), performance.now()];
    if (form === 'update' && !isAsked) return setRun({ text, form, state: 'waiting' });
    setRun({ text, form, state: 'running' });
    try {
      const outcome = await perform(text, form, { signal, reasons });
      if (!signal.aborted) setRun({ text, form, state: 'done', outcome, ms: performance.now() - since });
    } catch (failure) {
      if (!signal.aborted) setRun({ text, form, state: 'failed', failure: failure as Error });
    }
  };
  const edit = (text: string): void => {
    setText(text);
    keep('sessionStorage', DRAFT, text);
  };
  const show = (text: string, isAsked: boolean): void => {
    edit(text);
    void start(text, isAsked);
    amendRoute({ text });
  };
  useEffect(() => {
    const wanted = linked ?? text;
    if (started.current === `${reasons} ${wanted}`) return;
    setText(wanted);
    void start(wanted, false);
  }, [linked, reasons]);
  useEffect(() => () => stopping.current?.abort(), []);

  const isRunning = run?.state === 'running';
  // A second key press must not send an update twice.
  const runNow = (): void => void (isRunning && run.form === 'update' ? undefined : show(text, true));
  const cancel = (): void => {
    stopping.current?.abort();
    if (run) setRun({ text: run.text, form: run.form, state: 'cancelled' });
  };
  const failure = run?.state === 'failed' ? run.failure : undefined;
  return (
    <div class="stack">
      <StoreHead current="store" />
      <div class="store-top">
        <section class="card stack">
          <Editor
            language="sparql"
            label="SPARQL"
            value={text}
            onChange={edit}
            onRun={runNow}
            problem={failure instanceof Problem && run?.text === text ? failure : undefined}
          />
          <div class="row">
            <button type="button" class="primary" onClick={runNow} title="Ctrl+Enter">
              {formOf(text) === 'update' ? 'Run the update' : 'Run'}
            </button>
            <button type="button" disabled={!isRunning} onClick={cancel}>
              Cancel
            </button>
            {canReason && (
              <label class="row">
                <input
                  type="checkbox"
                  checked={reasons}
                  onChange={() => amendRoute({ text, reason: reasons ? 'none' : undefined })}
                />
                With derived facts
              </label>
            )}
          </div>
        </section>
        <section class="card store-examples" aria-label="Examples">
          <h2>Examples</h2>
          {[...GENERAL.slice(0, -1), ...fitting, ...GENERAL.slice(-1)].map((example) => (
            <button key={example.text} type="button" class="quiet" onClick={() => show(example.text, false)}>
              {example.title}
            </button>
          ))}
        </section>
      </div>
      <section class="card stack" aria-label="Answer" aria-busy={isRunning}>
        <RunView run={run} proves={canReason} />
      </section>
    </div>
  );
}

function RunView({ run, proves }: { run: Run | undefined; proves: boolean }): VNode {
  if (run === undefined || run.state === 'running') return <Loading />;
  if (run.state === 'done') return <OutcomeView outcome={run.outcome} ms={run.ms} proves={proves} />;
  if (run.state === 'failed') return <Failure error={run.failure} />;
  if (run.state === 'waiting')
    return <Empty title="This update waits for you">It changes the store. Read it, then run it yourself.</Empty>;
  return <Empty title="Cancelled">{run.form === 'update' && 'The update was made in full, or not at all.'}</Empty>;
}
