/** Where in a text a server's refusal points. Its columns count UTF-16 units, as the editor's offsets do. */
import type { Diagnostic } from '@codemirror/lint';
import type { Text } from '@codemirror/state';

export interface Placed {
  readonly message: string;
  readonly line?: number;
  readonly column?: number;
}

const TOKEN = /^(?:<[^\s<>]*>|"[^"]*"|[?$]?[\p{L}\p{N}\p{M}_:-]+|.)/u;

/** It covers the token at that place, or the line if there is no column. */
export function markOf(text: Text, { message, line: number, column }: Placed): Diagnostic | undefined {
  if (number === undefined) return undefined;
  const line = text.line(Math.max(1, Math.min(number, text.lines)));
  const start = column === undefined ? Math.max(0, line.text.search(/\S/)) : Math.max(0, column - 1);
  const from = Math.min(line.from + start, line.to);
  const to = column === undefined ? line.to : from + (TOKEN.exec(line.text.slice(start))?.[0].length ?? 0);
  return { from, to, severity: 'error', message };
}
