import { expect, it } from 'vitest';
import { wordingOf } from '../../engine/language/wording.ts';

it('is the tokens, in a form that every release keeps', () => {
  const text = `\uFEFFprefix e: <urn:e#> # a comment\r\nregister query Hot as select(count( * )as ?n)
    from stream <s>[range 10 s step PT5S]{[ #\n] a e:b;e:c 'x # y'@en,-1.50,"""a\r\n b"""filter(?v not\n in( ))}limit10`;
  expect(wordingOf(text)).toBe(
    'PREFIX e: <urn:e#> REGISTER QUERY Hot AS SELECT ( COUNT ( * ) AS ?n ) FROM STREAM <s> [ RANGE 10 s STEP PT5S ] ' +
      `{ [] a e:b ; e:c 'x # y' @en , -1.50 , """a\n b""" FILTER ( ?v NOT IN () ) } LIMIT 10`,
  );
});

it.each([
  ['"a b"', '"a  b"'],
  ['"a #b"', '"a #c"'],
  ['<urn:a#b>', '<urn:a#c>'],
  ['e:a\\#b', 'e:a\\#c'],
  ['?v', '?V'],
  ['RANGE 1m', 'RANGE 1M'],
  ['(1 -1)', '(1 - 1)'],
  ['"a" "b"', '"a\\u0022 \\u0022b"'],
  ['# a\n?b', '# a ?b'],
])('tells %j from %j', (one, other) => expect(wordingOf(one)).not.toBe(wordingOf(other)));
