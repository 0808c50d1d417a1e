/** A sample and a mapping on one side, and their triples on the other. */
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Preview } from '../../../lift/preview-types.ts';
import { looksLikeYarrrml } from '../../../yarrrml/detection.ts';
import { Problem, requestJson } from '../api/request.ts';
import { Editor } from '../editor/editor.tsx';
import { keep, kept } from '../shell/kept.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';
import { Declaration } from './declaration.tsx';
import { type Draft, EXAMPLES, settingsOf } from './examples.ts';
import { PreviewView } from './preview-view.tsx';
import { type Lifted, problemsOf, usePreview } from './use-preview.ts';
import './mapping.css';

const KEYS = ['sample', 'mapping', 'time', 'zone'] as const;
const NO_SUGGESTION = 'A first mapping needs CSV or JSON with values. For XML, start from the example.';

export function MappingPage(): VNode {
  const [draft, setDraft] = useState(keptDraft);
  const [refusal, setRefusal] = useState<Error>();
  const lifted = usePreview(draft);
  const isCurrent = lifted.draft === draft;
  const problems = useMemo(() => problemsOf(lifted), [lifted]);
  const change = (changes: Partial<Draft>): void => {
    setRefusal(undefined);
    setDraft((last) => ({ ...last, ...changes }));
    for (const key of KEYS) if (changes[key] !== undefined) keep('sessionStorage', `mapping ${key}`, changes[key]);
  };
  const suggest = async (): Promise<void> => {
    const json = { sample: draft.sample, ...settingsOf({ ...draft, mapping: '' }), suggest: true };
    const { suggestion } = await requestJson<Preview>('lift', { json });
    if (suggestion === undefined) throw new Error(NO_SUGGESTION);
    change({ mapping: suggestion.mapping, time: suggestion.time ?? draft.time });
  };
  const choose = ({ currentTarget }: { currentTarget: HTMLSelectElement }): void => {
    change(EXAMPLES[Number(currentTarget.value)]);
  };
  const setting = (key: 'time' | 'zone', label: string, placeholder: string): VNode => (
    <label class="field">
      {label}
      <input
        value={draft[key]}
        placeholder={placeholder}
        spellcheck={false}
        onInput={({ currentTarget }) => change({ [key]: currentTarget.value })}
      />
    </label>
  );
  const example = EXAMPLES.findIndex((one) => KEYS.every((key) => one[key] === draft[key]));
  const [isDefault, isYarrrml] = [draft.mapping.trim() === '', looksLikeYarrrml(draft.mapping)];
  const { preview, failure } = lifted;
  return (
    <div class="stack">
      <div class="row spread">
        <h1>Mapping</h1>
        <select aria-label="Examples" value={example} onChange={choose}>
          <option value={-1} disabled>
            Examples
          </option>
          {EXAMPLES.map(({ title }, i) => (
            <option key={title} value={i}>
              {title}
            </option>
          ))}
        </select>
      </div>
      <div class="halves">
        <div class="stack">
          <section class="card stack mapping-sample">
            <div class="row">
              <h2>Sample</h2>
              {preview && <span class="badge">{preview.format.toUpperCase()}</span>}
            </div>
            <Editor
              language="text"
              label="Sample"
              value={draft.sample}
              problem={problems.sample}
              onChange={(sample) => change({ sample })}
            />
            <div class="mapping-settings">
              {setting('time', 'Time field', 'Found by its name')}
              {setting('zone', 'Time zone', 'UTC')}
            </div>
          </section>
          <section class="card stack">
            <div class="row spread">
              <div class="row">
                <h2>Mapping</h2>
                <span class="badge">{isDefault ? 'default' : isYarrrml ? 'YARRRML' : 'RML'}</span>
              </div>
              <div class="row">
                <button type="button" disabled={draft.sample.trim() === ''} onClick={() => suggest().catch(setRefusal)}>
                  Suggest one
                </button>
                <button type="button" disabled={isDefault} onClick={() => change({ mapping: '' })}>
                  Use the default
                </button>
              </div>
            </div>
            {refusal && <Failure error={refusal} />}
            <Editor
              language={isYarrrml ? 'yaml' : 'turtle'}
              label="Mapping"
              value={draft.mapping}
              problem={problems.mapping}
              onChange={(mapping) => change({ mapping })}
            />
            {isDefault && <p class="muted">With no RML or YARRRML here, each value becomes one field: triple.</p>}
          </section>
        </div>
        <div class="stack">
          <section class="card stack" aria-label="Triples" aria-busy={!isCurrent}>
            <Triples lifted={lifted} />
          </section>
          <Declaration draft={draft} format={preview?.format} isSound={isCurrent && !!preview && !failure} />
        </div>
      </div>
    </div>
  );
}

function Triples({ lifted: { draft, preview, failure } }: { lifted: Lifted }): VNode {
  if (draft === undefined) return <Loading />;
  if (!preview && !failure) return <Empty title="Paste a sample">CSV with its header, JSON or XML.</Empty>;
  return (
    <>
      <div class="row spread">
        <h2>Triples</h2>
        <span class="muted" role="status">
          {preview && !failure && `${preview.accepted} accepted, ${preview.rejected} rejected`}
        </span>
      </div>
      {failure && <Failure error={withLine(failure)} />}
      {preview && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        <div class={`stack mapping-preview ${failure ? 'stale' : ''}`} tabIndex={0}>
          <PreviewView preview={preview} />
        </div>
      )}
    </>
  );
}

function withLine(failure: Error): Error {
  if (!(failure instanceof Problem) || failure.line === undefined) return failure;
  return new Problem(
    failure.status,
    failure.message.replace(/^mapping[:\d]*: /, `Line ${failure.line} of the mapping: `),
  );
}

function keptDraft(): Draft {
  const [sample, mapping, time, zone] = KEYS.map((key) => kept('sessionStorage', `mapping ${key}`) ?? EXAMPLES[0][key]);
  return { sample, mapping, time, zone };
}
