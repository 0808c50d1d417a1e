/** What the server has said of the draft: whether it is right, and its plan. */
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Failure } from '../shell/states.tsx';
import { type Check, placed } from './use-check.ts';

/** In characters. It leaves a deep plan room for its text. */
const DEEPEST_INDENT = 24;

export function Verdict({ check: { explanation, problem }, isEmpty }: { check: Check; isEmpty: boolean }): VNode {
  const waiting = isEmpty
    ? 'Write in C-SPARQL, RSP-QL or CQELS-QL. Ctrl+Space completes, and Ctrl+Enter tries.'
    : 'Checking…';
  return (
    <div class="query-verdict">
      {problem ? (
        <Failure error={problem} />
      ) : (
        <p class="muted">{explanation ? `✓ No errors. It reads ${explanation.reads.join(', ')}.` : waiting}</p>
      )}
      {explanation?.warnings.map((warning) => (
        <p key={warning} class="query-warning">
          {placed(warning)}
        </p>
      ))}
    </div>
  );
}

/** The last plan stays, dimmed, while the text is wrong or unchecked. */
export function Plan({ check: { explanation } }: { check: Check }): VNode | null {
  const last = useRef(explanation);
  last.current = explanation ?? last.current;
  if (last.current === undefined) return null;
  return (
    <details class="card query-fold" open>
      <summary>Plan{explanation === undefined && <span class="muted"> of an earlier text</span>}</summary>
      <pre class={explanation ? 'query-plan' : 'query-plan muted'}>
        {last.current.plan.map((line, i) => (
          <span key={`${i} ${line}`} style={{ marginLeft: `${Math.min(line.search(/\S|$/), DEEPEST_INDENT)}ch` }}>
            {line.trim()}
          </span>
        ))}
      </pre>
    </details>
  );
}
