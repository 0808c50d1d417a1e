/** What the library's `serve` takes and gives. No type here needs those of the HTTP libraries. */

import type { ServerSettings } from '../settings/server.ts';
import type { CommonOptions, DataOptions, Path, ReasoningOptions, RunOptions } from './types.ts';

/** A size or a duration may also be written as on the command line: `"16MB"`, `"30s"`. */
type Written = { readonly [Key in keyof ServerSettings]?: Writable<ServerSettings[Key]> };
type Writable<Value> = Value extends number ? number | string : Value;

export interface LogEntry {
  readonly level: 'debug' | 'info' | 'warn' | 'error';
  readonly time: string;
  readonly msg: string;
  readonly [field: string]: unknown;
}

export interface ServeOptions
  extends Written,
    CommonOptions,
    DataOptions,
    ReasoningOptions,
    Pick<RunOptions, 'origin' | 'checkpoint' | 'reset' | 'workers'> {
  /** A pipeline file. With none, the server starts with only what is registered in its store. */
  readonly pipeline?: Path;
  /** Stops the server. While it starts, `serve` then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Takes the log. Without it, warnings and errors go to `onWarning`. */
  readonly onLog?: (entry: LogEntry) => void;
}

export interface Server {
  /** With no slash at its end. */
  readonly url: string;
  /** Settles once the server has stopped, because it was told to or because its job has failed. */
  readonly stopped: Promise<void>;
  close(): Promise<void>;
}
