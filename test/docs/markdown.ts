/** Reads the pages of the manual: their fenced blocks, headings and links. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { ROOT } from '../../scripts/command.js';

export const PAGES = globSync(['README.md', 'docs/*.md', 'queries/*/README.md'], { cwd: ROOT }).sort();

export interface Fence {
  /** `page:line` */
  readonly place: string;
  /** What follows the backticks. Undefined for a block that is only indented. */
  readonly info: string | undefined;
  readonly text: string;
}

/** A heading and all up to the next, of any level. The first section of a page has no heading. */
export interface Section {
  readonly heading: string;
  readonly fences: Fence[];
  /** The lines outside blocks. */
  readonly prose: string[];
}

export function read(path: string): string {
  return readFileSync(join(ROOT, path), 'utf8');
}

export function sectionsOf(path: string, text = read(path)): Section[] {
  const lines = text.split(/\r?\n/);
  const sections: Section[] = [{ heading: '', fences: [], prose: [] }];
  for (let i = 0; i < lines.length; i++) {
    const { fences, prose } = sections.at(-1);
    const place = `${path}:${i + 1}`;
    const [, indent, mark, info] = /^( *)(`{3,}|~{3,})([^`]*)$/.exec(lines[i]) ?? [];
    if (mark !== undefined) {
      const end = lines.findIndex((line, j) => j > i && line.trim() === mark);
      if (end < 0) throw new Error(`${place}: this block is never closed`);
      const body = lines.slice(i + 1, end).map((line) => `${line.slice(indent.length)}\n`);
      fences.push({ place, info: info.trim(), text: body.join('') });
      i = end;
    } else if (/^( {4}|\t)/.test(lines[i]) && lines[i - 1] === '') {
      fences.push({ place, info: undefined, text: lines[i] });
    } else if (/^#+ /.test(lines[i])) {
      sections.push({ heading: lines[i].replace(/^#+ /, ''), fences: [], prose: [] });
    } else {
      prose.push(lines[i]);
    }
  }
  return sections;
}

/** As GitHub makes them: a heading that comes again gets a number. */
export function anchorsOf(sections: readonly Section[]): string[] {
  const plain = sections.map(({ heading }) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return plain.map((anchor, i) => {
    const earlier = plain.slice(0, i).filter((other) => other === anchor).length;
    return earlier === 0 ? anchor : `${anchor}-${earlier}`;
  });
}

/** The targets that are not URLs. */
export function linksOf(sections: readonly Section[]): string[] {
  const prose = sections.flatMap((section) => section.prose.map((line) => line.replace(/`[^`]*`/g, '')));
  return Array.from(prose.join('\n').matchAll(/\]\(([^)\s]+)\)/g), ([, target]) => target).filter(
    (target) => !/^[a-z]+:/.test(target),
  );
}
