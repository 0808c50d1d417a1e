/** The answer to a request as a component's state. It is asked for again while the server is away, or at an interval. */
import { useEffect, useState } from 'preact/hooks';
import { useWatched } from '../shell/watched.ts';
import { isPassing, type RequestOptions } from './request.ts';
import { token } from './token.ts';

/** Neither while the first answer is awaited. Both when a later request has failed. */
export interface Answer<T> {
  readonly value?: T;
  readonly failure?: Error;
}

const RETRY_MS = 2000;

/** `ask` should pass its argument on to `request`. A new `key` starts afresh. `every` is in milliseconds. */
export function useAnswer<T>(key: string, ask: (options: RequestOptions) => Promise<T>, every?: number): Answer<T> {
  const [state, setState] = useState<Answer<T> & { readonly key: string }>({ key });
  const given = useWatched(token);
  useEffect(() => {
    const stopping = new AbortController();
    const { signal } = stopping;
    let timer: number | undefined;
    const once = async (asks: boolean): Promise<void> => {
      let pause = every;
      try {
        const value = await ask({ signal, asks });
        if (!signal.aborted) setState({ key, value });
      } catch (failure) {
        if (signal.aborted) return;
        setState((last) => ({ key, value: last.key === key ? last.value : undefined, failure: failure as Error }));
        if (isPassing(failure)) pause = RETRY_MS;
      }
      if (pause !== undefined && !signal.aborted) timer = setTimeout(() => once(false), pause);
    };
    void once(true);
    return () => {
      stopping.abort();
      clearTimeout(timer);
    };
  }, [key, given, every]);
  return state.key === key ? state : {};
}
