/** Tells YARRRML from Turtle by its text, without loading a parser. */

export function looksLikeYarrrml(text: string): boolean {
  return /^(?:mappings?|prefixes):\s/m.test(text);
}
