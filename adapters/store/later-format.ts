/** The one refusal of what a later release has written. It is never called damage, whose remedies lose something. */
import { UnreadableState } from '../../engine/errors.ts';

export function refuseLater(what: string, format: number, known: number, file: string): void {
  if (!(format > known)) return;
  const reason = `${what} has format ${format}, and this Quadrill reads format ${known}`;
  throw new UnreadableState(`${reason}; upgrade Quadrill`, { file });
}
