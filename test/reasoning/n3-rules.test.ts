/** Rules in N3: what they derive, and how a wrong one is refused. */
import { describe, expect, test } from 'vitest';
import { readRules } from '../../engine/reasoning/read/read.ts';
import { iri } from '../../engine/terms/term.ts';
import { functions, inconsistencies, linesOf, matching, quadsOf, reasoningOf } from './derived.ts';

const DATA = quadsOf(`
  :a :t 20 ; :in :b ; a :Room . :b :t 35.5 ; :in :c ; a :Room ; :cooled true . :c :t "40" ; a :Room .
  :a :route (:x :y) . :b :other (:z) .`);
const out = (text: string): Promise<string[]> =>
  matching(reasoningOf(text), DATA, [undefined, iri('urn:x:out'), undefined]);

describe('a rule', () => {
  test.each([
    ['{ ?x :in ?y } => { ?y :out ?x } .', ':b :out :a . :c :out :b .'],
    ['{ ?y :out ?x } <= { ?x :in ?y } .', ':b :out :a . :c :out :b .'],
    [
      '{ ?x :in ?y } log:implies { ?x :out ?y } . { ?x :out [ :in ?z ] } => { ?x :out ?z } .',
      ':a :out :b, :c . :b :out :c .',
    ],
    ['{ ?x :in _:y . _:y :cooled true } => { ?x :out 1 } .', ':a :out 1 .'],
    ['{ ?x :in ?y . ?y!:t math:greaterThan 36 } => { ?x :out 1 } .', ':b :out 1 .'],
    ['@forAll :v . { :v :cooled true } => { :v :out 1 } .', ':b :out 1 .'],
    ['true => { :a :out 1 } . {} => { :a :out 2 } . { :a :out 3 } <= true .', ':a :out 1, 2, 3 .'],
    [
      ':limit :is 30 . { :limit :is ?l . ?x :t ?t . ?t math:greaterThan ?l } => { ?x :out ?l } .',
      ':b :out 30 . :c :out 30 .',
    ],
    [
      '{ ?d math:lessThan 50 . (?s 2) math:product ?d . (?t 1) math:sum ?s . ?x :t ?t } => { ?x :out ?d } .',
      ':a :out 42 .',
    ],
    ['{ ?x :route (?first ?second) } => { ?second :out ?first } .', ':y :out :x .'],
    ['{ ?x :route ?l . ?l list:member ?m } => { ?x :out ?m } .', ':a :out :x, :y .'],
    [':b :route (:z :y) . { :a :route ?k . :b :route ?l . ?m list:in ?k, ?l } => { :a :out ?m } .', ':a :out :y .'],
    [':b :route (1 "1") . { ?x :route ?l . ?l list:member 1, "1" } => { ?x :out 1 } .', ':b :out 1 .'],
    ['{ :z list:in ?l . ?l rdf:first ?m } => { :a :out ?m } .', ':a :out :z .'],
    ['{ ?x a :Room ; list:in (:a :c :d) } => { ?x :out 1 } .', ':a :out 1 . :c :out 1 .'],
    ['{ (1 2) list:member ?n . (?n 10) math:product ?m } => { :a :out ?m } .', ':a :out 10, 20 .'],
    ['{ ?x :in ?y . (1 ?y) math:sum ?unused } => { ?x :out 1 } .', ''],
    ['{ ?x :t ?t . ?t log:uri [] } => { ?x :out 1 } .', ''],
    ['{ ?x :t ?t } => { ?t rule:of ?x } . { 20 rule:of ?x } => { ?x :out 1 } .', ':a :out 1 .'],
    ['{ ?n list:in () } => { :a :out ?n } .', ''],
    ['{ ?x :cooled true } => { ?x :alarm [ :of ?x ] } . { ?x :alarm [ :of ?y ] } => { ?x :out ?y } .', ':b :out :b .'],
    ['{ [] log:includes { ?x :cooled true } } => { ?x :out 1 } .', ':b :out 1 .'],
    ['{ ?x a :Room } => {} .', ''],
  ])('%s', async (rules, expected) => {
    expect(await out(rules)).toEqual(linesOf(quadsOf(expected)));
  });

  test.each([
    '[] log:notIncludes { ?x :in [] }',
    '?SCOPE log:notIncludes { ?x :in ?anything }',
    '1 log:notIncludes { ?x :t ?t . ?t math:lessThan 39 }',
    '?SCOPE e:findall (?y { ?x :in ?y } ())',
    '(?y { ?x :in ?y } ()) log:collectAllIn _:scope',
    '({ ?x :t ?t } { ?t math:greaterThan 39 }) log:forAllIn ?scope',
    '[] log:notIncludes { ?x list:in (:a :b) }',
  ])('negates with %s', async (negation) => {
    expect(await out(`{ ${negation} . ?x a :Room } => { ?x :out 1 } .`)).toEqual(linesOf(quadsOf(':c :out 1 .')));
  });

  test('with the head false finds an inconsistency', async () => {
    const rules =
      '# rule: hot\n{ ?x :t 20 } => false .\n# rule: cold\n{ ?x :t 0 } => false .\nfalse <= { ?x :cooled true } .';
    expect(await inconsistencies(reasoningOf(rules, 'site/f.n3'), DATA)).toEqual(['f.n3:6', 'hot']);
  });

  test('is named by the comment before it, or else by its place', () => {
    const text =
      '# rule: too hot \r\n# More.\r\n{ ?x :p 1 # rule: inner\r\n} => { ?x :q 1 } .\r\n\r\n{ ?x :p 2 }\r\n=> { ?x :q 2 } .';
    expect(reasoningOf(text, 'a/b.n3').rules.map(({ name }) => name)).toEqual(['too hot', 'b.n3:7']);
  });

  test('is the same on every reading', () => {
    const text = '[] :p (1) . { [] :p ?x } => { ?x :q [] } .';
    const read = () => readRules(`@prefix : <urn:x:> . ${text}`, { functions });
    expect(read()).toEqual(read());
  });
});

