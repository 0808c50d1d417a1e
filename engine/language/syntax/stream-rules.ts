/** What C-SPARQL, RSP-QL and CQELS-QL add to SPARQL's grammar: `REGISTER`, `SELECT ISTREAM`, and windows. */
import type { Localized } from '@traqula/core';
import { type DatasetClauses, gram, lex, type SparqlQuery, type TermIri } from '@traqula/rules-sparql-1-1';
import type { StreamOperator } from '../algebra.ts';
import { keyword, queryName, type TokenType } from './tokens.ts';
import { type PatternNode, type Rule, spanOf, type WindowClause, type WindowPattern } from './tree.ts';
import { unfoldPattern } from './unfold-rule.ts';
import { duration, windowShape } from './window-rules.ts';

const OPERATORS = ['RSTREAM', 'ISTREAM', 'DSTREAM'] as const;
const KINDS = ['QUERY', 'STREAM', ...OPERATORS] as const;

const registration: Rule<void> = {
  name: 'registration',
  impl:
    ({ ACTION, CONSUME, OPTION, OR, OR1, SUBRULE }) =>
    (C) => {
      const first = CONSUME(keyword.REGISTER);
      const kind = OR(KINDS.map((word) => ({ ALT: () => CONSUME(keyword[word]).image })));
      const name = OR1<TermIri | string>([{ ALT: () => CONSUME(queryName).image }, { ALT: () => SUBRULE(gram.iri) }]);
      const every = OPTION(() => {
        CONSUME(keyword.COMPUTED);
        CONSUME(keyword.EVERY);
        return SUBRULE(duration, 'COMPUTED EVERY');
      });
      const last = CONSUME(lex.as);
      ACTION(() => {
        const operator = OPERATORS.find((word) => word === kind);
        C.noted.registration = { operator, name, every, loc: C.astFactory.sourceLocation(first, last) };
      });
    },
};

/** SPARQLStream and early RSP-QL name the operator after `SELECT` or `CONSTRUCT`. */
const formOperator: Rule<void> = {
  name: 'formOperator',
  impl:
    ({ ACTION, CONSUME, OPTION, OR }) =>
    (C) => {
      OPTION(() => {
        const token = OR(OPERATORS.map((word) => ({ ALT: () => CONSUME(keyword[word]) })));
        ACTION(() => {
          const operator = token.image as StreamOperator;
          const registered = C.noted.registration?.operator ?? operator;
          if (registered !== operator)
            throw C.source.error(token.startOffset, `${operator} contradicts REGISTER ${registered}; keep one of them`);
          C.noted.formOperator = { operator, loc: C.astFactory.sourceLocation(token) };
        });
      });
    },
};

/** Traqula's rule, with room for an operator after its first keyword. */
function withOperator<T>(name: string, rule: Rule<T>, first: TokenType): Rule<T> {
  return {
    name,
    impl: (methods) =>
      rule.impl({
        ...methods,
        CONSUME: (type) => {
          const token = methods.CONSUME(type);
          if (type === first) methods.SUBRULE(formOperator);
          return token;
        },
      }),
  };
}

const constructQuery = withOperator(gram.constructQuery.name, gram.constructQuery, lex.construct);
const outerSelectClause = withOperator('outerSelectClause', gram.selectClause, lex.select);

/** A subquery makes no reports, so it keeps Traqula's clause. */
const selectQuery: Rule<unknown> = {
  name: gram.selectQuery.name,
  impl: (methods) =>
    gram.selectQuery.impl({
      ...methods,
      SUBRULE: (rule, ...args) =>
        methods.SUBRULE(
          rule.name === gram.selectClause.name ? (outerSelectClause as unknown as typeof rule) : rule,
          ...args,
        ),
    }),
};

/** The whole text. Prefixes may stand on both sides of `REGISTER`. */
export const request: Rule<SparqlQuery> = {
  name: 'request',
  impl:
    ({ ACTION, OR, SUBRULE }) =>
    () => {
      const prologue = SUBRULE(gram.prologue);
      const tree = OR<SparqlQuery>([
        {
          ALT: () => {
            SUBRULE(registration);
            return SUBRULE(gram.query);
          },
        },
        { ALT: () => SUBRULE(gram.queryOrUpdate) },
      ]);
      return ACTION(() => {
        const first = tree.type === 'query' ? tree : tree.updates[0];
        first.context = [...prologue, ...first.context];
        return tree;
      });
    },
};

type WindowedStream = Pick<WindowClause, 'name' | 'stream' | 'shape' | 'loc'>;

