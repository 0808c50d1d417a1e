/** The kinds of value that only a server's settings have. */
import { formatDuration } from '../../engine/language/duration.ts';
import { DURATION, LIST, type SettingKind } from './kinds.ts';

const UNITS = ['', 'k', 'm', 'g', 't'];
const WRITTEN_SIZE = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i;
/** A timer that is set for longer than 2³¹ ms fires at once. */
const LONGEST_LIMIT = 24 * 86_400_000;

function whole(demand: string, least: number, most: number): SettingKind<number> {
  return {
    demand,
    schema: { type: ['integer', 'string'] },
    read: (value) =>
      /^\d+$/.test(String(value)) && Number(value) >= least && Number(value) <= most ? Number(value) : undefined,
  };
}

function listOf(demand: string, read: (text: string) => string | undefined): SettingKind<string[]> {
  return {
    ...LIST,
    demand,
    read(value, label) {
      const items = LIST.read(value, label)?.flatMap((text) => text.split(',').map((item) => read(item.trim())));
      return items?.every((item) => item !== undefined) ? items : undefined;
    },
  };
}

/** An http or https URL with no user, query or fragment. */
function plainUrl(text: unknown): URL | undefined {
  const written = String(text);
  return /^https?:\/\/[^?#@\s]+$/i.test(written) && URL.canParse(written) ? new URL(written) : undefined;
}

export const PORT = whole('a whole number from 0 to 65535', 0, 65_535);
export const COUNT = whole('a whole number from 1', 1, 2 ** 30);

/** Every unit is a power of 1024. */
export const SIZE: SettingKind<number> = {
  demand: 'a size such as 512kB or 16MB, or a number of bytes',
  schema: { type: ['integer', 'string'] },
  read(value) {
    const [, number, unit = ''] = WRITTEN_SIZE.exec(String(value)) ?? [];
    const bytes = Math.floor(Number(number) * 1024 ** UNITS.indexOf(unit.toLowerCase()));
    return bytes >= 1 && Number.isSafeInteger(bytes) ? bytes : undefined;
  },
};

export const TIME_LIMIT: SettingKind<number> = {
  ...DURATION,
  demand: `a duration from 1ms to ${formatDuration(LONGEST_LIMIT)}, such as 30s`,
  read(value, label) {
    const duration = DURATION.read(value, label) ?? 0;
    return duration >= 1 && duration <= LONGEST_LIMIT ? Math.ceil(duration) : undefined;
  },
};

export const BASE: SettingKind<string> = {
  demand: 'an http or https URL with no user, query or fragment, such as https://example.org/air/',
  schema: { type: 'string' },
  read: (value) => plainUrl(value)?.href.replace(/\/?$/, '/'),
};

export const ORIGINS = listOf('* or an origin with no path, such as https://example.org', (text) => {
  const url = plainUrl(text);
  if (text === '*') return text;
  return url?.pathname === '/' && !text.includes('*') ? url.origin : undefined;
});

export const HOST_NAMES = listOf("a host's name with no scheme or port, such as sensors.example.org", (text) =>
  /[:/*]/.test(text) ? undefined : plainUrl(`http://${text}`)?.hostname,
);

export function formatSize(bytes: number): string {
  const power = UNITS.findLastIndex((_, i) => bytes % 1024 ** i === 0);
  return power === 0 ? `${bytes} bytes` : `${bytes / 1024 ** power}${UNITS[power].toUpperCase()}B`;
}
