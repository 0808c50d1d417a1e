/**
 * Turns a page and its companion into the steps that a reader would take. docs/extending.md has the convention.
 *
 * Invariant: every block is a step, a figure or an error, so none can be overlooked.
 */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/command.js';
import { type Fence, type Section, sectionsOf } from './markdown.ts';

/** The servers that an example can need, and their usual ports. */
export const SERVICES = { kafka: 9092, mqtt: 1883, amqp: 5672, cassandra: 9042, oxigraph: 7878 };
export type ServiceName = keyof typeof SERVICES;

const WORDS = {
  file: [],
  command: ['live', 'fails', 'needs', 'skip'],
  output: ['output', 'stderr', 'part', 'live'],
  figure: ['figure'],
};

export interface Step extends Fence {
  readonly kind: keyof typeof WORDS;
  readonly language: string;
  readonly file?: string;
  /** A word with no value has the empty one. */
  readonly words: Readonly<Record<string, string>>;
  /** Whether it comes from the companion. */
  readonly isHidden: boolean;
}

export function stepsOf(page: string, sections = sectionsOf(page), companion = companionOf(page)): Step[] {
  const places = ['', ...sections.flatMap(({ heading }) => [`Before ${heading}`, `After ${heading}`])];
  const stray = companion.find(({ heading }) => !places.includes(heading));
  if (stray !== undefined) throw new Error(`the companion of ${page} has "${stray.heading}", which fits no heading`);
  const hidden = (heading: string) =>
    companion.flatMap((part) => (part.heading === heading ? part.fences : [])).map((fence) => stepOf(fence, true));
  return [
    ...hidden(''),
    ...sections.flatMap(({ heading, fences }) => [
      ...hidden(`Before ${heading}`),
      ...fences.map((fence) => stepOf(fence, false)),
      ...hidden(`After ${heading}`),
    ]),
  ].filter(({ kind }) => kind !== 'figure');
}

export function companionPath(page: string): string {
  const name = page.replace(/^docs\//, '').replace(/^queries\/(.*)\/README/, 'queries-$1');
  return `test/docs/companions/${name === 'README.md' ? 'top.md' : name}`;
}

function companionOf(page: string): Section[] {
  const path = companionPath(page);
  return existsSync(join(ROOT, path)) ? sectionsOf(path) : [];
}

function stepOf(fence: Fence, isHidden: boolean): Step {
  const { place, info } = fence;
  if (info === undefined) throw new Error(`${place}: this block is indented; fence it, so that it can be run`);
  const [language = '', ...rest] = info.match(/(?:[^\s"]|"[^"]*")+/g) ?? [];
  const file = rest.find((word) => /^[^=]*\.[^=]*$/.test(word));
  const words = Object.fromEntries(
    rest.filter((word) => word !== file).map((word) => /^([^=]*)=?"?(.*?)"?$/.exec(word).slice(1)),
  );
  const kind = file === undefined ? kindOf(language, words) : 'file';
  if (kind === undefined) throw new Error(`${place}: nothing runs this block; give it a file name, and a command`);
  const unknown = Object.keys(words).find((word) => !WORDS[kind].includes(word));
  if (unknown !== undefined) throw new Error(`${place}: "${unknown}" means nothing on a ${kind}`);
  if (words.skip === '') throw new Error(`${place}: say why it is skipped`);
  if ('needs' in words && !(words.needs in SERVICES)) throw new Error(`${place}: there is no service "${words.needs}"`);
  return { ...fence, kind, language, file, words, isHidden };
}

function kindOf(language: string, words: Step['words']): Step['kind'] | undefined {
  if (language === 'text') return 'figure' in words ? 'figure' : 'output';
  if ('output' in words) return 'output';
  return ['sh', 'js', 'ts'].includes(language) ? 'command' : undefined;
}
