/** The engine's answers as the library gives them, in RDF/JS terms. */
import type * as RDF from '@rdfjs/types';
import type { Answer } from '../../engine/runtime/sink.ts';
import { type RdfJsTerm, toRdfJs } from '../../engine/terms/rdfjs.ts';
import type { Quad, Row, Triple } from '../../engine/terms/row.ts';
import { truthOf } from '../output/encoder.ts';
import type * as Library from './types.ts';

export async function libraryAnswer(answer: Answer): Promise<Library.Answer> {
  const { form, variables } = answer;
  const selects = form === 'select';
  return {
    form,
    variables: selects ? [...variables] : [],
    rows: selects ? answer.rows.map((row) => solutionOf(variables, row)) : [],
    quads: answer.triples.length > 0 ? await libraryQuads(answer.triples) : [],
    boolean: form === 'ask' ? truthOf(answer) : undefined,
  };
}

function solutionOf(variables: readonly string[], row: Row): Library.Solution {
  const solution: Record<string, RdfJsTerm> = Object.create(null);
  row.forEach((term, i) => {
    if (term !== undefined) solution[variables[i]] = toRdfJs(term);
  });
  return solution;
}

export async function libraryQuads(statements: readonly (Triple | Quad)[]): Promise<RDF.Quad[]> {
  const { DataFactory } = await import('n3');
  return statements.map(([subject, predicate, object, graph]) =>
    DataFactory.quad(
      toRdfJs(subject) as RDF.Quad_Subject,
      toRdfJs(predicate) as RDF.NamedNode,
      toRdfJs(object),
      graph && (toRdfJs(graph) as RDF.Quad_Graph),
    ),
  );
}
