/** Finds an input's layout from its name and its first lines, which it leaves unread. */
import { QuadrillError } from '../../engine/errors.ts';
import { rdfFormatOfText, SAMPLE_SIZE, startsAsJsonLd } from '../rdf/detection.ts';
import { findLineEnd } from './bytes.ts';
import { CsvFamily } from './csv.ts';
import { findDialect } from './csv-dialect.ts';
import { isBlankRow } from './csv-header.ts';
import { JsonFinder, startsAsJson } from './json-finder.ts';
import type { LineBuffer } from './line-buffer.ts';
import { NQuadsLayout } from './nquads.ts';
import { type Format, type FormatOptions, formatOfName } from './options.ts';
import type { Layout } from './scanner.ts';
import { TimeRules } from './time-rules.ts';

/** The starts of files that would otherwise be taken for a strange header, in hexadecimal, once read as Windows-1252. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^(?:c3bfc3be0000|0000c3bec3bf|..000000..00|000000..0000)/, 'the text is UTF-32; save it as UTF-8'],
  [/^(?:504b0304|c390c38f11c3a0)/, 'this is a ZIP archive or a spreadsheet; unpack it, or export it as CSV'],
  [/^(?:425a683.3141|c3bd377a58|28c2b52fc3bd)/, 'only gzip compression is read; unpack the file first'],
  [/^(?:..)*?00/, 'this is not a text file; give CSV, JSON Lines or N-Quads'],
];

/** The input's start shows a format that has no layout, since another kind of source reads it. */
export class OtherFormat extends QuadrillError {
  constructor(
    readonly format: Format,
    file: string,
  ) {
    super(`its name does not tell its format; give --input-format ${format}`, { file });
  }
}

/** One for each stream, so that its inputs share their layouts. */
export class LayoutFinder {
  private readonly rules: TimeRules;
  private readonly csv: CsvFamily;
  private readonly json: JsonFinder;
  private nquads: NQuadsLayout | undefined = undefined;

  /** `isAlone`: the stream is one pipe, whose content may therefore be JSON-LD. */
  constructor(
    private readonly options: FormatOptions & { readonly mapping?: unknown; readonly marker?: string },
    private readonly isAlone = false,
  ) {
    this.rules = new TimeRules(options);
    this.csv = new CsvFamily(this.rules);
    this.json = new JsonFinder(this.rules);
  }

  /** Whether an input has settled the order of day and month, or the decimal mark, for those that follow. */
  get hasLearnt(): boolean {
    return this.rules.evidence !== undefined || this.csv.numbers.hasMetComma;
  }

  /** The format, if the content has no say in it. */
  formatOf(name: string): Format | undefined {
    return this.options.format ?? formatOfName(name);
  }

  /** Undefined if it takes more lines to tell or, at the end of the input, if there is nothing in it. */
  find(input: LineBuffer, file: string): Layout | undefined {
    if ((this.formatOf(file) ?? 'json') === 'json' && startsAsJson(input)) {
      const mayBeRdf = this.isAlone && this.options.format === undefined && this.options.mapping === undefined;
      if (mayBeRdf && startsAsJsonLd(sampleOf(input))) throw new OtherFormat('jsonld', file);
      return this.json.find(input, file);
    }
    if (input.limit === 0) return undefined;
    const signature = input.bytes.toString('hex', 0, Math.min(findLineEnd(input.bytes, 0), 16));
    const refusal = SIGNATURES.find(([pattern]) => pattern.test(signature));
    if (refusal) throw new QuadrillError(refusal[1], { file });

    const lines = input.preview();
    const first = nextLine(lines, isBlankRow);
    if (first === undefined) return undefined;
    const format = this.formatOf(file) ?? formatOfContent(lines.preview(), file, this.options.marker !== undefined);
    if (format === 'csv') return this.csvLayout(lines, file);
    if (format === 'json') return this.json.find(input, file);
    if (format === undefined) return undefined;
    this.nquads ??= new NQuadsLayout(this.rules.zone, this.options.time, this.options);
    return this.nquads;
  }

  private csvLayout(lines: LineBuffer, file: string): Layout | undefined {
    const dialect = findDialect(lines, this.options, this.rules.field, file);
    return dialect && this.csv.layout(dialect);
  }
}

/** Moves to the first line that is not to be skipped, and gives its text. */
function nextLine(lines: LineBuffer, skip: (text: string) => boolean): string | undefined {
  while (lines.at < lines.limit) {
    const end = findLineEnd(lines.bytes, lines.at);
    const text = lines.text(lines.lineStart(), end);
    if (!skip(text)) return text;
    lines.passLineEnd(end);
  }
  return undefined;
}

function sampleOf(lines: LineBuffer): string {
  return lines.text(lines.at, Math.min(lines.end, lines.at + SAMPLE_SIZE));
}

function formatOfContent(lines: LineBuffer, file: string, hasMarker: boolean): Format | undefined {
  const text = nextLine(lines, (line) => /^\s*(?:#|$)/.test(line))?.trim();
  if (text === undefined) return lines.ended ? 'csv' : undefined;
  if (/^<(?:\?xml|!--|[\w.-]+(?:>(?![,;|\t])|\/>|\s+[\w:.-]+=["']))/.test(text) && !/^<[^\s>]*>\s*<[^\s>]*:/.test(text))
    throw new OtherFormat('xml', file);
  if (/^(?:@prefix|@base|prefix\s+\S*:\s*<)/i.test(text)) {
    const format = rdfFormatOfText(sampleOf(lines)) ?? 'turtle';
    // Until a graph opens, TriG looks like Turtle.
    if (format === 'trig' || hasMarker || lines.ended || lines.end - lines.at >= SAMPLE_SIZE)
      throw new OtherFormat(format, file);
    return undefined;
  }
  if (/^(?:\{|\[\s*(?:$|\{))/.test(text)) return 'json';
  return /^(?:<[^\s>]*>|_:\S+)\s*</.test(text) ? 'nquads' : 'csv';
}
