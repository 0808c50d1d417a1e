/** Quadrill on a store that stays open, whose folder is the last argument. No parsed query or plan is kept. */
import { answerEncoder } from '../../dist/adapters/output/formats.js';
import { openStore } from '../../dist/adapters/store/store.js';
import { parseQuery } from '../../dist/engine/language/parse.js';
import { evaluate } from '../../dist/engine/runtime/query/one-shot.js';

const stored = await openStore(process.argv.pop(), { readOnly: true });
const { timeQueries } = await import('./timed-queries.js');

await timeQueries((query) =>
  stored.snapshot(async () => {
    const { shape, parts } = evaluate(parseQuery(query, {}), { data: { stored }, now: Date.now() });
    const pieces = [];
    const encoder = answerEncoder('csv', (text) => pieces.push(text), shape);
    encoder.start();
    for await (const part of parts) encoder.write(part);
    return pieces.join('');
  }),
);
await stored.close();
