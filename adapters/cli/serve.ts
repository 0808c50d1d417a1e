/** `quadrill serve`: a pipeline file, or none, with the HTTP server, until a signal stops it. */
import type { FastifyBaseLogger } from 'fastify';
import { createLog } from '../http/log.ts';
import { servedPipeline } from '../http/served-pipeline.ts';
import { type HubServer, startServer } from '../http/server.ts';
import { tokensIn } from '../http/tokens.ts';
import { unlessAborted } from '../http/waiting.ts';
import type { Pipeline } from '../pipeline/description.ts';
import { readServerSettings } from '../settings/server.ts';
import { instantOf, workersOf } from '../settings/values.ts';
import { reasoningSettings, recoverySettings } from './flags.ts';
import { graphFiles } from './named-values.ts';
import { refuseOtherThanPipeline } from './pipeline-argument.ts';
import { type ServeFlags, serverFlag } from './serve-flags.ts';
import { addressesOf, guideTo, plainLine } from './serve-messages.ts';

const PIPELINE = /\.ya?ml$/i;

export async function serve(argument: string | undefined, parsed: ServeFlags, stop: AbortSignal): Promise<void> {
  const [file, flags] = withPipeline(argument, parsed);
  if (file !== undefined) refuseOtherThanPipeline(file, 'name it under "queries" in a pipeline file');
  await serveWith(file, flags, stop, ({ url, hub, stopped }, log) => {
    const addresses = addressesOf(url, hub.list());
    if (!process.stderr.isTTY) log.info(addresses, 'ready');
    else if (!flags.quiet) process.stderr.write(guideTo(addresses));
    return stopped;
  });
}

/** Prints the server's URL, and gives the server to `attend`, which must not end before it does. */
export async function serveWith(
  file: string | undefined,
  flags: ServeFlags,
  stop: AbortSignal,
  attend: (server: HubServer, log: FastifyBaseLogger) => Promise<void>,
  adapt: (pipeline: Pipeline) => Pipeline = (pipeline) => pipeline,
): Promise<void> {
  const settings = {
    ...readServerSettings({ logLevel: flags.quiet ? 'error' : undefined, ...flags }, serverFlag),
    ...tokensIn(process.env),
  };
  const log = createLog(settings.logLevel, (line) =>
    process.stderr.write(process.stderr.isTTY ? plainLine(line) : line),
  );
  const { store, rejects, functions, data = [] } = flags;
  const origin = instantOf(flags.origin, '--origin');
  const additions = {
    ...recoverySettings(flags),
    store,
    rejects,
    origin,
    workers: workersOf(flags.workers, '--workers'),
    reasonWith: reasoningSettings(flags),
    functions,
    data,
    graphs: graphFiles(flags.graph),
  };
  try {
    const reading = servedPipeline(file, additions, (message) => log.warn(message));
    const server = await startServer(adapt(await unlessAborted(reading, stop)), settings, log, stop);
    process.stdout.write(`${server.url}\n`);
    await attend(server, log);
  } catch (error) {
    if (!stop.aborted || error !== stop.reason) throw error;
  }
}

/** In `--allow data pipeline.yaml` the option has taken the file, and gives it back. */
export function withPipeline(file: string | undefined, flags: ServeFlags): [string | undefined, ServeFlags] {
  for (const key of file === undefined ? (['allow', 'data'] as const) : []) {
    const words = (flags[key] ?? []) as readonly string[];
    const last = words.at(-1) ?? '';
    if (words.length > 1 && PIPELINE.test(last)) return [last, { ...flags, [key]: words.slice(0, -1) }];
  }
  return [file, flags];
}
