/**
 * Files, patterns and standard input as a stream's source. Standard input or one pipe is live, and gives its entries as
 * they come. Anything else is finite, and gives them in order.
 */
import { QuadrillError, UsageError } from '../../engine/errors.ts';
import type { Cursor, Source, SourceContext, SourceDescription } from '../../engine/runtime/source.ts';
import { type DividingContext, onOneThread, type StreamDivision } from '../../engine/runtime/split/stream-division.ts';
import { LayoutFinder, OtherFormat } from '../formats/layout-finder.ts';
import { type Format, type FormatOptions, formatOfName } from '../formats/options.ts';
import type { Layout } from '../formats/scanner.ts';
import { needsRdfSource } from '../rdf/file-format.ts';
import { watchFields } from './absent-fields.ts';
import { findDoubts } from './doubts.ts';
import { Feed, HEADER_PIECE, PIECE_SIZE } from './feed.ts';
import { checkFields, describeFiles } from './field-check.ts';
import { FileInput } from './file-input.ts';
import { findLocations, isLive, type Location, nameOf, type Written } from './locations.ts';
import { type OrderedInput, openOrdered } from './ordered.ts';
import { PipeInput } from './pipe-input.ts';
import { RewindableInput } from './rewindable-input.ts';
import { InputPartition, Scan } from './scan.ts';
import { NOTHING, shareThread } from './sequence.ts';

export interface FileSourceOptions extends FormatOptions {
  /** In RDF with no named graphs, the triple that starts an element: `PREDICATE OBJECT`, or one IRI for a class. */
  readonly marker?: string;
  /** The URL prefixes from which JSON-LD contexts may be fetched, or `URL=FILE` for a local copy. */
  readonly contexts?: readonly string[];
  /** What relative paths start from; by default the working directory. */
  readonly directory?: string;
  /** The bytes that merging, and again that sorting, may hold in memory. */
  readonly memory?: number;
  /** Whether input with nothing in it is only warned of. */
  readonly mayBeEmpty?: boolean;
  /** Has workers read the files. Undefined if they cannot. */
  readonly slice?: (reading: Reading, division: StreamDivision) => Promise<Cursor | undefined>;
}

export interface Reading {
  readonly inputs: readonly OrderedInput[];
  readonly context: SourceContext;
  readonly budget: number;
}

const DEFAULT_MEMORY = 24 * 2 ** 20;
/** Their parsers are heavy, so they are loaded only for such input. */
const RDF_DOCUMENTS: readonly Format[] = ['trig', 'jsonld', 'turtle', 'ntriples'];
const ONE_DOCUMENT = 'of RDF, only N-Quads with a time for each graph can be read in slices';

/** A location whose start has been looked at. */
interface Inspected {
  readonly location: Location;
  /** Undefined if it is empty. */
  readonly layout: Layout | undefined;
  /** A pipe stays open, with what has been read from it. */
  readonly feed: Feed | undefined;
  readonly isVerbatim: boolean;
}

export function fileSource(locations: readonly Written[], options: FileSourceOptions = {}): Source {
  const own = new FileSource(locations, options);
  let chosen: Promise<Source> | undefined;
  const choose = async (): Promise<Source> => {
    const formats = formatsOf(locations, options);
    if (formats.includes('xml')) return (await import('../xml/source.ts')).xmlSource(locations, options);
    const isRdf = RDF_DOCUMENTS.some((format) => formats.includes(format));
    if (!isRdf && !(await needsRdfSource(locations, options))) return own;
    return (await import('../rdf/source.ts')).rdfSource(locations, options);
  };
  const source = (): Promise<Source> => {
    chosen ??= choose();
    return chosen;
  };
  const use = async <Result>(work: (source: Source) => Promise<Result>): Promise<Result> => {
    try {
      return await work(await source());
    } catch (error) {
      if (!(error instanceof OtherFormat) || own.rewound === undefined) throw error;
      chosen = Promise.resolve(fileSource([own.rewound], { ...options, format: error.format }));
      return work(await chosen);
    }
  };
  return {
    live: own.live,
    slicedOnWorkers:
      options.slice === undefined
        ? undefined
        : namesAny(locations, options, ['xml'])
          ? 'XML is read as one document'
          : true,
    whyOneDocument: namesAny(locations, options, RDF_DOCUMENTS) ? ONE_DOCUMENT : undefined,
    describe: () => use((one) => one.describe()),
    open: (context: DividingContext) =>
      use((one) => {
        if (one !== own && context.division !== undefined)
          context.warn(onOneThread(context.division.name, ONE_DOCUMENT));
        return one.open(context);
      }),
  };
}

function namesAny(locations: readonly Written[], { format }: FileSourceOptions, formats: readonly Format[]): boolean {
  return locations.some((text) => formats.includes((format ?? formatOfName(nameOf(text))) as Format));
}

/** Only a pattern with no telling extension has to be expanded for this. */
function formatsOf(locations: readonly Written[], { format, directory }: FileSourceOptions): (Format | undefined)[] {
  if (format !== undefined) return [format];
  return locations.flatMap(
    (text) => formatOfName(nameOf(text)) ?? findLocations([text], directory).map(({ label }) => formatOfName(label)),
  );
}

