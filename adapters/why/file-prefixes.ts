/** The prefixes that the user's files declare, so that a question may use them and a proof can be short. */
import { closeSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { isRelativeIri, resolveIri } from '../../engine/language/resolve-iri.ts';
import { presentLocations } from '../file/locations.ts';
import type { StaticFiles } from '../pipeline/description.ts';
import { pathsIn } from '../pipeline/locations.ts';
import type { ReasoningSettings } from '../settings/reasoning.ts';
import type { Prefixes } from './question.ts';

const HEAD_BYTES = 1 << 16;
const MOST_FILES = 100;
const DECLARATION = /(?:^|[.>])[ \t]*@?prefix\s+([a-z](?:[\w.-]*[\w-])?)?:\s*<([^\s<>"{}|^`\\]*)(?=>)/gim;

interface Files extends StaticFiles {
  readonly reasonWith?: ReasoningSettings;
}

/** Only the start of each file is read. Rules win over ontologies, and those over data. */
export function prefixesIn({ data, graphs, reasonWith = {} }: Files): Prefixes {
  const patterns = pathsIn([...data, ...graphs.map(([, path]) => path), ...(reasonWith.ontology ?? [])]);
  const found = patterns.flatMap((pattern) => presentLocations(pattern, undefined).map(({ path }) => path));
  const prefixes = new Map<string, string>();
  for (const path of [...found, ...(reasonWith.rules ?? [])].slice(-MOST_FILES)) {
    // A pipe has been read already.
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    const base = pathToFileURL(realpathSync.native(path)).href;
    for (const [, name = '', namespace] of headOf(path).matchAll(DECLARATION))
      prefixes.set(name, isRelativeIri(namespace) ? resolveIri(namespace, base) : namespace);
  }
  return Object.fromEntries(prefixes);
}

function headOf(path: string): string {
  const [file, bytes] = [openSync(path, 'r'), Buffer.alloc(HEAD_BYTES)];
  try {
    return new TextDecoder().decode(bytes.subarray(0, readSync(file, bytes)));
  } finally {
    closeSync(file);
  }
}
