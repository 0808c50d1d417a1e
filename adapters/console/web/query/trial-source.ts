/** A trial's events as a source of reports. The server ends the trial when this connection ends. */
import { Problem, request } from '../api/request.ts';
import type { Listener } from '../api/subscribe.ts';
import { placed, throwPlaced } from './use-check.ts';

export interface TrialStart {
  /** Null if it starts with what comes from now on. */
  readonly since: string | null;
}

export interface TrialWatcher {
  /** Ends the trial, and leaves its results. */
  readonly signal: AbortSignal;
  started(start: TrialStart): void;
  failed(error: Error): void;
}

const RETRY_MS = 2000;
const STOPPING = 1001;

/** It starts afresh if the server goes away and comes back. It gives the function that ends it. */
export function followTrial(json: object, listener: Listener, watcher: TrialWatcher): () => void {
  const leaving = new AbortController();
  const { signal } = leaving;
  const end = (): void => {
    leaving.abort();
    listener.connection('ended');
  };
  const take = (block: string): void => {
    const [, event, data] = /^(?:event: (\w+)\n)?data: (.*)$/s.exec(block) ?? [];
    if (data === undefined) return;
    if (event === undefined) listener.message(data.replaceAll('\ndata: ', '\n'));
    else if (event === 'start') {
      listener.restart();
      listener.connection('live');
      watcher.started(JSON.parse(data));
    } else {
      const { code, reason } = JSON.parse(data);
      if (code !== STOPPING) throw new Problem(500, placed(reason));
    }
  };
  const follow = async (): Promise<void> => {
    while (!signal.aborted) {
      try {
        const response = await request('trial', { json, signal }).catch(throwPlaced);
        await readBlocks(response, take);
      } catch (error) {
        if (error instanceof Problem && ![0, 502, 503, 504].includes(error.status)) {
          watcher.failed(error);
          return end();
        }
      }
      if (!signal.aborted) listener.connection('reconnecting');
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  };
  watcher.signal.addEventListener('abort', end, { signal });
  listener.connection('connecting');
  if (watcher.signal.aborted) end();
  void follow();
  return () => leaving.abort();
}

async function readBlocks({ body }: Response, take: (block: string) => void): Promise<void> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let read = await reader?.read(); read?.done === false; read = await reader?.read()) {
    const blocks = (rest + read.value).split('\n\n');
    rest = blocks.pop() as string;
    for (const block of blocks) take(block);
  }
}
