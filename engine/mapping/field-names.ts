/** How the name in a mapping or query finds its column or key. Every reader follows this one rule. */
import type { Field } from './record.ts';

/** A header as the default mapping spells it: without padding, and with `_` for each run of blanks inside. */
export function plainName(name: string): string {
  return name.trim().replace(/\s+/g, '_');
}

/** What is left of a name when case, padding and the spelling of blanks are disregarded. */
export function looseName(name: string): string {
  return plainName(name).normalize().toLowerCase();
}

/**
 * The index of the name that a reference means, or −1. An exact match comes first, then one that differs in its
 * blanks alone, then one that differs in case too. Among equals, the first wins.
 */
export function matchName(reference: string, names: readonly string[]): number {
  const exact = names.indexOf(reference);
  if (exact >= 0) return exact;
  for (const spell of [plainName, looseName]) {
    const wanted = spell(reference);
    const index = names.findIndex((name) => spell(name) === wanted);
    if (index >= 0) return index;
  }
  return -1;
}

const PLAIN_STEP = /^\$(?:\.([^.[\]*()?@$]+)|\[\s*'([^'\\]*)'\s*\]|\[\s*"([^"\\]*)"\s*\])$/;

/** The key that a JSONPath of one plain step reads: `id` for `$.id` and `$['id']`. Undefined for any other path. */
export function keyOfPath(path: string): string | undefined {
  const step = PLAIN_STEP.exec(path);
  return step ? (step[1] ?? step[2] ?? step[3]) : undefined;
}

/** What a field reads, spelt alike for `id` and `$.id`. */
export function keyOfField({ reference, formulation }: Pick<Field, 'reference' | 'formulation'>): string {
  return formulation === 'name' ? reference : (keyOfPath(reference) ?? reference);
}

/** Whether the field reads the column or key of that name. */
export function readsName(field: Field, name: string): boolean {
  return matchName(keyOfField(field), [name]) === 0;
}
