/** Holds the fields that a run names against its inputs' headers, before any row is read. */
import { formatPlace, UsageError } from '../../engine/errors.ts';
import type { Field } from '../../engine/mapping/record.ts';
import type { SourceContext } from '../../engine/runtime/source.ts';
import { CsvLayout } from '../formats/csv.ts';
import { JsonLayout } from '../formats/json.ts';
import type { Layout } from '../formats/scanner.ts';
import { listNames } from '../formats/time-field.ts';

/** `files` gives the labels of the inputs that have each layout. */
export function checkFields(files: ReadonlyMap<Layout, readonly string[]>, context: SourceContext): void {
  const layouts = [...files.keys()];
  const tables = layouts.filter((layout) => layout instanceof CsvLayout);
  const describe = (some: readonly Layout[]): string =>
    describeFiles(some.flatMap((layout) => files.get(layout) ?? []));
  const warnings = new Set<string>();
  for (const field of namedFields(context)) {
    for (const layout of layouts) if (layout instanceof JsonLayout) layout.access(field);
    const lacking = tables.filter((layout) => layout.column(field).index < 0);
    if (lacking.length > 0 && lacking.length === layouts.length) {
      const names = listNames([...new Set(tables.flatMap((layout) => layout.names))]);
      const reason = `no field ${describeField(field)}; the fields are ${names}`;
      if (context.fields.includes(field)) throw new UsageError(reason, { file: describe(lacking) });
      warnings.add(`${describe(lacking)}: ${reason}`);
    } else if (lacking.length > 0)
      warnings.add(`${describe(lacking)}: no field "${field.reference}"; it is empty there`);
    const doubled = tables.filter((layout) => isDoubled(layout.names, layout.column(field).index));
    if (doubled.length > 0) {
      warnings.add(`${describe(doubled)}: several fields are named "${field.reference}"; the first is read`);
    }
  }
  for (const warning of warnings) context.warn(warning);
}

export function namedFields({ fields, optionalFields = [] }: SourceContext): Field[] {
  return [...fields, ...optionalFields];
}

export function describeFiles([first, ...others]: readonly string[]): string {
  return others.length === 0 ? first : `${first} and ${others.length} more ${others.length === 1 ? 'file' : 'files'}`;
}

export function describeField({ reference, at }: Field): string {
  const place = formatPlace({ file: at.file, line: at.line });
  return at.file === undefined ? `"${reference}"` : `"${reference}" for ${place}`;
}

function isDoubled(names: readonly string[], index: number): boolean {
  return index >= 0 && names.lastIndexOf(names[index]) !== index;
}
