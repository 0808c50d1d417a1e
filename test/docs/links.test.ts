import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, it } from 'vitest';
import { ROOT } from '../../scripts/command.js';
import { anchorsOf, linksOf, PAGES, read, sectionsOf } from './markdown.ts';
import { companionPath } from './steps.ts';

function leadsSomewhere(from: string, link: string): boolean {
  const [file, anchor] = link.split('#');
  const path = file === '' ? from : posix.join(posix.dirname(from), file);
  return existsSync(join(ROOT, path)) && (anchor === undefined || anchorsOf(sectionsOf(path)).includes(anchor));
}

it('every link of the manual leads to a file, and to a heading in it', () => {
  const links = PAGES.flatMap((page) => linksOf(sectionsOf(page)).map((link) => [page, link]));
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(([page, link]) => !leadsSomewhere(page, link)).map(String)).toEqual([]);
});

it('every page that the source names exists', () => {
  const files = globSync(['{adapters,bench,engine,queries,scripts,test}/**/*.{ts,tsx,js,java,yaml,rq}', '*.yaml'], {
    cwd: ROOT,
    ignore: '**/{node_modules,target,out}/**',
  });
  const named = files.flatMap((file) =>
    Array.from(read(file).matchAll(/\bdocs\/[a-z-]+\.md(#[a-z-]+)?/g), ([link]) => [file, link]),
  );
  expect(named.filter(([, link]) => !leadsSomewhere('README.md', link)).map(String)).toEqual([]);
});

it('every page can be reached from the README', () => {
  const reached = new Set(['README.md']);
  for (const page of reached) {
    const linked = linksOf(sectionsOf(page)).map((link) => posix.join(posix.dirname(page), link.split('#')[0]));
    for (const path of linked) if (PAGES.includes(path)) reached.add(path);
  }
  expect([...reached].sort()).toEqual(PAGES);
});

it('every companion has its page', () => {
  expect(PAGES.map(companionPath)).toEqual(expect.arrayContaining(globSync('test/docs/companions/*', { cwd: ROOT })));
});
