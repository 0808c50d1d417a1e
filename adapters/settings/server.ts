/** How a server is set up, and the one table that its flags and the library's options are made from. */
import { choice, LIST, PATH, refusal, type SettingKind, SWITCH, TEXT } from './kinds.ts';
import { BASE, COUNT, HOST_NAMES, ORIGINS, PORT, SIZE, TIME_LIMIT } from './server-kinds.ts';

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

/** Sizes are in bytes and durations in milliseconds. */
export interface ServerSettings {
  readonly host: string;
  readonly port: number;
  /** The URL by which clients reach it, where that is not the one that it listens on. */
  readonly base?: string;
  /** Whether a one-shot query's default graph holds every stored graph. */
  readonly union: boolean;
  /** The files, folders and starts of URLs that a request may make the server read, write or reach. */
  readonly allow: readonly string[];
  readonly maxBody: number;
  /** For a one-shot query or update, and for one step of a continuous query. */
  readonly queryTime: number;
  readonly queryState: number;
  readonly requestTime: number;
  readonly maxConnections: number;
  readonly stopTime: number;
  readonly readTokens: readonly string[];
  readonly writeTokens: readonly string[];
  readonly readTokenFile?: string;
  readonly writeTokenFile?: string;
  /** Whether that for which there is no token is open to all, on any address. */
  readonly open: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly cors: readonly string[];
  readonly hostName: readonly string[];
  readonly logLevel: (typeof LOG_LEVELS)[number];
}

export const DEFAULT_SETTINGS: ServerSettings = {
  host: '127.0.0.1',
  port: 7480,
  union: true,
  allow: [],
  maxBody: 16 << 20,
  queryTime: 10_000,
  queryState: 256 << 20,
  requestTime: 60_000,
  maxConnections: 4096,
  stopTime: 8000,
  readTokens: [],
  writeTokens: [],
  open: false,
  cors: [],
  hostName: [],
  logLevel: 'info',
};

/** Tokens have no flag, since other users of a machine can read a command line. */
export type ServerKey = Exclude<keyof ServerSettings, 'readTokens' | 'writeTokens'>;

type Setting<Value> = readonly [kind: SettingKind<Value>, value: string, help: string];

export const SERVER_SETTINGS: { readonly [Key in ServerKey]: Setting<ServerSettings[Key]> } = {
  port: [PORT, 'number', 'the port; 0 for any free one'],
  host: [TEXT, 'address', 'where to listen; beyond loopback it needs tokens or --open'],
  base: [BASE, 'url', 'the URL by which clients reach it, and that its IRIs start with'],
  union: [SWITCH, '', "leave the store's named graphs out of the default graph"],
  allow: [LIST, 'place...', 'a folder, file or URL that requests may make the server reach'],
  readTokenFile: [PATH, 'file', 'tokens that may read, one a line; or set QUADRILL_READ_TOKEN'],
  writeTokenFile: [PATH, 'file', 'tokens that may also write; or set QUADRILL_WRITE_TOKEN'],
  open: [SWITCH, '', 'let anyone read, and also write unless there is a write token'],
  tlsCert: [PATH, 'file', 'serve HTTPS with this certificate chain (PEM)'],
  tlsKey: [PATH, 'file', "the certificate's private key (PEM)"],
  cors: [ORIGINS, 'origin', 'a site whose pages may use the server; * lets every page read'],
  hostName: [HOST_NAMES, 'name', 'another name by which clients reach it'],
  maxBody: [SIZE, 'size', 'the largest body of a request'],
  queryTime: [TIME_LIMIT, 'duration', 'the longest one-shot query, or step of a continuous one'],
  queryState: [SIZE, 'size', "the most that one query's state may take"],
  requestTime: [TIME_LIMIT, 'duration', 'how long a client may take to send a request, or leave an answer unread'],
  maxConnections: [COUNT, 'number', 'the most connections at once'],
  stopTime: [TIME_LIMIT, 'duration', 'how long a stop may take'],
  logLevel: [choice(LOG_LEVELS), 'level', LOG_LEVELS.join(', ')],
};

export const SERVER_KEYS = Object.keys(SERVER_SETTINGS) as ServerKey[];

/** What is not given has its default. */
export function readServerSettings(
  given: Partial<Record<ServerKey, unknown>>,
  labelOf: (key: ServerKey) => string,
): ServerSettings {
  const read = SERVER_KEYS.filter((key) => given[key] !== undefined).map((key) => {
    const [kind] = SERVER_SETTINGS[key];
    const isEmptyList = kind.flag === 'list' && Array.isArray(given[key]) && given[key].length === 0;
    const value = isEmptyList ? [] : kind.read(given[key], labelOf(key));
    if (value === undefined) throw refusal(given[key], kind.demand, labelOf(key));
    return [key, value];
  });
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(read) };
}
