import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withOntology } from '../../engine/plan/rules/reasoner.ts';
import { prove } from '../../engine/reasoning/proof.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { iri } from '../../engine/terms/term.ts';
import { answers, prepare } from '../engine/running.ts';
import { rows, sampling } from '../verify/cases.ts';
import { axiom, pattern, several, window } from './cases.ts';
import { functions, OWL_RL, RDFS, reasoningOf, rulesIn, triplesIn } from './reasoned.ts';

const MAPPING = `:m rml:subjectMap [ rml:template "http://e/r/{id}/{t}" ] ;
  rml:predicateObjectMap [ rml:predicate <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ; rml:objectMap [ rml:template "x:{kind}" ] ] ,
    [ rml:predicate <x:p> ; rml:objectMap [ rml:template "x:{p}" ] ] ,
    [ rml:predicate <x:q> ; rml:objectMap [ rml:template "x:{q}" ] ] ,
    [ rml:predicate <x:v> ; rml:objectMap [ rml:reference "v" ; rml:datatype xsd:integer ] ] .`;
const HIERARCHY =
  ':A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :p rdfs:subPropertyOf :r . :q rdfs:subPropertyOf :r .';
const explain = (query, streams, options) => prepare(query, streams, options).engine.explain();

describe('a hierarchy', () => {
  const query = 'SELECT ?o (COUNT(*) AS ?n) FROM STREAM <s> [RANGE 4] { ?s a :C ; :r ?o } GROUP BY ?o';
  const records = [
    { t: 0, id: 1, kind: 'A', p: 'a', q: 'a' },
    { t: 0, id: 1, kind: 'B', p: 'b' },
    { t: 1, id: 1, kind: 'C', q: 'a' },
    { t: 2, id: 1, kind: 'D', p: 'a' },
  ];

  it.each([RDFS, OWL_RL].map((rules) => [rules]))(
    'is folded into a fused scan, and gives each triple once',
    async (rules) => {
      const options = { mapping: MAPPING, reasoning: reasoningOf(rules, HIERARCHY) };
      expect(await answers(query, records, options)).toEqual(['0-4: :a 2 | :b 1']);
      const plan = await explain(query, records, options);
      expect(plan).toContain('path: tuned (mapping fused into the query, panes)');
      expect(plan).toContain('folded into the scan, for ?s a :C');
    },
  );

  it('gives the answers of the reasoner with any axioms', { timeout: 0 }, async () => {
    const some = (...values) => fc.constantFrom(undefined, ...values);
    const record = fc.record({
      t: fc.nat(6),
      id: fc.nat(1),
      kind: some('A', 'B', 'C'),
      p: some('a', 'b'),
      q: some('a', 'c'),
      v: some(1),
    });
    const sample = [
      several(axiom, 4),
      pattern,
      window,
      fc.array(record, { minLength: 1 }),
      fc.constantFrom(RDFS, OWL_RL),
    ];
    await fc.assert(
      fc.asyncProperty(...sample, async (axioms, where, shape, given, rules) => {
        const text = `SELECT * FROM STREAM <s> [${shape}] { ${where} }`;
        const reasoning = reasoningOf(rules, axioms);
        const items = JSON.parse(JSON.stringify(given));
        const lifted = [];
        const { engine } = prepare(text, items, { mapping: MAPPING });
        engine.streams[0].to({ write: ({ time, triples }) => void lifted.push([time, triples]) });
        await engine.run();
        const expected = await answers(text, lifted, { reasoning, tune: false });
        expect(await answers(text, items, { mapping: MAPPING, reasoning })).toEqual(expected);
      }),
      sampling(100),
    );
  });
});

it('runs only the rules that matter to the query', async () => {
  const endless = rulesIn('CONSTRUCT { ?x :v ?m } { ?x :v ?n BIND (?n + 1 AS ?m) }');
  const reasoning = reasoningOf([...OWL_RL, ...endless], ':p a owl:TransitiveProperty . :q a owl:SymmetricProperty .');
  const query = 'SELECT * FROM STREAM <s> [RANGE 2 STEP 1] { ?s :q ?o }';
  const options = { mapping: MAPPING, reasoning };
  const records = [{ t: 0, id: 1, q: 'a', v: 1 }];
  expect(await explain(query, records, options)).toContain('note: rules for ?s :q ?o: prp-symp\n');
  expect(await answers(query, records, options)).toHaveLength(2);
});

it('a derived fact goes with the earliest premise of its latest derivation', async () => {
  const reasoning = reasoningOf(OWL_RL, ':p a owl:TransitiveProperty .');
  const stream = [
    [0, ':a :p :b'],
    [1, ':a :p :c'],
    [2, ':b :p :d | :c :p :d'],
  ];
  const query = 'REGISTER DSTREAM :o AS SELECT ?o FROM STREAM <s> [RANGE 3 STEP 1] { :a :p ?o }';
  expect(await explain(query, stream, { reasoning })).toContain('reason, by expiry');
  expect(await answers(query, stream, { reasoning })).toEqual(['1-4: :b', '2-5: :c | :d']);
});

it('WINDOW shows what follows from the window, and the default graph what follows from the static data', async () => {
  const reasoning = reasoningOf(RDFS, `${HIERARCHY} :a a :A . :b a :A .`);
  const from = 'FROM NAMED WINDOW :w ON <s> [RANGE 2]';
  const stream = [[0, triplesIn(':b a :B . :c a :A .')]];
  expect(await answers(`SELECT ?s ${from} { WINDOW :w { ?s a :C } }`, stream, { reasoning })).toEqual(['0-2: :b | :c']);
  expect(await answers(`SELECT ?s ${from} { ?s a :C }`, stream, { reasoning })).toEqual(['0-2: :a | :b']);
});

