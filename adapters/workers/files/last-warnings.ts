/** The warnings that one thread gives when it has read a stream's files, for a run in which others have. */
import type { SourceContext } from '../../../engine/runtime/source.ts';
import { watchFields } from '../../file/absent-fields.ts';
import { FileInput } from '../../file/file-input.ts';
import { Scan } from '../../file/scan.ts';
import type { Sequence } from '../../file/sequence.ts';
import { feedOf, warnOfGrowth } from '../../file/survey.ts';
import { CsvLayout } from '../../formats/csv.ts';
import { quiet, type Scanner } from '../../formats/scanner.ts';
import type { SurveyedFile } from './first-pass.ts';

export async function giveLastWarnings(files: readonly SurveyedFile[], context: SourceContext): Promise<void> {
  for (const { survey } of files) {
    const input = new FileInput(survey.partition.location);
    await input.read(Buffer.alloc(1), 0, 1).finally(() => input.close());
    warnOfGrowth(input, survey.partition, context);
  }
  await warnOfAbsentFields(files, context);
}

/** Reads JSON records until each field has been seen, which the first one mostly settles. */
async function warnOfAbsentFields(files: readonly SurveyedFile[], context: SourceContext): Promise<void> {
  const waiting = files.map(({ survey }) => survey).filter(({ layout }) => !(layout instanceof CsvLayout));
  const labels = new Map(waiting.slice(0, 1).map(({ layout }) => [layout, waiting.map((one) => one.partition.label)]));
  let scan: Scan | undefined;
  const records: Sequence<Scanner> = {
    next: () => scan?.next(),
    async fill() {
      if (await scan?.fill()) return true;
      const file = waiting.shift();
      scan =
        file &&
        new Scan(feedOf(new FileInput(file.partition.location), file.partition), file.layout, file.partition, quiet());
      return scan !== undefined;
    },
    close: async () => scan?.close(),
  };
  const watch = watchFields(records, labels, context, false);
  try {
    while (watch.isWatching === true && !context.signal.aborted && (await watch.fill())) while (watch.next());
  } finally {
    await watch.close();
  }
}
