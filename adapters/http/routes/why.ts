/** `/why` and `/queries/NAME/why`. The proof is worked out by a worker, under the limits of a one-shot query. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { UsageError } from '../../../engine/errors.ts';
import type { Quad } from '../../../engine/terms/row.ts';
import type { KeptStream, WhyTask, WindowQuestion } from '../../endpoint/messages.ts';
import { packed } from '../../endpoint/packing.ts';
import type { Hub } from '../../hub/hub.ts';
import type { RecentElements } from '../../hub/recent-elements.ts';
import type { QueryDescription } from '../../pipeline/description.ts';
import { overridden } from '../../settings/reasoning.ts';
import { instantOf } from '../../settings/values.ts';
import { formFields, queryString } from '../body-text.ts';
import type { ServerContext } from '../context.ts';
import { negotiate } from '../negotiation.ts';
import type { OneShots } from './one-shots.ts';

const PROOF_TYPES = ['application/json', 'text/plain'] as const;

export function addWhy(app: FastifyInstance, { hub, base }: ServerContext, oneShots: OneShots): void {
  const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
    const { name } = request.params as { name?: string };
    const { triple, at } = Object.fromEntries(formFields(queryString(request.url), ['triple', 'at']));
    if (!triple) throw new UsageError('give the parameter "triple", such as ":room1 a :Overheating"');
    if (name === undefined && at) throw new UsageError('"at" chooses a window, so it is for /queries/NAME/why');
    const type = negotiate(request, reply, PROOF_TYPES);
    const window = name === undefined ? undefined : await windowQuestion(hub, name, instantOf(at || undefined, 'at'));
    const task: WhyTask = { kind: 'why', triple, base: `${base()}sparql`, type, window, headOnly: false };
    return oneShots.answer(task, reply);
  };
  for (const url of ['/why', '/queries/:name/why']) app.get(url, handler);
}

async function windowQuestion(hub: Hub, name: string, at: number | undefined): Promise<WindowQuestion> {
  const entry = hub.get('query', name);
  const sources = hub.evidence.of(entry);
  const { query, origin, reportEmpty, reasonWith, reasoning } = entry.description as QueryDescription;
  const [watermark, lists] = await hub.flushed(
    () =>
      [
        hub.engine.queryStatus(name)?.watermark ?? -Infinity,
        sources.map(([, source]) =>
          typeof source === 'string' ? source : ([source.list(), source.lostUntil] as const),
        ),
      ] as const,
  );
  const streams = lists.map((list, i) => [sources[i][0], typeof list === 'string' ? list : kept(...list)] as const);
  const own = overridden(hub.pipeline.reasonWith, reasonWith);
  const { fingerprint } = reasoning ?? {};
  return { text: query.text, origin, reportEmpty, reasonWith: own, fingerprint, streams, watermark, at };
}

function kept(elements: ReturnType<RecentElements['list']>, lostUntil: number): KeptStream {
  const quads = elements.flatMap(({ name, triples }): Quad[] => [
    [name, name, name, undefined],
    ...triples.map((triple): Quad => [...triple, name]),
  ]);
  return { quads: [...packed(quads)], times: elements.map(({ time }) => time), lostUntil };
}
