/** How the commands set out what they tell the user. */

/** A line for each label, with the texts one below the other. */
export function sideBySide(texts: Readonly<Record<string, string>>, indent = ''): string[] {
  const width = Math.max(...Object.keys(texts).map((label) => label.length));
  return Object.entries(texts).map(([label, text]) => `${indent}${label.padEnd(width)}  ${text}`);
}

/** A path as it can be pasted into a command. */
export function shellWord(path: string): string {
  const safe = path.startsWith('-') ? `./${path}` : path;
  return /^[\w./-]+$/.test(safe) ? safe : `'${safe.replaceAll("'", `'\\''`)}'`;
}
