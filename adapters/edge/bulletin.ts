/**
 * What a site sends to the next layer: a summary, or word that it has none.
 *
 * Invariant: a site's bulletins cover its event time without a gap, so one that is lost shows in the next.
 */
import { decode } from '../../engine/analytics/summaries/decode.ts';
import { encode } from '../../engine/analytics/summaries/encode.ts';
import { messageOf } from '../../engine/errors.ts';
import { wordingOf } from '../../engine/language/wording.ts';
import { digest } from '../../engine/runtime/identity.ts';
import type { Summary } from '../../engine/runtime/split/summary.ts';
import { summaryOf } from '../../engine/runtime/split/summary-bytes.ts';
import {
  DamagedError,
  isAnything,
  isInstant,
  isPositive,
  isText,
  isWhole,
  listOf,
  optional,
  type Shape,
  tupleOf,
} from '../../engine/terms/shape.ts';

/**
 * - `summary`: the site's window that ends at `until`. It had nothing else since `from`.
 * - `progress`: it had nothing from `from` to `until`.
 * - `quiet`: it is running, and has had no record at all, so it knows no event time.
 * - `end`: its input has ended.
 * - `late`: the summary of a site `below` a middle layer, which that layer has said that it lacks. `every` is that site's.
 */
const KINDS = ['summary', 'progress', 'quiet', 'end', 'late'] as const;

/** A site whose data is missing from `from` to `until`. One below a middle layer is called `layer/site`. */
export type Lack = readonly [site: string, from: number, until: number];

export interface Bulletin {
  readonly kind: (typeof KINDS)[number];
  readonly site: string;
  /** The digest of the query's wording. */
  readonly query: string;
  readonly origin: number;
  /** The size of the site's windows. */
  readonly every: number;
  /** Whether the site's input has no end of its own. */
  readonly live: boolean;
  /** −Infinity where the site has said nothing before. */
  readonly from: number;
  readonly until: number;
  readonly lacks: readonly Lack[];
  readonly groups: Summary['groups'];
  readonly below?: string;
}

export const MEDIA_TYPE = 'application/x-quadrill-summary';
export const SITE_NAME = /^[\p{L}\p{N}_.:-]{1,64}$/u;
const SITE_PATH = /^[\p{L}\p{N}_.:/-]{1,2000}$/u;

/** The first byte is in no UTF-8 text. The last is the version. */
const MARK = Buffer.from([0xf9, 0x51, 1]);
const VERSION_AT = MARK.length - 1;

const isTime: Shape<number> = (value): value is number => isInstant(value) || value === Infinity || value === -Infinity;
const isLacks = listOf(tupleOf(isText, isTime, isTime));
const FIELDS = tupleOf(
  isWhole,
  isText,
  isText,
  isWhole,
  isPositive,
  isAnything,
  isTime,
  isTime,
  isLacks,
  isAnything,
  optional(isText),
);

export function queryDigest(text: string): string {
  return digest(wordingOf(text)).slice(0, 12);
}

export function encodeBulletin(bulletin: Bulletin): Buffer {
  const { kind, site, query, origin, every, live, from, until, lacks, groups, below } = bulletin;
  const fields = [KINDS.indexOf(kind), site, query, origin, every, live, from, until, lacks, groups, below];
  return Buffer.concat([MARK, encode(fields)]);
}

/** Throws a `DamagedError` that tells why the bytes are none. */
export function decodeBulletin(bytes: Uint8Array): Bulletin {
  if (bytes.length < MARK.length || MARK.compare(bytes, 0, VERSION_AT, 0, VERSION_AT) !== 0)
    throw new DamagedError('the message is no summary; a stream with "sites" takes only what sites send');
  if (bytes[VERSION_AT] !== MARK[VERSION_AT]) {
    throw new DamagedError(
      `the summary has version ${bytes[VERSION_AT]}, and this Quadrill reads version ${MARK[VERSION_AT]}; run the same release on every layer`,
    );
  }
  try {
    return bulletinOf(decode(bytes.subarray(MARK.length)));
  } catch (error) {
    throw new DamagedError(`the summary cannot be read: ${messageOf(error)}`);
  }
}

function bulletinOf(fields: unknown): Bulletin {
  if (!FIELDS(fields)) throw new Error('it lacks a part');
  const [index, site, query, origin, every, live, from, until, lacks, saved, below] = fields;
  const kind = KINDS[index];
  const { groups } = summaryOf([query, saved]);
  const hasStates = kind === 'summary' || kind === 'late';
  const isTimed = hasStates || kind === 'progress' || until > -Infinity;
  const holds =
    kind !== undefined &&
    SITE_NAME.test(site) &&
    /^[0-9a-f]{12}$/.test(query) &&
    lacks.every(([name]) => SITE_PATH.test(name)) &&
    (kind === 'late' ? SITE_PATH.test(below ?? '') : below === undefined) &&
    hasStates === groups.length > 0 &&
    from <= until - (hasStates ? every : 0) &&
    (!isTimed || (until - origin) % every === 0);
  if (!holds) throw new Error('its parts contradict each other');
  return { kind, site, query, origin, every, live: live === true, from, until, lacks, groups, below };
}
