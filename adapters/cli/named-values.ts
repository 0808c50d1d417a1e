/** The words of a command line that need more than the option parser: `[NAME=]VALUE`, and a file that comes last. */
import { UsageError } from '../../engine/errors.ts';
import { STREAM_SETTINGS } from '../settings/stream.ts';

export interface NamedValue {
  readonly name: string | undefined;
  readonly value: string;
}

const SWITCHES: string[] = STREAM_SETTINGS.flatMap(([key, { kind }]) => (kind.flag === 'switch' ? key : []));
const NAMED = /^(?:<([^<>]*)>|([^=]*))=(.*)$/s;
const URL_WITH_OPTIONS = /^(?:store:\/\/|(?:amqp|kafka|mqtt)[\w+]*:\/\/[^=]*\?)/i;
const QUERY_OR_PIPELINE = /\.(?:rq|ru|sparql|rspql|csparql|cqels|ya?ml)$/i;

/** Splits at the first `=`, unless the name is in `<…>` or the word is the URL of a store or a broker. */
export function splitNamed(word: string, option: string): NamedValue {
  const parts = URL_WITH_OPTIONS.test(word) ? null : NAMED.exec(word);
  const named = parts ? { name: parts[1] ?? parts[2], value: parts[3] } : { name: undefined, value: word };
  if (named.value === '') throw new UsageError(`${option} ${word} has no value`);
  return named;
}

export function graphFiles(words: readonly string[] = []): [iri: string, path: string][] {
  return words.map((word) => {
    const { name, value } = splitNamed(word, '--graph');
    if (name) return [name, value];
    throw new UsageError(
      `--graph ${word} names no graph; write --graph IRI=FILE, or --data FILE for the default graph`,
    );
  });
}

/** The command's file. In `--stream a.csv b.csv hourly.rq` the option has taken it, and gives it back. */
export function withFile<Flags extends object>(file: string | undefined, flags: Flags, what: string): [string, Flags] {
  if (file !== undefined) return [file, flags];
  for (const key of ['stream', 'data', ...SWITCHES]) {
    const words = (flags as Record<string, string[] | undefined>)[key] ?? [];
    const taken = words.find((word) => QUERY_OR_PIPELINE.test(word));
    if (taken === undefined) continue;
    const instead = SWITCHES.includes(key) ? ['true'] : [];
    return [taken, { ...flags, [key]: words.flatMap((word) => (word === taken ? instead : word)) }];
  }
  throw new UsageError(`no ${what} was given; put its file straight after the command`);
}