/** `<stream> [shape]` */
const windowedStream: Rule<WindowedStream, [cqels: boolean]> = {
  name: 'windowedStream',
  impl:
    ({ ACTION, CONSUME, SUBRULE }) =>
    (C, cqels) => {
      const stream = SUBRULE(gram.varOrIri);
      CONSUME(lex.symbols.LSquare);
      const shape = SUBRULE(windowShape, cqels);
      const last = CONSUME(lex.symbols.RSquare);
      return ACTION(() => {
        if (stream.subType === 'namedNode') return { stream, shape, loc: C.astFactory.sourceLocation(stream, last) };
        throw C.source.error(
          spanOf(stream).start,
          'a variable cannot name a stream; write its IRI, and UNION for several',
        );
      });
    },
};

/** `WINDOW <w> ON [STREAM] <stream> [shape]` */
const namedWindow: Rule<WindowedStream> = {
  name: 'namedWindow',
  impl:
    ({ CONSUME, CONSUME1, OPTION, SUBRULE }) =>
    () => {
      CONSUME(keyword.WINDOW);
      const name = SUBRULE(gram.iri);
      CONSUME(keyword.ON);
      OPTION(() => CONSUME1(keyword.STREAM));
      return { name, ...SUBRULE(windowedStream, false) };
    },
};

/** Replaces https://www.w3.org/TR/sparql11-query/#rDatasetClause. Only static graphs stay in the tree. */
const datasetClauses: Rule<DatasetClauses> = {
  name: gram.datasetClauseStar.name,
  impl:
    ({ ACTION, CONSUME, MANY, OPTION, OR, SUBRULE }) =>
    (C) => {
      const graphs: DatasetClauses['clauses'] = [];
      MANY(() => {
        const first = CONSUME(lex.from);
        const named = OPTION(() => CONSUME(lex.graph.named));
        const from = OR<TermIri | WindowedStream>([
          { ALT: () => SUBRULE(gram.iri) },
          { ALT: () => CONSUME(keyword.STREAM) && SUBRULE(windowedStream, false) },
          { ALT: () => SUBRULE(namedWindow) },
        ]);
        ACTION(() => {
          const clause: Localized = { loc: C.astFactory.sourceLocation(first, from) };
          C.noted.fromClauses.push(clause);
          if ('stream' in from) {
            const scope = named ? (from.name ? 'window' : 'graph') : 'default';
            C.noted.windowClauses.push({ ...from, ...clause, scope });
          } else graphs.push({ clauseType: named ? 'named' : 'default', value: from });
        });
      });
      return ACTION(() => C.astFactory.datasetClauses(graphs, C.astFactory.sourceLocation()));
    },
};

/** CQELS's `STREAM <stream> [shape]` */
const streamClause: Rule<WindowClause> = {
  name: 'streamClause',
  impl:
    ({ ACTION, CONSUME, SUBRULE }) =>
    (C) => {
      const first = CONSUME(keyword.STREAM);
      const window = SUBRULE(windowedStream, true);
      return ACTION(() => {
        const clause: WindowClause = { ...window, scope: 'window', loc: C.astFactory.sourceLocation(first, window) };
        C.noted.streamClauses.push(clause);
        return clause;
      });
    },
};

const windowPattern: Rule<WindowPattern> = {
  name: 'windowPattern',
  impl:
    ({ ACTION, CONSUME, OR, SUBRULE }) =>
    (C) => {
      const name = OR<WindowPattern['name']>([
        { ALT: () => CONSUME(keyword.WINDOW) && SUBRULE(gram.varOrIri) },
        { ALT: () => SUBRULE(streamClause) },
      ]);
      const group = SUBRULE(gram.groupGraphPattern);
      const loc = ACTION(() => C.astFactory.sourceLocation(name, group));
      return { type: 'pattern', subType: 'window', name, patterns: group.patterns, loc };
    },
};

/** Traqula's own rule, under a name that the next one does not replace. */
const sparqlPattern: Rule<PatternNode> = { name: 'sparqlPattern', impl: gram.graphPatternNotTriples.impl };

const graphPatternNotTriples: Rule<PatternNode> = {
  name: gram.graphPatternNotTriples.name,
  impl:
    ({ OR, SUBRULE }) =>
    () =>
      OR([
        { ALT: () => SUBRULE(sparqlPattern) },
        { ALT: () => SUBRULE(windowPattern) },
        { ALT: () => SUBRULE(unfoldPattern) },
      ]),
};

export const STREAM_RULES: readonly Rule<unknown>[] = [
  selectQuery,
  constructQuery,
  datasetClauses,
  graphPatternNotTriples,
];
