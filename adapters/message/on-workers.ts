/** Whether workers parse a stream's messages. They may where a message means the same whichever came before it. */
import type { Source, SourceContext } from '../../engine/runtime/source.ts';
import type { Surroundings } from '../pipeline/adapter.ts';
import type { StreamDescription } from '../pipeline/description.ts';
import type { StreamSettings } from '../settings/stream.ts';
import type { Parser } from '../workers/parsing/parser.ts';
import type { MessageReader } from './decoder.ts';

export function parsedOnWorkers(settings: StreamSettings): Required<Source>['parsedOnWorkers'] {
  const { format, mapping, time, interval, clock } = settings;
  if (clock !== undefined) return 'its entries are requests, which are answered one by one';
  if (format === undefined && mapping === undefined)
    return 'its messages may be RDF; if they are records, give their format, json or csv';
  if (format !== undefined && format !== 'json' && format !== 'csv') return 'its messages are neither JSON nor CSV';
  if (interval !== undefined) return 'its times are counted off, entry by entry';
  if (time === undefined) return 'its time field is guessed from the messages so far; name it with "time"';
  return true;
}

/** Undefined where the main thread parses them all. */
export async function parserFor(
  stream: StreamDescription,
  surroundings: Surroundings,
  reader: MessageReader,
  context: SourceContext,
): Promise<Parser | undefined> {
  const workers = surroundings.workers?.();
  if (workers === undefined || context.tune === false || parsedOnWorkers(stream) !== true) return undefined;
  const { Parser } = await import('../workers/parsing/parser.ts');
  return new Parser(workers.parsers(), stream, reader, context);
}
