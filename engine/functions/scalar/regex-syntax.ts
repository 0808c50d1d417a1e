/**
 * XPath's regular expressions (https://www.w3.org/TR/xpath-functions-31/#regex-syntax) in RE2's syntax.
 *
 * The two agree on most things. What differs is rewritten here, and what neither allows is left for RE2 to refuse.
 */

const NAME_START = '\\p{L}_:';
const NAME = `${NAME_START}\\p{M}\\p{Nd}.\\-·`;

/** What an escape adds to a character class. RE2's `\d` and `\w` know only ASCII, and its `\s` has the form feed. */
const CLASS_ESCAPES = new Map([
  ['\\d', '\\p{Nd}'],
  ['\\D', '\\P{Nd}'],
  ['\\s', ' \\t\\n\\r'],
  ['\\S', '\\x00-\\x08\\x0B\\x0C\\x0E-\\x1F!-\u{10FFFF}'],
  ['\\w', '\\p{L}\\p{M}\\p{N}\\p{Pc}'],
  ['\\W', '\\p{Pd}\\p{Ps}\\p{Pe}\\p{Pi}\\p{Pf}\\p{Po}\\p{S}\\p{Z}\\p{C}'],
  ['\\i', NAME_START],
  ['\\c', NAME],
]);
const NEGATED_ESCAPES = new Set(['\\I', '\\C']);
const TOKEN = /\\[pP]\{[^}]*\}|\\?./gsu;
const MAX_CODE_POINT = 0x10ffff;

/** A class, less the one that is subtracted from it. `members` reads the same in RE2 and in JavaScript. */
interface CharacterClass {
  readonly members: string;
  readonly without?: CharacterClass | undefined;
}

/** Throws for a wrong flag, and for what cannot be matched in linear time. */
export function toRe2(pattern: string, flags: string): string {
  const wrong = /[^smixq]/u.exec(flags);
  if (wrong) throw new Error(`unknown flag "${wrong[0]}"; the flags are s, m, i, x and q`);
  const modes = [...'im']
    .filter((mode) => flags.includes(mode))
    .map((mode) => `(?${mode})`)
    .join('');
  if (flags.includes('q')) return modes + pattern.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&');

  const tokens = (pattern.match(TOKEN) ?? []).reverse();
  let translated = modes;
  for (let token = tokens.pop(); token !== undefined; token = tokens.pop()) {
    if (/^\\[1-9]/.test(token)) throw new Error('back-references are not supported, because their time has no bound');
    if (token === '[') translated += classText(readClass(tokens));
    else if (token === '.') translated += flags.includes('s') ? '(?s:.)' : '[^\\n\\r]';
    else if (CLASS_ESCAPES.has(token)) translated += `[${CLASS_ESCAPES.get(token)}]`;
    else if (NEGATED_ESCAPES.has(token)) translated += `[^${CLASS_ESCAPES.get(token.toLowerCase())}]`;
    else if (!(flags.includes('x') && ' \t\n\r'.includes(token))) translated += token;
  }
  return translated;
}

/** Takes the tokens after a `[`, the next one last, up to its `]`. */
function readClass(tokens: string[]): CharacterClass {
  let members = '';
  let without: CharacterClass | undefined;
  let previous = '';
  for (let token = tokens.pop(); token !== ']'; token = tokens.pop()) {
    if (token === undefined || without !== undefined) throw new Error('a "[" has no "]"');
    if (token === '-' && tokens.at(-1) === '[') {
      tokens.pop();
      without = readClass(tokens);
    } else {
      // A hyphen beside a set, as in `[\s-_]`, would make a range with whichever character the set is written with.
      const isPlain = token === '[' || (token === '-' && (isSet(previous) || isSet(tokens.at(-1) ?? '')));
      members += isPlain ? `\\${token}` : (CLASS_ESCAPES.get(token) ?? token);
    }
    previous = token;
  }
  if (members === '' || members === '^') throw new Error('a character class is empty');
  return { members, without };
}

function isSet(token: string): boolean {
  return CLASS_ESCAPES.has(token) || /^\\[pP]/.test(token);
}

/** RE2 cannot subtract classes, so a difference is written out as ranges. */
function classText(characters: CharacterClass): string {
  if (characters.without === undefined) return `[${characters.members}]`;
  const member = new RegExp(nativeClass(characters), 'u');
  let ranges = '';
  let inside = false;
  for (let code = 0; code <= MAX_CODE_POINT + 1; code++) {
    if (inside === (code <= MAX_CODE_POINT && member.test(String.fromCodePoint(code)))) continue;
    ranges += inside ? `-\\x{${(code - 1).toString(16)}}` : `\\x{${code.toString(16)}}`;
    inside = !inside;
  }
  return `[${ranges || '^\\s\\S'}]`;
}

function nativeClass({ members, without }: CharacterClass): string {
  return `${without ? `(?!${nativeClass(without)})` : ''}[${members}]`;
}
