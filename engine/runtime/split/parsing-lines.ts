/** What `explain` and a warning say of where a stream's messages are parsed. */
import type { DeclaredStream } from '../network/declarations.ts';
import type { EngineOptions } from '../options.ts';

export function isParsedOnWorkers({ options: { source } }: DeclaredStream, { workers, tune }: EngineOptions): boolean {
  return workers !== undefined && tune !== false && source.parsedOnWorkers === true;
}

/** Nothing without workers, or for a source that is not of messages. */
export function explainParsing(stream: DeclaredStream, options: EngineOptions): string[] {
  const { parsedOnWorkers } = stream.options.source;
  if (options.workers === undefined || parsedOnWorkers === undefined) return [];
  const subject = `stream <${stream.name}>:`;
  if (isParsedOnWorkers(stream, options))
    return [`${subject} parsed on ${options.workers.count} workers; ordered and aggregated on the main thread`];
  return [
    `${subject} parsed on the main thread, since ${parsedOnWorkers === true ? 'tuning is off' : parsedOnWorkers}`,
  ];
}
