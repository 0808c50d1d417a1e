/** The command line of this folder's scripts: some operands, and options that are whole numbers. */
import { realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

/** Calls `main(...operands, options)` if the module at `url` is the one that Node was started with. */
export async function runAsCommand(url, operands, defaults, main) {
  const script = basename(fileURLToPath(url));
  if (!process.argv[1]?.endsWith(script) || realpathSync(process.argv[1]) !== fileURLToPath(url)) return;
  let given;
  try {
    given = readArguments(operands, defaults);
    await main(...given);
  } catch (error) {
    const usage = ['usage: node', script, ...operands, ...Object.keys(defaults).map((name) => `[--${name} N]`)];
    console.error(given ? error.message : `${error.message}\n${usage.join(' ')}`);
    process.exitCode = given ? 1 : 2;
  }
}

function readArguments(operands, defaults) {
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: 'string' }]));
  const { values, positionals } = parseArgs({ allowPositionals: operands.length > 0, options });
  if (positionals.length !== operands.length) throw new Error(`give ${operands.join(' and ')}`);
  const counts = Object.entries(values).map(([name, text]) => {
    if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${name} must be a whole number, 1 or more`);
    return [name, Number(text)];
  });
  return [...positionals, { ...defaults, ...Object.fromEntries(counts) }];
}
