/** The errors that Quadrill raises on purpose. Each message names the place, the cause and what to do. */

/** A place in a user's file. Lines and columns count from 1. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** `hourly.rq:4:31`, or as much of that as is known. */
export function formatPlace(place: Place): string {
  return [place.file, place.line, place.column].filter((part) => part !== undefined).join(':');
}

/** `USER:PASSWORD@HOST`, whatever comes before it, since a URL that is mistyped passes for a path or a key. */
const PASSWORD = /(?<!mailto):[^\s@:/\\"'<>]{1,256}@(?=[\w[])/g;

export function withoutPasswords(text: string): string {
  return text.includes('@') ? text.replace(PASSWORD, ':…@') : text;
}

/** A run that failed for a reason outside the program, such as a missing file. The command exits with 1. */
export class QuadrillError extends Error {
  /** The message without its place. */
  readonly reason: string;
  readonly place: Place;

  constructor(reason: string, place: Place = {}, options?: ErrorOptions) {
    const where = formatPlace(place);
    super(withoutPasswords(where ? `${where}: ${reason}` : reason), options);
    this.name = new.target.name;
    this.reason = withoutPasswords(reason);
    this.place = place;
  }
}

/** A wrong query, mapping, pipeline file or option. The command exits with 2. */
export class UsageError extends QuadrillError {}

/** What is stored is damaged, or has a later format. No restart mends that, so the command exits with 2. */
export class UnreadableState extends QuadrillError {}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
