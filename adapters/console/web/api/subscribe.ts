/** Follows a stream over a WebSocket. It reconnects by itself, and resumes a stored stream with no gap and no repeat. */
import { Problem, request, socketUrl } from './request.ts';

export type Connection = 'connecting' | 'live' | 'reconnecting' | 'ended' | Error;

export interface Listener {
  /** A report or an element, in the format `json` or `jsonld`. */
  message(text: string): void;
  connection(state: Connection): void;
  /** What has come so far does not lead up to what follows: the stream was replaced, or its history has gone. */
  restart(): void;
}

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 4000;
const DROPPED = 1000;
/** Statuses that say nothing about the stream. */
const PASSING = [0, 429, 502, 503, 504];

/** It starts with the `last` elements of the history, if there is one. It gives the function that ends it. */
export function subscribe(name: string, listener: Listener, last = 0): () => void {
  const stopping = new AbortController();
  const { signal } = stopping;
  const path = `streams/${encodeURIComponent(name)}`;
  let after: string | undefined;
  let wantsHistory = last > 0;
  let isReplaced = false;
  let pause = FIRST_PAUSE_MS;
  let socket: WebSocket | undefined;
  let timer: number | undefined;

  const target = (): string => {
    const start = after !== undefined ? `&after=${encodeURIComponent(after)}` : wantsHistory ? `&last=${last}` : '';
    return `${path}?ids=true${start}`;
  };

  const connect = (): void => {
    let wasOpen = false;
    socket = new WebSocket(socketUrl(target()));
    socket.onopen = () => {
      [wasOpen, pause] = [true, FIRST_PAUSE_MS];
      if (isReplaced) listener.restart();
      isReplaced = false;
      listener.connection('live');
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      // Only a stored stream has ids. A message is one line, so one with a line break has an id.
      const end = data.indexOf('\n');
      if (end >= 0) after = data.slice(0, end);
      if (end + 1 < data.length) listener.message(data.slice(end + 1));
    };
    socket.onclose = ({ code }) => {
      if (signal.aborted) return;
      if (code === DROPPED) [after, wantsHistory, isReplaced] = [undefined, last > 0, true];
      if (wasOpen) retry('reconnecting');
      else void explain();
    };
  };

  const retry = (state: Connection): void => {
    if (signal.aborted) return;
    listener.connection(state);
    timer = setTimeout(connect, pause);
    pause = Math.min(2 * pause, LONGEST_PAUSE_MS);
  };

  /** A browser hides why a WebSocket was refused, so the same is asked for as events. */
  const explain = async (): Promise<void> => {
    try {
      const response = await request(target(), { headers: { accept: 'text/event-stream' }, signal, asks: false });
      await response.body?.cancel();
      retry('reconnecting');
    } catch (error) {
      if (signal.aborted) return;
      const status = error instanceof Problem ? error.status : 0;
      const isUnstored = status === 409 && (after !== undefined || wantsHistory);
      if (status === 410 || isUnstored) {
        isReplaced ||= after !== undefined;
        [after, wantsHistory] = [undefined, last > 0 && !isUnstored];
        connect();
      } else retry(PASSING.includes(status) ? 'reconnecting' : (error as Error));
    }
  };

  listener.connection('connecting');
  connect();
  return () => {
    stopping.abort();
    clearTimeout(timer);
    socket?.close();
  };
}
