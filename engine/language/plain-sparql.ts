/**
 * A continuous query as standard SPARQL 1.1, for another engine to answer on one report's windows.
 *
 * It edits the user's text and does not go through the algebra, so a fault in translation cannot hide from the check.
 * The caller supplies the dataset, with each window in a `WINDOW` pattern as the graph of its declaration's name, and a base.
 */
import { lex, type Query as QueryTree } from '@traqula/rules-sparql-1-1';
import { BUILT_IN_PREFIXES, C_SPARQL, QF } from '../terms/vocabulary.ts';
import type { Query } from './algebra.ts';
import { type Edit, SourceText } from './source-text.ts';
import { readSyntax } from './syntax/read.ts';
import { splitPrefixedName } from './syntax/sparql-rules.ts';
import { keyword, type Token } from './syntax/tokens.ts';
import { spanOf } from './syntax/tree.ts';
import { Namespaces } from './translate/namespaces.ts';
import { Windows } from './translate/windows.ts';

const REPLACEMENTS = new Map([
  [keyword.WINDOW, 'GRAPH'],
  [keyword.MEDIAN, `<${QF}median>`],
]);

export function plainSparql(query: Query): string {
  const source = new SourceText(query.text.replace(/^\uFEFF/, ''), query.file);
  const syntax = readSyntax(source);
  const namespaces = new Namespaces(source, query.base);
  namespaces.declare((syntax.tree as QueryTree).context);
  const windows = new Windows(syntax, namespaces);
  const removed = [syntax.registration, syntax.formOperator, ...syntax.fromClauses].filter(
    (clause) => clause !== undefined,
  );
  const edits: Edit[] = [
    ...removed.map((clause) => ({ ...spanOf(clause), text: ' ' })),
    ...syntax.streamClauses.map((clause) => ({ ...spanOf(clause), text: `GRAPH <${windows.nameOf(clause)}>` })),
    ...syntax.tokens.flatMap(({ tokenType, startOffset, endOffset }) => {
      const text = REPLACEMENTS.get(tokenType);
      return text === undefined ? [] : [{ start: startOffset, end: endOffset + 1, text }];
    }),
  ];
  return builtInDeclarations(syntax.tokens, query) + source.edited(edits);
}

function builtInDeclarations(tokens: readonly Token[], query: Query): string {
  const used = new Set(
    tokens
      .filter(({ tokenType }) => tokenType === lex.terminals.pNameLn || tokenType === lex.terminals.pNameNs)
      .map((token) => splitPrefixedName(token.image).prefix),
  );
  return Object.entries({ ...BUILT_IN_PREFIXES, f: C_SPARQL })
    .filter(([prefix]) => used.has(prefix) && !Object.hasOwn(query.prefixes, prefix))
    .map(([prefix, namespace]) => `PREFIX ${prefix}: <${namespace}>\n`)
    .join('');
}