describe('a built-in', () => {
  test.each([
    ['(1 2 "3") math:sum ?r', '6'],
    ['() math:sum ?r', '0'],
    ['(2 1.25) math:product ?r', '2.5'],
    ['(7 2) math:difference ?r', '5'],
    ['(7 2) math:quotient ?r', '3.5'],
    ['(7 0) math:quotient ?r', undefined],
    ['(-7 2) math:integerQuotient ?r', '-4'],
    ['(10 3) math:remainder ?r', '1'],
    ['(-2 4) math:remainder ?r', '2'],
    ['(1.5 1) math:remainder ?r', undefined],
    ['(2 10) math:exponentiation ?r', '1024'],
    ['(4 -1) math:exponentiation ?r', '"0.25"^^xsd:double'],
    ['?r math:negation 3', '-3'],
    ['-3 math:absoluteValue ?r', '3'],
    ['2.6 math:floor ?r', '2'],
    ['2.1 math:ceiling ?r', '3'],
    ['0 math:cos ?r', '"1"^^xsd:double'],
    ['("one" 1) math:sum ?r', undefined],
    [
      '("2024-01-01T01:00:00Z"^^xsd:dateTime "2024-01-01T00:00:00Z"^^xsd:dateTime) math:difference ?r',
      '"PT1H"^^xsd:dayTimeDuration',
    ],
    ['("a" 1 :b) string:concatenation ?r', '"a1urn:x:b"'],
    ['("a-b-c" "-(.)" "$1") string:replace ?r', '"abc"'],
    ['("room 12, bed 3" "([0-9]+)") string:scrape ?r', '"12"'],
    ['("room" "([0-9]+)") string:scrape ?r', undefined],
    ['"né" string:length ?r', '2'],
    ['"Né" string:upperCase ?r', '"NÉ"'],
    ['?r log:equalTo :a', ':a'],
    ['("5" xsd:byte) log:dtlit ?r', '"5"^^xsd:byte'],
    ['([] ?r) log:dtlit 1.5', 'xsd:decimal'],
    ['(?r xsd:integer) log:dtlit 15', '"15"'],
    ['(?r xsd:integer) log:dtlit 1.5', undefined],
    ['("hi" "en") log:langlit ?r', '"hi"@en'],
    ['([] ?r) log:langlit "hi"', undefined],
    [':a log:uri ?r', '"urn:x:a"'],
    ['?r log:uri "urn:x:a"', ':a'],
    ['1 log:rawType ?r', 'log:Literal'],
    ['"2024-03-05T07:08:09.5+01:00" time:hour ?r', '7'],
    ['"2024-03-05T07:08:09.5Z"^^xsd:dateTime time:second ?r', '9'],
    ['"2024-03-05" time:month ?r', '3'],
    ['("1#2" "#" 2) qf:split ?r', '"2"'],
    ['(5.0 xsd:byte) qf:inDatatype ?r', 'true'],
    ['(500 xsd:byte) qf:inDatatype ?r', 'false'],
    ['(5e0 xsd:decimal) qf:inDatatype ?r', 'false'],
    ['("five"^^xsd:integer xsd:integer) qf:inDatatype ?r', 'false'],
    ['("a"@en xsd:string) qf:inDatatype ?r', 'false'],
    ['("a"@en rdf:PlainLiteral) qf:inDatatype ?r', 'true'],
    ['("2024-03-05T07:08:09"^^xsd:dateTime xsd:dateTimeStamp) qf:inDatatype ?r', 'false'],
    ['("5"^^:celsius xsd:integer) qf:inDatatype ?r', undefined],
  ])('%s gives %s', async (statement, value) => {
    expect(await out(`{ ${statement} } => { :a :out ?r } .`)).toEqual(
      linesOf(quadsOf(value ? `:a :out ${value} .` : '')),
    );
  });

  test.each([
    ['"10" math:greaterThan "9"', true],
    ['"10" string:greaterThan "9"', false],
    ['"b" math:greaterThan "a"', false],
    [':a math:notEqualTo :b', false],
    ['1 math:equalTo 1.0', true],
    ['1 log:equalTo 1.0', false],
    ['1 log:notEqualTo 1.0', true],
    ['2 math:notLessThan 2', true],
    ['3 math:notGreaterThan 2', false],
    ['(1 2) math:sum 3.0', true],
    [':a :t ?t . (10 10.0e0) math:sum ?t', true],
    ['2.5 math:rounded 3', true],
    ['"2024-01-02"^^xsd:date math:greaterThan "2024-01-01"^^xsd:date', true],
    ['"Hall"@en string:containsIgnoringCase "hA"', true],
    ['"Hall" string:startsWith "h"', false],
    [
      '"Hall" string:endsWith "ll" ; string:equalIgnoringCase "HALL" ; string:matches "a.l" ; string:notMatches "^a"',
      true,
    ],
  ])('%s is %s', async (statement, holds) => {
    expect(await out(`{ ${statement} } => { :a :out 1 } .`)).toHaveLength(holds ? 1 : 0);
  });
});

