/** The library's `serve`. */
import { UsageError } from '../../engine/errors.ts';
import { createLog } from '../http/log.ts';
import { servedPipeline } from '../http/served-pipeline.ts';
import { startServer } from '../http/server.ts';
import { tokensIn } from '../http/tokens.ts';
import { LIST } from '../settings/kinds.ts';
import { readServerSettings, SERVER_KEYS } from '../settings/server.ts';
import { checkServeOptions, localPath } from './arguments.ts';
import { overridesOf, staticFiles, warningsOf } from './options.ts';
import type { ServeOptions, Server } from './serve-types.ts';

export async function libraryServer(options: ServeOptions): Promise<Server> {
  checkServeOptions(options, [...SERVER_KEYS, 'readTokens', 'writeTokens']);
  const { pipeline, onLog, signal } = options;
  const inEnvironment = tokensIn(process.env);
  const settings = {
    ...readServerSettings(options, (key) => `"${key}" of serve()`),
    readTokens: tokensOf(options, 'readTokens') ?? inEnvironment.readTokens,
    writeTokens: tokensOf(options, 'writeTokens') ?? inEnvironment.writeTokens,
  };
  const warn = warningsOf(options);
  const log = createLog(settings.logLevel, (line) => {
    const entry = JSON.parse(line);
    if (onLog !== undefined) onLog(entry);
    else if (entry.level === 'warn' || entry.level === 'error') warn(entry.msg);
  });
  const additions = { ...staticFiles(options), ...overridesOf(options) };
  const served = await servedPipeline(pipeline && localPath(pipeline), additions, (message) => log.warn(message));
  const { hub: _, ...server } = await startServer(served, settings, log, signal);
  // A failure must not end the process of a caller who never looks at `stopped`.
  server.stopped.catch((error) => log.error({ err: error }, `the server has stopped: ${error.message}`));
  return server;
}

/** The usual refusal would show the value. */
function tokensOf(options: ServeOptions, key: 'readTokens' | 'writeTokens'): readonly string[] | undefined {
  const given = options[key];
  const tokens = given === undefined || given?.length === 0 ? given : LIST.read(given, key);
  if (given === undefined || Array.isArray(tokens)) return tokens;
  throw new UsageError(`"${key}" of serve() must be a list of strings`);
}
