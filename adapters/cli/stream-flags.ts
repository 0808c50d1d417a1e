/** From the `[NAME=]VALUE` flags to the description of each stream that a query reads. */
import { UsageError } from '../../engine/errors.ts';
import type { Query } from '../../engine/language/algebra.ts';
import type { StreamDescription } from '../pipeline/description.ts';
import { listNames, streamNamed, streamsOf } from '../pipeline/query-names.ts';
import { flagOf, readSettings, type Setting } from '../settings/stream.ts';
import { type StreamFlags, wordsOf } from './flags.ts';
import { type NamedValue, splitNamed } from './named-values.ts';

const ADVICE = '. If the "=" is part of the value, put the name first:';

export function describeStreams(query: Query, flags: StreamFlags): StreamDescription[] {
  const names = streamsOf(query);
  const locations = (flags.stream ?? []).map((word) => named(query, '--stream', word));
  const nameless = locations.find(({ name }) => name === undefined);
  if (nameless !== undefined && names.length > 1) {
    throw new UsageError(
      `the query reads ${listNames(names)}; say which of them ${nameless.value} is, with --stream NAME=LOCATION`,
      { file: query.file },
    );
  }
  return names.map((name) => ({
    ...readSettings((key, kind) => {
      const label = flagOf(key);
      const values = wordsOf(flags, key).map((word) => settingWord(query, label, kind, word));
      return { value: settingOf(name, label, kind, values), label };
    }),
    name,
    from: locations.filter((location) => (location.name ?? name) === name).map(({ value }) => value),
  }));
}

/** A word's value, under the IRI of the stream that it names. */
function named(query: Query, flag: string, word: string): NamedValue {
  const { name, value } = splitNamed(word, flag);
  return { name: name === undefined ? undefined : streamNamed(query, name, `${ADVICE} ${flag} NAME=VALUE`), value };
}

function settingWord(query: Query, flag: string, kind: Setting['kind'], word: string): NamedValue {
  if (kind.flag === undefined) return named(query, flag, word);
  const { name } = splitNamed(word, flag);
  // `--follow readings` switches it on for that stream.
  if (kind.flag === 'switch' && name === undefined && isStream(query, word))
    return { name: streamNamed(query, word), value: 'true' };
  // In `--contexts URL=FILE`, the first part is no name.
  if (kind.flag === 'list' && name?.includes('://') && !isStream(query, name)) return { name: undefined, value: word };
  return named(query, flag, word);
}

function isStream(query: Query, name: string): boolean {
  try {
    streamNamed(query, name);
    return true;
  } catch {
    return false;
  }
}

/** What names the stream, or else what names none. */
function settingOf(stream: string, flag: string, kind: Setting['kind'], values: readonly NamedValue[]): unknown {
  const own = values.filter(({ name }) => name === stream);
  const chosen = own.length > 0 ? own : values.filter(({ name }) => name === undefined);
  const distinct = [...new Set(chosen.map(({ value }) => value))];
  if (distinct.length < 2) return distinct[0];
  if (kind.flag === 'list') return distinct;
  throw new UsageError(`${flag} gives <${stream}> both ${distinct[0]} and ${distinct[1]}; give each stream one`);
}