it('GRAPH in a window finds the element that states a subclass', async () => {
  const reasoning = reasoningOf(RDFS, HIERARCHY);
  const stream = [':a a :A , :B ; :v 1 .', ':a a :D ; :v 2 .', ':a a :C ; :v 3 .'].map((text) => [0, triplesIn(text)]);
  const query = 'SELECT ?v FROM NAMED WINDOW :w ON <s> [RANGE 2] { WINDOW :w { GRAPH ?g { ?s a :C ; :v ?v } } }';
  expect(await answers(query, stream, { reasoning })).toEqual(['0-2: 1 | 3']);
});

it('a keyed function sees derived solutions once each, in the order of their elements', async () => {
  const reasoning = reasoningOf(OWL_RL, ':p a owl:SymmetricProperty .');
  const stream = [
    [0, ':c :p :x'],
    [1, ':b :p :x'],
    [2, ':a :p :x'],
  ];
  const query = 'SELECT ?o ?before FROM STREAM <s> [RANGE 6 STEP 3] { :x :p ?o BIND (qf:lag(1, ?o) AS ?before) }';
  expect(await answers(query, stream, { reasoning })).toEqual([
    '-3-3: :a :b | :b :c | :c -',
    '0-6: :a :b | :b :c | :c -',
  ]);
});

it('a blank node of a head is one for each match, and goes with it', async () => {
  const reasoning = reasoningOf(rulesIn('{ ?x :v ?n } => { [] :of ?x ; :level ?n } .'));
  const stream = [
    [0, ':a :v 1'],
    [1, ':a :v 2'],
    [2, ':a :v 2'],
  ];
  const query = 'SELECT ?n FROM STREAM <s> [ELEMENTS 2 STEP 1] { [] :of :a ; :level ?n }';
  expect((await answers(query, stream, { reasoning })).map((line) => line.split(': ')[1]).slice(-2)).toEqual([
    '1 | 2',
    '2',
  ]);
});

describe('refusals', () => {
  const run = (rules, limit = undefined) =>
    answers('SELECT * FROM STREAM <s> [RANGE 2] { ?s :v ?o }', [[0, ':a :v 2']], {
      reasoning: reasoningOf(rulesIn(rules), '', limit),
    });

  it('names the cycle that a negation is in, even if the query does not need it', async () => {
    const rules = 'CONSTRUCT { ?x a :A } { ?x :p ?y FILTER NOT EXISTS { ?x a :B } }\nCONSTRUCT { ?x a :B } { ?x a :A }';
    await expect(run(rules)).rejects.toThrow(
      /rules:1.* derives \{ … a <x:A> \} from the absence of \{ … a <x:B> \}; rules:2.* derives \{ … a <x:B> \} from \{ … a <x:A> \}/,
    );
  });

  it('lets one value of a property follow from the absence of another', async () => {
    expect(await run('CONSTRUCT { ?x :v 0 } { ?x :v 2 FILTER NOT EXISTS { ?x :v 1 } }')).toEqual(['0-2: :a 0 | :a 2']);
  });

  it.each(['?n + 1', 'CONCAT(STR(?n), STR(?n))'])('stops a rule that never ends: %s', async (made) => {
    await expect(run(`CONSTRUCT { ?x :v ?m } { ?x :v ?n BIND (${made} AS ?m) }`, 2000)).rejects.toThrow(
      'at the limit of 2000 triples',
    );
  });
});

it('reports each inconsistency once, when it appears', async () => {
  const reasoning = reasoningOf(OWL_RL, `${HIERARCHY} :C owl:disjointWith :D .`);
  const stream = [
    [0, ':a a :A .'],
    [1, ':a a :D . :b a :D .'],
    [2, ':a a :A .'],
  ].map(([time, text]) => [time, triplesIn(text)]);
  const query = 'SELECT * FROM NAMED WINDOW :w ON <s> [RANGE 3 STEP 1] { WINDOW :w { ?s :p ?o } }';
  const [line, ...others] = await answers(query, stream, { reasoning, findsInconsistencies: true });
  expect(line).toMatch(/^-1-2: "cax-dw" :a "<x:C> \S+disjointWith> <x:D> \. <x:a> \S+ <x:C> \. <x:a> \S+ <x:D> \."$/);
  expect(others).toEqual([]);
});

it('proves a triple down to elements and static facts, and no triple that does not hold', () => {
  const reasoning = reasoningOf(OWL_RL, ':p a owl:TransitiveProperty . :b :p :c . :c :p :b .');
  const elements = [{ name: iri('x:e'), time: 5, triples: rows(':a :p :b') }];
  const evidence = { reasoning, functions, base: withOntology(undefined, reasoning), elements };
  const steps = prove(rows(':a :p :c')[0], evidence);
  expect(
    steps.map(({ triple, support }) => `${termText(triple[2])} ${support.name?.value ?? support.name ?? support.kind}`),
  ).toEqual([
    '<http://www.w3.org/2002/07/owl#TransitiveProperty> static',
    '<x:b> x:e',
    '<x:c> static',
    '<x:c> prp-trp',
  ]);
  expect(steps[3].support.premises).toEqual([0, 1, 2]);
  expect(prove(rows(':c :p :a')[0], evidence)).toBeUndefined();
});
