/** The options of `quadrill serve`: one for each of the server's settings, and those of its pipeline. */
import { Option } from 'commander';
import { formatDuration } from '../../engine/language/duration.ts';
import { DEFAULT_SETTINGS, SERVER_KEYS, SERVER_SETTINGS, type ServerKey } from '../settings/server.ts';
import { formatSize, SIZE, TIME_LIMIT } from '../settings/server-kinds.ts';
import {
  type ReasoningFlags,
  type RecoveryFlags,
  reasoningOptions,
  recoveryOptions,
  repeatable,
  type StaticFlags,
  staticOptions,
  workersOption,
} from './flags.ts';

export interface ServeFlags extends StaticFlags, RecoveryFlags, ReasoningFlags, Partial<Record<ServerKey, unknown>> {
  readonly origin?: string;
  readonly rejects?: string;
  readonly workers?: string;
}

export function serveOptions(): Option[] {
  return [
    new Option('--store <dir>', 'keep results and registrations in this store (default: a temporary one)'),
    ...SERVER_KEYS.map(optionOf),
    new Option('--origin <datetime>', "an instant at which the pipeline's windows open (default: the Unix epoch)"),
    ...recoveryOptions(),
    new Option('--rejects <file>', 'keep rejected and late entries, as JSON Lines'),
    workersOption(),
    new Option('--quiet', 'the same as --log-level error'),
    ...staticOptions(),
    ...reasoningOptions(),
  ];
}

export function serverFlag(key: ServerKey): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function optionOf(key: ServerKey): Option {
  const [kind, value, help] = SERVER_SETTINGS[key];
  const [flag, preset] = [serverFlag(key), DEFAULT_SETTINGS[key]];
  if (kind.flag === 'switch') return new Option(preset ? flag.replace('--', '--no-') : flag, help);
  if (kind.flag === 'list') return repeatable(`${flag} <${value}>`, help);
  const format = kind === SIZE ? formatSize : kind === TIME_LIMIT ? formatDuration : String;
  return new Option(
    `${flag} <${value}>`,
    preset === undefined ? help : `${help} (default: ${format(preset as number)})`,
  );
}
