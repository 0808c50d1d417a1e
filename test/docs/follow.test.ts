/** The test of the examples is worth something only if a wrong page fails it. */
import { expect, it } from 'vitest';
import { LACK } from './desk.ts';
import { follow } from './follow.ts';
import { sectionsOf } from './markdown.ts';
import { stepsOf } from './steps.ts';

const fence = (info, text) => `\`\`\`${info}\n${text}\n\`\`\`\n`;
const run = async (text) => follow(stepsOf('page', sectionsOf('page', text), []));
const ECHO = fence('sh', 'echo one; echo two');

it.skipIf(LACK).for([
  ['a query with no name', fence('sparql', 'ASK {}'), 'page:1: nothing runs this block'],
  ['an indented block', 'So:\n\n    quadrill run x\n', 'page:3: this block is indented'],
  ['a file that no command names', fence('sparql a.rq', 'ASK {}') + ECHO, 'page:1: no command uses this file'],
  ['a file that only a skipped command names', fence('csv a.csv', 'a') + fence('sh skip="so"', 'cat a.csv'), 'uses'],
  ['a misspelt word', fence('sh lvie', 'true'), '"lvie" means nothing'],
  ['a skip with no reason', fence('sh skip', 'true'), 'say why'],
  ['a command that fails before its last line', fence('sh', 'false | cat\ntrue'), 'exit status is 1'],
  ['a command that should fail', fence('sh fails', 'true'), 'exit status is 0'],
  ['a live command that fails', fence('sh live', 'exit 3'), 'it failed'],
  ['a server that does not start', fence('sh', 'quadrill serve missing.yaml &'), 'missing.yaml'],
  ['output that is only a part', ECHO + fence('text', 'one'), 'page:4: this is not what was printed'],
  ['lines in another order', ECHO + fence('text part', 'two\none'), 'not what was printed'],
  ['another end after a gap', ECHO + fence('text', 'one…three'), 'not what was printed'],
  ['a wrong type', fence('ts', 'export const n: number = "1";'), 'does not compile'],
])('a page fails for %s', async ([, text, message]) => {
  await expect(run(text)).rejects.toThrow(message);
});
