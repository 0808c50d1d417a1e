/** The user's token. It is kept for this tab alone, and is never part of a link. */
import { keep, kept } from '../shell/kept.ts';
import { Watched } from '../shell/watched.ts';

export interface TokenQuestion {
  /** The server's reason. */
  readonly reason: string;
  /** Undefined declines. */
  answer(token: string | undefined): void;
}

export const token = new Watched(kept('sessionStorage', 'token') ?? '');
token.watch((value) => keep('sessionStorage', 'token', value));

export const tokenQuestion = new Watched<TokenQuestion | undefined>(undefined);

let asking: Promise<boolean> | undefined;

/** Whether the user gave one. Requests that are refused together share one question. */
export function askForToken(reason: string): Promise<boolean> {
  asking ??= new Promise((resolve) => {
    tokenQuestion.set({
      reason,
      answer(given) {
        asking = undefined;
        tokenQuestion.set(undefined);
        if (given !== undefined) token.set(given);
        resolve(given !== undefined);
      },
    });
  });
  return asking;
}
