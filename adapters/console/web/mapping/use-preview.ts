/**
 * The server's lifting of a draft, as it is typed.
 *
 * Invariant: one request is under way at a time. To break one off ends its worker, so only a slow one is.
 */
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Preview } from '../../../lift/preview-types.ts';
import { isReachable, Problem, requestJson } from '../api/request.ts';
import { token } from '../api/token.ts';
import { useWatched } from '../shell/watched.ts';
import { type Draft, settingsOf } from './examples.ts';

export interface Lifted {
  /** The draft that was last answered. */
  readonly draft?: Draft;
  /** With a failure, that of an earlier draft. */
  readonly preview?: Preview;
  readonly failure?: Error;
}

const PAUSE_MS = 200;
const PATIENCE_MS = 3000;

export function usePreview(draft: Draft): Lifted {
  const [lifted, setLifted] = useState<Lifted>({});
  const underWay = useRef<Promise<unknown> | undefined>(undefined);
  const [given, reachable] = [useWatched(token), useWatched(isReachable)];
  useEffect(() => {
    if (draft.sample.trim() === '') return setLifted({ draft });
    const stopping = new AbortController();
    let isCurrent = true;
    const lift = async (asks: boolean): Promise<void> => {
      if (!isCurrent) return;
      const json = { sample: draft.sample, ...settingsOf(draft) };
      try {
        const preview = await requestJson<Preview>('lift', { json, signal: stopping.signal, asks });
        if (isCurrent) setLifted({ draft, preview });
      } catch (failure) {
        if (isCurrent) setLifted(({ preview }) => ({ draft, preview, failure: failure as Error }));
      }
    };
    const timer = setTimeout(() => {
      const earlier = underWay.current;
      // Only the first may ask for a token, since the dialog would take the keyboard from one who is typing.
      underWay.current = Promise.resolve(earlier).then(() => lift(earlier === undefined));
    }, PAUSE_MS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
      setTimeout(() => stopping.abort(), PATIENCE_MS);
    };
  }, [draft, given, reachable]);
  return lifted;
}

/** What to underline in each editor. */
export function problemsOf({ preview, failure }: Lifted): { sample?: Problem; mapping?: Problem } {
  if (failure) return { mapping: failure instanceof Problem ? failure : undefined };
  const [reject, warning] = [preview?.rejects[0], preview?.warnings.find(({ line }) => line !== undefined)];
  return {
    sample: reject && new Problem(400, reject.reason, reject.line),
    mapping: warning && new Problem(400, warning.reason, warning.line, warning.column),
  };
}
