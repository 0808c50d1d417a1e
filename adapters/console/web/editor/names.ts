/** How a query's text spells IRIs. */
import { BUILT_IN_PREFIXES } from '../../../../engine/terms/vocabulary.ts';

export type Prefixes = Readonly<Record<string, string>>;

const LOCAL_NAME = /^[\p{L}\p{N}_](?:[\p{L}\p{N}_.-]*[\p{L}\p{N}_-])?$/u;

/** The built-in ones, and those that the text declares. */
export function prefixesIn(text: string): Prefixes {
  const declared = [...text.matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^\s<>]*)>/gi)].map(([, prefix, iri]) => [prefix, iri]);
  return { ...BUILT_IN_PREFIXES, ...Object.fromEntries(declared) };
}

export function prefixed(iri: string, prefixes: Prefixes): string | undefined {
  const fits = ([, namespace]: [string, string]): boolean =>
    iri.startsWith(namespace) && LOCAL_NAME.test(iri.slice(namespace.length));
  const found = Object.entries(prefixes).find(fits);
  return found && `${found[0]}:${iri.slice(found[1].length)}`;
}

/** Whatever the IRI holds, it stays one token. */
export function spelt(iri: string, prefixes: Prefixes = BUILT_IN_PREFIXES): string {
  return prefixed(iri, prefixes) ?? `<${iri.replace(/[\s<>"{}|^`\\]/g, encodeURIComponent)}>`;
}
