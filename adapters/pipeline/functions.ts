/** Gathers users' functions into a registry, from definitions and from modules. A function's failures are warnings. */
import { existsSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { messageOf, UsageError } from '../../engine/errors.ts';
import type { FunctionDefinition } from '../../engine/functions/definition.ts';
import { FunctionRegistry } from '../../engine/functions/registry.ts';

/** A definition, or the path of a module whose default export is an array of them. */
export type FunctionSource = FunctionDefinition | string;

/** For each function, since one may fail on every row. */
const MOST_WARNINGS = 3;

const origins = new WeakMap<FunctionRegistry, readonly FunctionSource[]>();

/** The modules that a registry was loaded from, so that a worker can load them too. */
export function modulesOf(registry: FunctionRegistry): readonly string[] {
  return origins.get(registry)?.filter((source) => typeof source === 'string') ?? [];
}

/** Whether the function was given as a definition, which no other thread can load. */
export function isDefinedInPlace(registry: FunctionRegistry, name: string): boolean {
  return origins.get(registry)?.some((source) => typeof source !== 'string' && source.name === name) ?? false;
}

export async function loadFunctions(
  sources: readonly FunctionSource[],
  warn: (message: string) => void,
): Promise<FunctionRegistry> {
  const registry = new FunctionRegistry();
  for (const source of new Set(sources)) {
    if (typeof source === 'string') await addModule(registry, source);
    else registry.add(source);
  }
  origins.set(registry, sources);
  const failures = new Map<string, number>();
  registry.onFailure = ({ name, message }) => {
    const count = (failures.get(name) ?? 0) + 1;
    failures.set(name, count);
    if (count <= MOST_WARNINGS)
      warn(count < MOST_WARNINGS ? message : `${message} (its further failures are not shown)`);
  };
  return registry;
}

async function addModule(registry: FunctionRegistry, file: string): Promise<void> {
  if (!existsSync(file)) throw new UsageError('cannot load the functions: no such file or directory', { file });
  try {
    const definitions = await defaultExport(resolve(file));
    if (!Array.isArray(definitions)) {
      throw new UsageError('the default export is not an array; write export default [defineScalar(…), …]');
    }
    for (const definition of definitions) registry.add(definition);
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n');
    throw new UsageError(`cannot load the functions: ${reason.trim()}`, { file, line: lineOf(cause, file) }, { cause });
  }
}

/** In the module, `quadrill` is the copy that is running, whether or not one is installed beside the module. */
async function defaultExport(path: string): Promise<unknown> {
  const { createJiti } = await import('jiti');
  // Given a path, the loader would compile a second copy where that has a character such as `#`.
  const quadrill = await import(new URL(`../index${extname(import.meta.url)}`, import.meta.url).href);
  // Its file cache would be in a temporary folder that other users can write to.
  return createJiti(import.meta.url, { fsCache: false, virtualModules: { quadrill } }).import(path, { default: true });
}

/** The loader names the line in a syntax error's message, and in the stack of what the module throws. */
function lineOf(thrown: unknown, file: string): number | undefined {
  const after = thrown instanceof Error ? thrown.stack?.split(`${basename(file)}:`)[1] : undefined;
  return Number.parseInt(after ?? '', 10) || undefined;
}
