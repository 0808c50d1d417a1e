import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseQuery } from '../../engine/language/parse.ts';

const page = readFileSync(new URL('../../docs/language.md', import.meta.url), 'utf8');
const shapes = [
  ...new Set([...page.matchAll(/`(\[[A-Z]{3}[^`]*\])`/g)].map(([, shape]) => shape.replace(/\bn\b/, '5'))),
];

test.each(shapes.map((shape) => `ASK FROM STREAM <s> ${shape} {}`))(
  '%s, whose window the language reference shows, is a continuous query',
  (text) => {
    expect(parseQuery(text).windows).not.toEqual([]);
  },
);