class FileSource implements Source {
  readonly live: boolean;
  /** The one pipe from its start, if that has shown a format that another source reads. */
  rewound: Location | undefined = undefined;
  private readonly finder: LayoutFinder;
  /** Made by `describe` or `open`, and used up by `open`, so that a second run sees the files as they then are. */
  private inspection: Promise<Inspected[]> | undefined = undefined;
  private readonly pipes: Feed[] = [];
  /** About the first input of each layout. */
  private readonly doubts = new Map<Layout, string[]>();

  constructor(
    private readonly locations: readonly Written[],
    private readonly options: FileSourceOptions,
  ) {
    this.live = isLive(locations, options.directory);
    this.finder = new LayoutFinder(options, this.live);
  }

  async describe(): Promise<SourceDescription> {
    this.inspection ??= this.inspect();
    const inputs = await this.inspection;
    const [first, ...others] = new Set(inputs.flatMap(({ layout }) => layout ?? []));
    if (first === undefined && this.options.mayBeEmpty) return { content: 'records', timeField: this.options.time };
    if (first === undefined)
      return { content: this.finder.formatOf(inputs[0].location.label) === 'nquads' ? 'rdf' : 'records' };
    const { content, timeField } = first;
    const agreed = timeField !== undefined && others.every((layout) => layout.timeField === timeField);
    return agreed ? { content, timeField } : { content };
  }

  async open(context: SourceContext): Promise<Cursor> {
    const stop = (): void => this.closePipes();
    context.signal.addEventListener('abort', stop, { once: true });
    try {
      context.signal.throwIfAborted();
      const inspection = this.inspection ?? this.inspect();
      this.inspection = undefined;
      return await this.read(await inspection, context);
    } catch (error) {
      stop();
      if (context.signal.aborted) return NOTHING;
      throw error;
    } finally {
      if (!this.live) context.signal.removeEventListener('abort', stop);
    }
  }

  private async read(inspected: readonly Inspected[], context: DividingContext): Promise<Cursor> {
    context.signal.throwIfAborted();
    if (inspected.every(({ layout }) => layout === undefined)) {
      const files = describeFiles(inspected.map(({ location }) => location.label));
      if (this.options.mayBeEmpty) {
        context.warn(`there is nothing in ${files}`);
        this.closePipes();
        return NOTHING;
      }
      throw new QuadrillError(
        `nothing could be read from ${files}: ${inspected.length > 1 ? 'all are' : 'it is'} empty`,
      );
    }
    const labels = new Map<Layout, string[]>();
    const inputs = inspected.flatMap(({ location, layout, feed, isVerbatim }, rank) => {
      if (layout === undefined) {
        context.warn(`${location.label}: there is nothing in it`);
        feed?.close();
        return [];
      }
      if (!labels.has(layout)) labels.set(layout, []);
      labels.get(layout)?.push(location.label);
      return { partition: new InputPartition(location, rank), layout, feed, isVerbatim };
    });
    checkFields(labels, context);
    for (const doubt of [...this.doubts.values()].flat()) context.warn(doubt);
    this.doubts.clear();
    const { memory: budget = DEFAULT_MEMORY, slice } = this.options;
    const slices = context.division && (await slice?.({ inputs, context, budget }, context.division));
    if (slices !== undefined) return slices;
    const [first] = inputs;
    const entries =
      this.live && first.feed
        ? new Scan(first.feed, first.layout, first.partition, context)
        : await openOrdered(inputs, context, budget);
    return watchFields(entries, labels, context, this.live);
  }

  private async inspect(): Promise<Inspected[]> {
    try {
      const inputs: Inspected[] = [];
      for (const location of findLocations(this.locations, this.options.directory, this.options.encoding)) {
        inputs.push(await this.inspectOne(location));
        await shareThread();
      }
      const [rdf, records] = ['rdf', 'records'].map((kind) => inputs.find(({ layout }) => layout?.content === kind));
      if (rdf && records) {
        const reason = `holds RDF, but ${records.location.label} holds records; give each kind a stream of its own`;
        throw new UsageError(reason, { file: rdf.location.label });
      }
      return inputs;
    } catch (error) {
      this.closePipes();
      throw error;
    }
  }

  private async inspectOne(location: Location): Promise<Inspected> {
    const { kind, label, encoding } = location;
    const pipe = kind === 'file' ? undefined : new RewindableInput(location.input ?? new PipeInput(location));
    const feed =
      pipe === undefined
        ? new Feed(new FileInput(location), label, HEADER_PIECE, encoding)
        : new Feed(pipe, label, PIECE_SIZE, encoding);
    if (kind !== 'file') this.pipes.push(feed);
    try {
      const layout = await feed.findLayout(this.finder);
      pipe?.forget();
      if (layout !== undefined && !this.doubts.has(layout))
        this.doubts.set(layout, findDoubts(layout, feed.lines, label));
      return { location, layout, feed: kind === 'file' ? undefined : feed, isVerbatim: feed.isVerbatim };
    } catch (error) {
      if (error instanceof OtherFormat && this.live && pipe) this.rewound = { ...location, input: pipe.rewind() };
      throw error;
    } finally {
      if (kind === 'file') feed.close();
    }
  }

  private closePipes(): void {
    for (const feed of this.pipes.splice(0)) feed.close();
  }
}
