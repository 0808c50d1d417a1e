/**
 * The server's log: one JSON object a line.
 *
 * Invariants: no line holds the credentials of a URL, and a flood of bad entries makes only a few lines.
 */
import type { FastifyBaseLogger } from 'fastify';
import { pino, stdTimeFunctions } from 'pino';
import { formatPlace } from '../../engine/errors.ts';
import type { StreamReject } from '../../engine/runtime/options.ts';
import type { ServerSettings } from '../settings/server.ts';

const USER_IN_URL = /(:\/\/)[^\s"\\/]*@/g;
const SECRET_IN_QUERY = /([?&][\w-]{0,30}(?:token|key|secret|password|signature|sig)=)[^\s"\\&]*/gi;

/** For each stream and kind. */
const REJECTS_IN_A_PERIOD = 10;
const PERIOD = 60_000;
const LONGEST_REASON = 400;

export function createLog(level: ServerSettings['logLevel'], write: (line: string) => void): FastifyBaseLogger {
  return pino(
    { level, base: undefined, timestamp: stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    { write: (line) => write(line.replace(USER_IN_URL, '$1').replace(SECRET_IN_QUERY, '$1…')) },
  );
}

/** Logs the first rejected and late entries of each period, and then how many more there were. */
export class RejectLog {
  private readonly tallies = new Map<string, Pick<StreamReject, 'stream' | 'kind'> & { count: number }>();
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly log: FastifyBaseLogger) {}

  readonly add = ({ stream, kind, place, reason }: StreamReject): void => {
    const key = `${kind} ${stream}`;
    const tally = this.tallies.get(key) ?? { stream, kind, count: 0 };
    this.tallies.set(key, tally);
    this.timer ??= setTimeout(this.sumUp, PERIOD).unref();
    if (++tally.count > REJECTS_IN_A_PERIOD) return;
    this.log.warn({ stream, kind, place: formatPlace(place) }, reason.slice(0, LONGEST_REASON));
  };

  readonly sumUp = (): void => {
    for (const { stream, kind, count } of this.tallies.values()) {
      const more = count - REJECTS_IN_A_PERIOD;
      if (more > 0) this.log.warn({ stream, kind, more }, `${more} more ${kind}; --rejects FILE keeps them all`);
    }
    this.tallies.clear();
    clearTimeout(this.timer);
    this.timer = undefined;
  };
}
