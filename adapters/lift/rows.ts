/** The rows of a logical source, from the file that it names. CSV and JSON Lines are read as they are asked for. */
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatPlace, QuadrillError, UsageError } from '../../engine/errors.ts';
import type { Part } from '../../engine/mapping/model.ts';
import { partsOf } from '../../engine/mapping/parts.ts';
import { type DataRecord, Field } from '../../engine/mapping/record.ts';
import { fieldsOn, type RmlDocument } from '../../engine/mapping/rml-document.ts';
import type { LogicalSource } from '../../engine/mapping/rml-source.ts';
import type { Tables } from '../../engine/mapping/stream-mapping.ts';
import { FileInput } from '../file/file-input.ts';
import { findLocations, type Location } from '../file/locations.ts';
import { readRecords } from '../file/table.ts';
import { formatOfName } from '../formats/options.ts';
import { RecordScanner } from '../formats/record-scanner.ts';
import { FieldCheck } from './field-check.ts';
import { isJsonLines, readJsonDocument } from './json-document.ts';

type Warn = (message: string) => void;
type Records = AsyncIterable<DataRecord> | Iterable<DataRecord>;

/** One file of a source. The caller loops over its records, which spares each a second generator. */
export interface SourceFile {
  /** Each is valid until the next is asked for. */
  readonly records: Records;
  /** To be called once for each record. */
  rowOf(record: DataRecord): Part;
}

export async function* openFiles(
  document: RmlDocument,
  source: LogicalSource,
  warn: Warn,
  copies?: readonly string[],
): AsyncIterable<SourceFile> {
  let number = 0;
  for (const location of copies ? findLocations(copies, undefined) : filesOf(document, source)) {
    const format = formatOf(source, location);
    const check = new FieldCheck(fieldsOn(document, source), source, location.label, format === 'csv');
    yield {
      records: await recordsOf(source, location, format, warn),
      rowOf(record) {
        check.look(record);
        return { record, number: number++ };
      },
    };
    for (const warning of check.warnings()) warn(warning);
  }
}

/** A table that is held already, as one file. */
export function heldFile(rows: readonly Part[]): SourceFile {
  let next = 0;
  return { records: rows.map(({ record }) => record), rowOf: () => rows[next++] };
}

/** All rows of the sources, held in memory. */
export async function readTables(
  document: RmlDocument,
  sources: readonly LogicalSource[],
  warn: Warn,
  copies?: readonly (readonly string[])[],
): Promise<Tables> {
  const tables = new Map<string, Part[]>();
  for (const [i, source] of sources.entries()) {
    const rows: Part[] = [];
    for await (const { records, rowOf } of openFiles(document, source, warn, copies?.[i])) {
      for await (const record of records)
        rows.push(rowOf(record instanceof RecordScanner ? (record.keep().record as DataRecord) : record));
    }
    tables.set(source.key, rows);
  }
  return tables;
}

export function iteratorField({ fileIterator = '/*', at, namespaces }: LogicalSource): Field {
  return new Field(fileIterator, 'xpath', () => undefined, at, namespaces);
}

/** A name may be a pattern. It starts from the mapping's directory, unless the source has a root. */
export function filesOf(document: RmlDocument, { name, root, at }: LogicalSource): Location[] {
  if (name === undefined) throw new UsageError('this triples map names no file; give it one with rml:source', at);
  if (/^(?!file:)[a-z][a-z\d+.-]+:\/\//i.test(name))
    throw new UsageError(`only files can be a mapping's source; save ${name} and name the copy`, at);
  const directory = folderOf(document, root);
  try {
    const locations = findLocations([name.startsWith('file://') ? fileURLToPath(name) : name], directory);
    if (locations.every(({ kind }) => kind === 'file')) return locations;
  } catch (error) {
    if (!(error instanceof QuadrillError)) throw error;
    throw new QuadrillError(`the source ${error.message}`, at, { cause: error });
  }
  throw new UsageError(`the source "${name}" is no regular file; to read a pipe, make it a stream`, at);
}

/** What a source's name starts from. Undefined for the working directory. */
export function folderOf({ file = '.' }: RmlDocument, root: LogicalSource['root']): string | undefined {
  return root === '.' ? undefined : resolve(dirname(file), root ?? '.');
}

function formatOf({ formulation }: LogicalSource, { label }: Location): 'csv' | 'json' | 'xml' {
  if (formulation === 'XPath') return 'xml';
  const named = formatOfName(label);
  return named === 'csv' || named === 'json' || named === 'xml' ? named : formulation === 'JSONPath' ? 'json' : 'csv';
}

async function recordsOf(source: LogicalSource, file: Location, format: string, warn: Warn): Promise<Records> {
  if (format === 'xml') return xmlRecords(source, file);
  if (format === 'json' && !(await isJsonLines(file))) return readJsonDocument(file, source);
  const { separator, encoding } = source;
  const records = readRecords(file.path, { format: format === 'csv' ? 'csv' : 'json', separator, encoding, warn });
  return source.iterator === undefined ? records : selectParts(records, source);
}

async function* selectParts(records: Records, source: LogicalSource): AsyncIterable<DataRecord> {
  const parts = partsOf(source);
  for await (const whole of records) for (const { record } of parts?.select(whole) ?? []) yield record;
}

async function* xmlRecords(source: LogicalSource, file: Location): AsyncIterable<DataRecord> {
  if (source.formulation !== 'XPath') {
    const reason = `is XML; give the source at ${formatPlace(source.at)} the reference formulation XPath`;
    throw new UsageError(reason, { file: file.label });
  }
  const [{ readDocuments }, { XmlRecord }] = await Promise.all([
    import('../xml/documents.ts'),
    import('../xml/record.ts'),
  ]);
  const iterator = iteratorField(source);
  for await (const { root } of readDocuments(new FileInput(file), file.label, source.encoding))
    yield* new XmlRecord(root).select(iterator);
}
