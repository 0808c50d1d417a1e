/** What the server says of a draft, asked for once the user pauses. */
import { useEffect, useState } from 'preact/hooks';
import { Problem, requestJson } from '../api/request.ts';
import { useAnswer } from '../api/use-answer.ts';
import type { Draft } from './draft.ts';
import { registrationOf } from './draft.ts';

export interface Explanation {
  readonly reads: readonly string[];
  readonly plan: readonly string[];
  readonly warnings: readonly string[];
}

/** Neither while the answer for the present draft is awaited. */
export interface Check {
  readonly explanation?: Explanation;
  readonly problem?: Error;
}

const PAUSE_MS = 350;
const LABEL = /^\/queries\/[^\s:]+(?::(\d+)(?::(\d+))?)?: /;

/** A change of `streams` asks again, since the text may name one that has come or gone. */
export function useCheck(draft: Draft, streams: readonly string[]): Check {
  const [settled, settle] = useState(draft);
  useEffect(() => {
    const timer = setTimeout(() => settle(draft), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);
  const { value, failure } = useAnswer(JSON.stringify([settled, streams]), async (options) => {
    if (settled.text.trim() === '') return undefined;
    const json = registrationOf(settled);
    return requestJson<Explanation>('explain', { ...options, asks: false, json }).catch(throwPlaced);
  });
  if (settled !== draft) return {};
  return failure ? { problem: failure } : { explanation: value };
}

/** The server's name for the text means nothing beside the editor. */
export function placed(message: string): string {
  return message.replace(LABEL, (_, line, column) =>
    line ? `Line ${line}${column ? `, column ${column}` : ''}: ` : '',
  );
}

export function throwPlaced(error: Error): never {
  throw error instanceof Problem ? new Problem(error.status, placed(error.message), error.line, error.column) : error;
}
