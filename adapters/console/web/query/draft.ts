/** What the user is writing. The browser keeps one for a new query, and one for each registered query that is edited. */
import { keep, kept } from '../shell/kept.ts';

export interface Draft {
  readonly text: string;
  /** A JSON object, as it is typed, or nothing. */
  readonly options: string;
}

export function keptDraft(name: string): Draft | undefined {
  const text = kept('localStorage', `draft text ${name}`);
  return text ? { text, options: kept('localStorage', `draft options ${name}`) ?? '' } : undefined;
}

export function keepDraft(name: string, draft: Draft | undefined): void {
  keep('localStorage', `draft text ${name}`, draft?.text ?? '');
  keep('localStorage', `draft options ${name}`, draft?.options ?? '');
}

/** The body of a request. Throws if the options cannot be read. */
export function registrationOf({ text, options }: Draft): Readonly<Record<string, unknown>> {
  try {
    const value = JSON.parse(options.trim() || '{}');
    if (value?.constructor === Object) return { ...value, text };
  } catch {
    // One message serves for both.
  }
  throw new Error('The options must be a JSON object, such as {"reportEmpty": true}');
}
