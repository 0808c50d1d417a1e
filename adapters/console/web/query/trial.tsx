/** The results of a query that is being tried. */
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { LiveResults, type ReportSource } from '../results/live.tsx';
import { Failure } from '../shell/states.tsx';
import { followTrial, type TrialStart } from './trial-source.ts';

/** Give it a new `key` for each trial. */
export function Trial({ registration, isOutdated }: { registration: object; isOutdated: boolean }): VNode {
  const [start, started] = useState<TrialStart | undefined>(undefined);
  const [failure, failed] = useState<Error | undefined>(undefined);
  const [isStopped, setStopped] = useState(false);
  const stopping = useMemo(() => new AbortController(), []);
  const source = useMemo<ReportSource>(
    () => (listener) => followTrial(registration, listener, { signal: stopping.signal, started, failed }),
    [],
  );
  const stop = (): void => {
    stopping.abort();
    setStopped(true);
  };
  const since = start?.since && `From ${start.since.slice(0, 19).replace('T', ' ')} UTC on. `;
  return (
    <section class="card stack" aria-label="Trial">
      <div class="row spread">
        <div class="row">
          <h2>Trial</h2>
          {isOutdated && <span class="badge warn">of an earlier text</span>}
          <span class="muted">{since}Nothing is kept on the server.</span>
        </div>
        {!failure && (
          <button type="button" disabled={isStopped} onClick={stop}>
            {isStopped ? 'Stopped' : 'Stop'}
          </button>
        )}
      </div>
      {failure && <Failure error={failure} />}
      {(start || !failure) && (
        <LiveResults source={source} name="trial">
          A report comes when a window closes, and only if the patterns match something in it.
        </LiveResults>
      )}
    </section>
  );
}
