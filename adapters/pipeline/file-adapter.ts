/** Files, standard input and standard output as a pipeline's sources and destinations. */
import { UsageError } from '../../engine/errors.ts';
import type { DividingContext } from '../../engine/runtime/split/stream-division.ts';
import { fileSource } from '../file/source.ts';
import {
  EXTENSIONS,
  formatOfPath,
  GRAPH_FORMATS,
  isGraphFormat,
  type ReportFormat,
  usualFormat,
} from '../output/format-names.ts';
import { elementEncoder, reportEncoder } from '../output/formats.ts';
import { fileOutput, standardOutput } from '../output/output.ts';
import { bareEncoder } from '../output/records.ts';
import { outputSink } from '../output/sink.ts';
import type { Adapter, DestinationContext } from './adapter.ts';
import type { StreamDescription, Target } from './description.ts';
import { pathOf, STANDARD } from './locations.ts';

export const FILE_ADAPTER: Adapter = {
  source(stream, pipeline) {
    const source = fileSource(stream.from.map(pathOf), {
      ...stream,
      directory: pipeline.directory,
      slice: async (reading, division) =>
        (await import('../workers/files/open.ts')).openSliced(reading, division, stream, pipeline),
    });
    return {
      ...source,
      slicedOnWorkers: obstacleToSlices(stream) ?? source.slicedOnWorkers,
      isCheckpointed: pipeline.store !== undefined && pipeline.checkpoint !== 'off',
      async open({ division, ...context }: DividingContext) {
        if (!division?.byKey) return source.open({ ...context, division } as DividingContext);
        const { openSides } = await import('../workers/sides/open.ts');
        return (await openSides({ stream, pipeline, division, context })) ?? source.open(context);
      },
    };
  },

  destination(target, context) {
    const { writers, beforePrint, claimFile } = context;
    const prints = target.location === STANDARD;
    const path = pathOf(target.location);
    const continues = (): boolean =>
      claimFile?.(
        path,
        writers.map(({ name }) => name),
      ) ?? false;
    const output = prints ? standardOutput(beforePrint) : fileOutput(path, continues);
    const format = prints ? printedFormat(output.terminal, context) : fileFormat(target);
    const label = prints ? 'standard output' : target.location;
    const shared = writers.length > 1;
    return {
      reports(name, shape) {
        const isJson = prints ? (context.pipeline.format ?? 'json') === 'json' : format === 'json';
        if (isJson && writers.some((writer) => writer.name === name && writer.bare))
          return outputSink(output, bareEncoder(output.emit));
        if (shared && format === 'csv') {
          const names = writers.map((writer) => writer.name).join(', ');
          throw new UsageError(`${names} all write CSV to ${label}; give each its own file, or use JSON`, target.at);
        }
        return outputSink(output, reportEncoder(format, output.emit, shape, shared ? name : undefined));
      },
      elements() {
        if (isGraphFormat(format)) return outputSink(output, elementEncoder(format, output.emit));
        throw new UsageError(
          `a stream cannot be written to ${label} as ${format}; use ${GRAPH_FORMATS.join(', ')}`,
          target.at,
        );
      },
      records: () =>
        (prints ? context.pipeline.format === undefined : format === 'json')
          ? outputSink(output, { write: ({ bytes }) => output.emit(`${bytes}\n`) })
          : undefined,
    };
  },
};

function obstacleToSlices({ deduplicate, time }: StreamDescription): string | undefined {
  if (deduplicate !== undefined) return 'deduplication must see every record in order';
  return time === 'arrival' ? 'its records are timed as they are read' : undefined;
}

/** CSV has one header, so several queries print JSON in its place. A stream's elements need a format for graphs. */
function printedFormat(terminal: boolean, { pipeline, writers }: DestinationContext): ReportFormat {
  if (pipeline.format !== undefined) return pipeline.format;
  if (writers.some(({ shape }) => shape === undefined)) return 'nquads';
  const format = usualFormat(
    terminal,
    writers.every(({ shape }) => shape?.form === 'graph'),
  );
  return format === 'csv' && writers.length > 1 ? 'json' : format;
}

function fileFormat({ location, at }: Target): ReportFormat {
  const format = formatOfPath(location);
  if (format !== undefined) return format;
  const extensions = [...EXTENSIONS.keys()].join(', ');
  throw new UsageError(
    `cannot tell the format of ${location}; write store, "-" or a name that ends in ${extensions}`,
    at,
  );
}
