/**
 * The records of a CSV message, which is read as a small file: with its own header, or with the stream's `columns`.
 *
 * To find a dialect is slow, and one row is little to go by. So the last one is kept while messages start with its
 * header and have no bad row under it. Decimal commas are found anew in each message.
 */
import type { SourceContext } from '../../engine/runtime/source.ts';
import { checkFields } from '../file/field-check.ts';
import { isLineEnd } from '../formats/bytes.ts';
import { CsvLayout } from '../formats/csv.ts';
import { COMMA } from '../formats/csv-row.ts';
import { LayoutFinder } from '../formats/layout-finder.ts';
import type { FormatOptions } from '../formats/options.ts';
import type { Layout } from '../formats/scanner.ts';
import { reasonOf } from '../rdf/element.ts';
import { hasField } from './extra-fields.ts';
import type { Findings, Message } from './message.ts';
import { linesOf, scanAll } from './small-file.ts';

/** A finder remembers each header, and messages may bring ever new ones. */
const MOST_LAYOUTS = 256;
/** As 1,234 is, which has a decimal comma or a mark between thousands. */
const MAY_BE_AMBIGUOUS = /\d[,.]\d{3}(?!\d)/;
const NO_ROW = 'the message has a header and no row; if its first line is a row, name the fields with "columns"';

export class CsvMessages {
  private finder: LayoutFinder;
  private last: { readonly layout: CsvLayout; readonly header: Buffer } | undefined = undefined;
  /** Whether each has the fields that the run names. */
  private readonly layouts = new Map<Layout, boolean>();

  constructor(
    private readonly options: FormatOptions,
    private readonly context: SourceContext,
  ) {
    this.finder = new LayoutFinder({ ...options, format: 'csv' });
  }

  get hasLearnt(): boolean {
    return this.finder.hasLearnt;
  }

  /** Throws if the message has no header that can be used. */
  read(bytes: Buffer, message: Message): Findings {
    const found = this.scan(bytes, message);
    if (!MAY_BE_AMBIGUOUS.test(bytes.toString('latin1'))) return found;
    // Such a number would otherwise fail the run, when its field is read.
    const entries = found.entries.filter((entry) => {
      try {
        entry.record?.tree();
        return true;
      } catch (error) {
        found.rejects.push({ reason: reasonOf(error), line: entry.offset, text: entry.text() });
        return false;
      }
    });
    return { entries, rejects: found.rejects };
  }

  private scan(bytes: Buffer, message: Message): Findings {
    const alike = this.readAsLast(bytes, message);
    if (alike !== undefined) return alike;
    const lines = linesOf(bytes);
    const layout = this.finder.find(lines, message.partition.label);
    if (layout === undefined) return { entries: [], rejects: [] };
    if (!this.layouts.get(layout)) this.check(layout, message);
    const found = scanAll(layout, lines, message.partition, this.context.warn);
    if (found.entries.length + found.rejects.length === 0) throw new Error(NO_ROW);
    if (found.rejects.length === 0 && layout instanceof CsvLayout && this.suitsOthers(layout))
      this.last = { layout, header: Buffer.from(layout.header) };
    return found;
  }

  private suitsOthers({ dialect: { titleLines, numbers } }: CsvLayout): boolean {
    const isUsual = (numbers.style === 'open' || numbers.style === 'point') && numbers.lists.length === 0;
    return titleLines === 0 && (isUsual || this.options.decimal !== undefined);
  }

  private readAsLast(bytes: Buffer, { partition }: Message): Findings | undefined {
    if (this.last === undefined) return undefined;
    const { layout, header } = this.last;
    if (this.options.decimal === undefined && layout.dialect.separator !== COMMA && bytes.includes(COMMA))
      return undefined;
    if (header.length > 0 && !(isLineEnd(bytes[header.length]) && header.equals(bytes.subarray(0, header.length)))) {
      return undefined;
    }
    const found = scanAll(layout, linesOf(bytes), partition, this.context.warn);
    return found.entries.length > 0 && found.rejects.length === 0 ? found : undefined;
  }

  private check(layout: Layout, { partition, fields: extra = {} }: Message): void {
    if (this.layouts.size >= MOST_LAYOUTS) {
      this.layouts.clear();
      this.finder = new LayoutFinder({ ...this.options, format: 'csv' });
    }
    this.layouts.set(layout, false);
    const [fields, optionalFields] = [this.context.fields, this.context.optionalFields ?? []].map((some) =>
      some.filter((field) => !hasField(extra, field)),
    );
    checkFields(new Map([[layout, [partition.label]]]), { ...this.context, fields, optionalFields });
    this.layouts.set(layout, true);
  }
}
