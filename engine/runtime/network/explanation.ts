/** What `explain` says of a network, and what a run says of workers that it has no use for. */

import type { EngineOptions } from '../options.ts';
import { explainParsing, isParsedOnWorkers } from '../split/parsing-lines.ts';
import { divisionOf, explainDivision } from '../split/stream-division.ts';
import { explainReading } from '../stream/needed-statements.ts';
import type { Network } from './network.ts';

const AWAITED = 'note: reading waits for the workers at each report, since a query joins it with another stream';

export function explain(network: Network, options: EngineOptions): string {
  const { members, inputs } = network;
  const texts = members.map(({ declared, running, missing, streams, isAwaited }) => {
    const read = [...inputs].filter(([, stream]) => streams.includes(stream));
    const reading = read.flatMap(([input, stream]) => [
      ...explainParsing(input, options),
      ...explainDivision(input, network, options),
      ...explainReading(stream, options, declared.query.prefixes),
    ]);
    const notes = missing.map((name) => `note: the graph <${name}> was not given, so it is taken to be empty`);
    if (isAwaited) notes.push(AWAITED);
    const lines = [...(running?.plan.explanation ?? []), ...reading, ...notes];
    return [`${declared.name}:`, ...lines.map((line) => `  ${line}`)].join('\n');
  });
  return `${texts.join('\n\n')}\n`;
}

export function warnOfUnusedWorkers(network: Network, options: EngineOptions): void {
  const { workers, serving, onWarning } = options;
  if (workers === undefined || serving !== undefined || network.members.some(({ depth }) => depth > 0)) return;
  const streams = [...network.inputs.keys()];
  if (streams.some((stream) => isParsedOnWorkers(stream, options) || divisionOf(stream, network, options))) return;
  onWarning?.('the workers are not used, since no query is split over them; explain says why');
  for (const line of streams.flatMap((stream) => explainParsing(stream, options))) onWarning?.(line);
}
