/** One message for a broker. */

export interface Payload {
  readonly bytes: Buffer;
  readonly mediaType: string;
  readonly id: string;
  /** Undefined where no key is asked for, or the result has no value for it. */
  readonly key: string | undefined;
  /** The event time, in milliseconds. */
  readonly time: number;
  /** Only that of a replayed record has fields. */
  readonly field?: (name: string) => string | undefined;
}