test.each([
  [
    '{ ?x :t ?t .\n  ?t math:greaterThen 3 } => { ?x a :Hot } .',
    '3:6: math:greaterThen is not a supported built-in; the nearest one is math:greaterThan',
  ],
  ['{ ?x log:semantics ?f } => { ?x a :Read } .', '2:6: log:semantics is not a supported built-in'],
  ['{ ?x e:random ?f } => { ?x a :Read } .', '2:6: e:random is not a supported built-in'],
  ['{ ?x :t ?t } =>\n{ ?x :level ?level } .', '3:6: ?level is in the head, but the body does not bind it'],
  ['{ ?x :t 1 . [] log:notIncludes { ?x :in ?y } } => { ?x :p ?y } .', '?y is in the head'],
  [
    '{ ?x :t ?t . ?u math:lessThan 3 } => { ?x a :Hot } .',
    '2:17: math:lessThan needs ?u, which nothing in the body binds',
  ],
  ['{ ?x :t ?t . ?t math:sum ?s } => { ?x :p ?s } .', 'math:sum takes a list in ( ) as its subject'],
  ['{ (1 2 3) math:difference ?s } => { :a :p ?s } .', 'math:difference takes a list in ( ) of 2 members'],
  [
    '{ (?t { ?x :t ?t } ?all) log:collectAllIn [] } => { :a :p ?all } .',
    'log:collectAllIn is supported only as a negation',
  ],
  ['{ { :a :b :c } log:notIncludes { :a :b :d } } => { :a :p 1 } .', 'cannot look into a quoted formula'],
  ['{ ?x :t ?t . ?t string:matches "(" } => { ?x :p 1 } .', '2:17: REGEX'],
  ['{ ?x :t ?t . (?x ?t) qf:lag ?l } => { ?x :p ?l } .', 'qf:lag keeps state'],
  ['{ ?x :t ?t } => { (?t 1) math:sum ?x } .', 'math:sum is a built-in, which cannot stand here'],
  ['{ ?x :t ?t } => { { ?x :p 1 } => { ?x :q 1 } } .', 'a rule cannot derive a rule'],
  [':a :says { :b :t 1 } .', '2:10: a formula in { } can stand only'],
  ['?x a :Room .', '?x stands outside any rule'],
  [':a => { :b :t 1 } .', "a rule's body must be a formula"],
  ['{ ?x :t ?t } => :b .', "a rule's head must be a formula"],
  ['{ ?l rule:chain (?x ?y) } => { ?x :p ?y } .', 'no triple of the body binds the list ?l'],
  ['\n{ ?x ex:t ?t } => false .', '3:6: this is not valid N3: Undefined prefix "ex:"'],
  ['{ ?x :t ?t } => { ?x :p 1 }', 'this is not valid N3'],
  [`:a :p ${'('.repeat(5000)}`, 'brackets nest more than 100 deep'],
])('refusal %# names its place and cause', (text, message) => {
  expect(() => reasoningOf(text, 'f.n3')).toThrow(message);
  expect(() => reasoningOf(text, 'f.n3')).toThrow(/^f\.n3:\d/);
});
