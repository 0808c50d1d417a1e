/** Whether a command printed what a page shows. */
import type { Step } from './steps.ts';

/** `…` stands for any text. A part is some of the lines, in order. JSON may be laid out otherwise. */
export function isShown(printed: string, shown: string, { language, words }: Step): boolean {
  const tidy = (text: string) => (language === 'json' ? text.replace(/\s/g, '') : text.replace(/[ \r]+$/gm, '').trim());
  const isPart = 'part' in words || 'live' in words;
  const pattern = isPart ? `…${tidy(shown).replace(/\n */g, '…')}…` : tidy(shown);
  const [first, ...pieces] = pattern.split('…');
  const text = tidy(printed);
  if (pieces.length === 0) return text === first;
  let at = text.startsWith(first) ? first.length : -1;
  for (const piece of pieces.slice(0, -1)) {
    const found = at < 0 ? -1 : text.indexOf(piece, at);
    at = found < 0 ? -1 : found + piece.length;
  }
  return at >= 0 && text.slice(at).endsWith(pieces.at(-1));
}
