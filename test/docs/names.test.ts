/** The manual names all that the product offers, and nothing that it lacks. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import schema from '../../docs/pipeline.schema.json' with { type: 'json' };
import { FunctionRegistry } from '../../engine/functions/registry.ts';
import { QF } from '../../engine/terms/vocabulary.ts';
import { ROOT } from '../../scripts/command.js';
import { quadrill } from '../cli/command.ts';
import { PAGES, read, sectionsOf } from './markdown.ts';

const found = (text: string, pattern: RegExp) => [...new Set(Array.from(text.matchAll(pattern), (m) => m[1] ?? m[0]))];
const without = (names: string[], others: string[]) => names.filter((name) => !others.includes(name));

/** The code spans of the pages under docs. Their blocks are run instead. */
const SPANS = PAGES.filter((page) => page.startsWith('docs/'))
  .flatMap((page) => sectionsOf(page).flatMap(({ prose }) => found(prose.join(' '), /`([^`]+)`/g)))
  .join('\n');

async function helpOf(command: string): Promise<string> {
  const { stdout } = await quadrill(ROOT, `${command} --help`);
  const children = without(found(stdout.split('\nCommands:\n')[1]?.split('\n\n')[0] ?? '', /^ {2}([a-z]+)/gm), [
    'help',
  ]);
  for (const child of children) expect(read('docs/cli.md')).toContain(`quadrill${command} ${child}`);
  return [stdout, ...(await Promise.all(children.map((child) => helpOf(`${command} ${child}`))))].join('\n');
}

it('commands and their options', async () => {
  const option = /(?<![\w-])--[a-z][a-z-]*(?![\w-])/g;
  const ofOtherTools = /^(npm|node|docker|NODE_OPTIONS|--concurrent|--quick).*/gm;
  const [offered, named] = [found(await helpOf(''), option), found(SPANS.replace(ofOtherTools, ''), option)];
  expect(without(offered, [...named, '--help', '--version'])).toEqual([]);
  expect(without(named, offered)).toEqual([]);
});

it('functions', () => {
  const offered = new FunctionRegistry()
    .list()
    .flatMap(({ name }) => (name.startsWith(QF) ? name.slice(QF.length) : []));
  const named = found(SPANS, /\bqf:(\w+)/g);
  expect(without(offered, named)).toEqual([]);
  expect(without(named, offered)).toEqual([]);
});

it('the keys of a pipeline file', () => {
  const keysIn = (node: object): string[] =>
    Object.entries(node ?? {}).flatMap(([key, value]) => [
      ...(key === 'properties' ? Object.keys(value) : []),
      ...(typeof value === 'object' ? keysIn(value) : []),
    ]);
  expect(without(keysIn(schema), found(read('docs/pipeline.md'), /`(\$?\w+)`/g))).toEqual([]);
});

it('files and folders of the source', () => {
  const paths = found(SPANS, /^(?:adapters|bench|engine|queries|scripts|test)\/[\w./-]+$/gm);
  expect(paths.length).toBeGreaterThan(40);
  const added = found(read('docs/extending.md'), /^```ts (\S+)/gm);
  expect(without(paths, added).filter((path) => !existsSync(join(ROOT, path)) && path !== 'adapters/index.js')).toEqual(
    [],
  );
});
