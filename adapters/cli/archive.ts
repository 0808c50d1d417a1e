/** `quadrill backup`, `quadrill dump` and `quadrill load`. */
import { UsageError } from '../../engine/errors.ts';
import { iri } from '../../engine/terms/term.ts';
import { STANDARD } from '../pipeline/locations.ts';
import { baseOf } from '../settings/values.ts';
import { Messages } from './messages.ts';

interface StoreFlags {
  readonly store: string;
  readonly quiet?: boolean;
}

interface DumpFlags extends StoreFlags {
  readonly format?: 'nquads' | 'trig';
  readonly gzip?: boolean;
}

interface LoadFlags extends StoreFlags {
  readonly base?: string;
  readonly graph?: string;
  readonly contexts?: readonly string[];
}

export async function backup(folder: string, { store, quiet }: StoreFlags): Promise<void> {
  await (await import('../archive/backup.ts')).backUp(store, folder);
  new Messages(quiet).say(`copied ${store} to ${folder}`);
}

export async function dump(argument: string | undefined, flags: DumpFlags): Promise<void> {
  const file = argument === STANDARD ? undefined : argument;
  const format = flags.format ?? (/\.trig(\.gz)?$/i.test(file ?? '') ? 'trig' : 'nquads');
  const gzip = flags.gzip ?? /\.gz$/i.test(file ?? '');
  if (flags.format === undefined && /\.(ttl|nt|jsonld|json|rdf|xml|csv)(\.gz)?$/i.test(file ?? ''))
    throw new UsageError('a dump is N-Quads or TriG; end its name with .nq or .trig', { file });
  if (gzip && file === undefined && process.stdout.isTTY)
    throw new UsageError('compressed data is not for a terminal; name a file');
  await (await import('../archive/dump.ts')).dumpStore(flags.store, file, { format, gzip });
}

export async function load(files: readonly string[], flags: LoadFlags): Promise<void> {
  const graph = baseOf(flags.graph, '--graph');
  const count = await (await import('../archive/load.ts')).loadStore(flags.store, files, {
    base: baseOf(flags.base, '--base'),
    graph: graph === undefined ? undefined : iri(graph),
    contexts: flags.contexts,
  });
  new Messages(flags.quiet).say(`loaded ${count} ${count === 1 ? 'quad' : 'quads'}`);
}
