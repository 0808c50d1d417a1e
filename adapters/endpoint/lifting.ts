/**
 * Answers `POST /lift`.
 *
 * Invariant: the only files that are read are a mapping's tables, under the checks of a stream that is declared.
 */
import { type Place, QuadrillError, UsageError } from '../../engine/errors.ts';
import { Access, Forbidden } from '../hub/access.ts';
import { Confinement } from '../hub/confinement.ts';
import { withKeys } from '../hub/wording.ts';
import { loadMapping } from '../lift/load.ts';
import { preview } from '../lift/preview.ts';
import type { Preview } from '../lift/preview-types.ts';
import { within } from '../pipeline/locations.ts';
import { looksLikeYarrrml } from '../yarrrml/detection.ts';
import { body } from './answering.ts';
import type { LiftTask } from './messages.ts';
import type { Outputs, Workplace } from './workplace.ts';

const MOST_WARNINGS = 20;

export async function* answerLift(task: LiftTask, { files, functions }: Workplace): Outputs {
  const { allow, barred, directory = '.' } = files;
  const path = within(directory, 'mapping');
  const confinement = new Confinement(new Access(allow, barred), directory);
  const checkTable = (location: string, folder: string, at?: Place): void => {
    confinement.checkInput(location, at, folder);
    if (!task.readsTables) throw new Forbidden('a mapping that joins with a table needs a write token', at);
  };
  const warnings: Preview['warnings'][number][] = [];
  const worded = (text: string): string => withKeys(text.replaceAll(`${path}:`, 'mapping:'));
  const warn = (message: string): void => {
    const [lead = '', line, column] = /^mapping:(\d+):(\d+): /.exec(worded(message)) ?? [];
    const place = lead && { line: Number(line), column: Number(column) };
    warnings.push({ reason: worded(message).slice(lead.length), ...place });
  };
  // YARRRML is read as Turtle that keeps its lines, and not its columns.
  const hasColumns = !looksLikeYarrrml(task.mapping ?? '');
  const placed = <T extends Place>(item: T): T => (hasColumns ? item : { ...item, column: undefined });
  let answer: Preview;
  try {
    const options = { text: task.mapping, functions, onWarning: warn, checkTable };
    const mapping = task.mapping === undefined ? undefined : await loadMapping(path, options);
    answer = await preview({ ...task, mapping, warn });
  } catch (error) {
    if (!(error instanceof QuadrillError)) throw error;
    // A line in an error is always the mapping's.
    const isPlaced = error.place.file === path;
    const Refusal = error instanceof Forbidden ? Forbidden : UsageError;
    throw new Refusal(
      worded(isPlaced ? error.reason : error.message),
      isPlaced ? placed({ ...error.place, file: 'mapping' }) : {},
    );
  }
  const text = JSON.stringify({
    ...answer,
    rejects: answer.rejects.map((reject) => ({ ...reject, reason: worded(reject.reason) })),
    warnings: [...answer.warnings, ...warnings].slice(0, MOST_WARNINGS).map(placed),
  });
  yield* body('application/json', [Buffer.from(text)]);
}
