import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

function decodingIn(name: string) {
  const text = readFileSync(new URL(`../../queries/rooms/${name}.rq`, import.meta.url), 'utf8');
  const [lines] = /BIND \(STR\(\?instanceField\).*?FILTER [^\n]*/s.exec(text);
  return lines.replaceAll('?reading', '?value').replace(/\s+/g, ' ');
}

it.each(['samples', 'predictions'])('%s.rq decodes a reading as states.rq does', (name) => {
  expect(decodingIn(name)).toBe(decodingIn('states'));
});
