/** The plan that a draft would have if it were registered now. Nothing is read, fetched or run. */
import type { AnswerShape } from '../../engine/runtime/sink.ts';
import type { Hub } from '../hub/hub.ts';
import { patientClient } from '../sparql/service.ts';
import { type Draft, engineFor } from './draft.ts';

export interface Explanation extends AnswerShape {
  readonly reads: readonly string[];
  readonly plan: readonly string[];
  readonly warnings: readonly string[];
}

export async function explain(hub: Hub, draft: Draft): Promise<Explanation> {
  const warnings = new Set(draft.warnings);
  const onWarning = (warning: string): void => void warnings.add(warning);
  const engine = engineFor(hub, { onWarning, service: patientClient({ onWarning }) }, () => {});
  for (const entry of draft.reads) {
    const { name } = entry;
    const stream = entry.kind === 'stream' ? entry.handle : undefined;
    const description = hub.engine.descriptionOf(name) ?? { content: 'rdf' };
    const source = {
      live: stream?.live ?? true,
      describe: async () => description,
      open: () => Promise.reject(new Error('a plan opens no source')),
    };
    engine.addStream({ name, source, mapping: stream?.options.mapping });
  }
  const { shape } = engine.addQuery(draft.options);
  const [, ...lines] = (await engine.explain()).trimEnd().split('\n');
  const plan = lines.map((line) => line.replace(/^ {2}/, ''));
  return { ...shape, reads: draft.reads.map(({ name }) => name), plan, warnings: [...warnings] };
}
