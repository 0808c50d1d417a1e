import { expect, test } from 'vitest';
import { serviceClient } from '../../adapters/sparql/service.ts';
import { parseQuery } from '../../engine/language/parse.ts';
import { isSendable } from '../../engine/operators/sendable.ts';
import { evaluate } from '../../engine/runtime/query/one-shot.ts';
import { literal } from '../../engine/terms/literal.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { iri, languageString, string } from '../../engine/terms/term.ts';
import { answersOn, serve } from './servers.ts';

async function endpoint() {
  const answer = answersOn('<e:a> <e:n> 1 . <e:b> <e:n> <e:c> .');
  return serve((query) => {
    try {
      return answer(query);
    } catch {
      return { status: 400 };
    }
  });
}

test.each([
  ['keys that the endpoint normalises to one', 'VALUES ?v { 01 1 } SERVICE <E> { ?key <e:n> ?v }', ['e:a']],
  ['a key that is not well-formed', 'VALUES ?v { <c> "c"^^<t> <e:c> } SERVICE <E> { ?key <e:n> ?v }', ['e:b']],
  [
    'a filter after SERVICE in EXISTS',
    'VALUES (?key ?v) { (<e:a> 1) (<e:b> 2) } FILTER EXISTS { SERVICE <E> { ?key <e:n> ?n FILTER (ISIRI(?key)) } FILTER (?n = ?v) }',
    ['e:a'],
  ],
])('SERVICE gives the plain join with %s', async (_, pattern, rows) => {
  const { url } = await endpoint();
  const query = parseQuery(`SELECT ?key { ${pattern.replace('<E>', `<${url}>`)} }`);
  const found = [];
  for await (const part of evaluate(query, { data: {}, service: serviceClient, now: 0 }).parts)
    found.push(...part.rows.map(([key]) => key.value));
  expect(found).toEqual(rows);
});

test('a term is sent just if Oxigraph takes it', async () => {
  const { url } = await endpoint();
  const terms = [
    ...['c', '', '//h/c', 'e:a b', 'e:%zz', 'e:a#b#c', 'e:[a]', 'http://h:p/', 'e:a|b'].map(iri),
    ...['e:', 'urn:a:b', 'http://u:p@[::1]:80/é%20?a=/?#f', 'file:///a', 'mailto:a@b'].map(iri),
    ...['en', 'de-CH-1996', 'en_GB', 'x-a', 'toolongatag'].map((tag) => languageString('a', tag)),
    ...[literal('a', 't'), literal('a', 'e:t'), string('\ud800'), string('😀\n')],
  ];
  for (const term of terms) {
    const taken = await serviceClient(url, `SELECT * { VALUES ?v { ${termText(term)} } }`, []).then(
      () => true,
      () => false,
    );
    expect(isSendable(term), termText(term)).toBe(taken);
  }
});
