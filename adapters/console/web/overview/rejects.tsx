/** A stream's last rejected and late entries, with their reasons. */
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { Reject } from '../api/entries.ts';
import { requestJson } from '../api/request.ts';
import { useAnswer } from '../api/use-answer.ts';
import { briefTime } from '../results/wording.ts';
import { Empty, Failure, Loading } from '../shell/states.tsx';

const EVERY_MS = 2000;

export function Rejects({ name, isHeld }: { name: string; isHeld: boolean }): VNode {
  const path = `streams/${encodeURIComponent(name)}/rejects`;
  const { value, failure } = useAnswer(path, (options) => requestJson<{ rejects: Reject[] }>(path, options), EVERY_MS);
  const shown = useRef(value);
  if (!isHeld || shown.current === undefined) shown.current = value;
  if (shown.current === undefined) return failure ? <Failure error={failure} /> : <Loading />;
  const { rejects } = shown.current;
  if (rejects.length === 0)
    return <Empty title="Nothing was rejected or late">That is since the server started.</Empty>;
  return (
    <ol class="rejects" aria-label="Rejected and late entries, newest first">
      {rejects.map(({ at, kind, file, line, reason, text }, i) => (
        <li key={i}>
          <p>
            <span class={kind === 'late' ? 'badge warn' : 'badge bad'}>{kind}</span> {reason}
          </p>
          <small class="muted">
            {[file && [file, line].filter(Boolean).join(':'), briefTime(at)].filter(Boolean).join(' · ')}
          </small>
          {text && <pre>{text}</pre>}
        </li>
      ))}
    </ol>
  );
}
