/** A mapping file, in RML or YARRRML, as a document, or ready for a stream with the tables that it joins with. */
import { formatPlace, type Place } from '../../engine/errors.ts';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Mapping } from '../../engine/mapping/model.ts';
import { type MappingOptions, readRml } from '../../engine/mapping/rml.ts';
import { distinctSources, fieldsOn, type RmlDocument } from '../../engine/mapping/rml-document.ts';
import type { DataFault } from '../../engine/mapping/rml-term-maps.ts';
import { streamMapping } from '../../engine/mapping/stream-mapping.ts';
import { findRoles } from '../../engine/mapping/stream-source.ts';
import { readText } from '../pipeline/text-file.ts';
import { looksLikeYarrrml } from '../yarrrml/detection.ts';
import { folderOf, iteratorField, readTables } from './rows.ts';

export interface LoadOptions {
  readonly base?: string;
  readonly functions?: FunctionRegistry;
  /** The source that the stream stands in for, as the mapping names it. */
  readonly source?: string;
  readonly onWarning?: (message: string) => void;
  /** In place of a warning, for each value that a term map cannot use. */
  readonly onFault?: (fault: DataFault) => void;
  /** In place of the file's content. */
  readonly text?: string;
  /** Throws for a table that may not be read. It is called before any is looked for. */
  readonly checkTable?: (location: string, directory: string, at?: Place) => void;
  /** For each table, the files to read in place of those that it names. */
  readonly tableCopies?: readonly (readonly string[])[];
}

export async function loadMapping(path: string, options: LoadOptions = {}): Promise<Mapping> {
  const { onWarning = () => {} } = options;
  const document = await loadDocument(path, { ...options, onFault: options.onFault ?? warnOfFaults(onWarning) });
  const roles = findRoles(document, options.source);
  for (const { name, root, at } of roles.tables) {
    if (name !== undefined) options.checkTable?.(name, folderOf(document, root) ?? '.', at);
  }
  return streamMapping(document, roles, await readTables(document, roles.tables, onWarning, options.tableCopies));
}

export async function loadDocument(
  path: string,
  options: Omit<MappingOptions, 'file'> & Pick<LoadOptions, 'text'>,
): Promise<RmlDocument> {
  const { text = readText(path, 'mapping') } = options;
  const isYarrrml = /\.(?:ya?ml|yarrrml)$/i.test(path) || looksLikeYarrrml(text);
  const turtle = isYarrrml ? await (await import('../yarrrml/convert.ts')).yarrrmlToTurtle(text, { file: path }) : text;
  const document = readRml(turtle, { ...options, file: path });
  // The engine has no XPath, so those are checked here, still before any data is read.
  for (const source of distinctSources(document.triplesMaps.map((map) => map.source))) {
    if (source.formulation !== 'XPath') continue;
    const { xpathOf } = await import('../xml/xpath.ts');
    for (const field of [iteratorField(source), ...fieldsOn(document, source)]) xpathOf(field);
  }
  return document;
}

/** Warns once for each term map, since a feed that has one such value mostly has many. */
export function warnOfFaults(warn: (message: string) => void): (fault: Omit<DataFault, 'source'>) => void {
  const warned = new Set<string>();
  return ({ reason, at }) => {
    const place = formatPlace(at);
    if (!warned.has(place)) warn(`${place}: ${reason}; the triples of this value, and of others like it, are left out`);
    warned.add(place);
  };
}
