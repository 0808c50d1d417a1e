/** `UNFOLD(expression AS ?a, ?b, …)`, spelled as in the proposal for composite datatypes in SPARQL. */
import { gram, lex } from '@traqula/rules-sparql-1-1';
import { keyword } from './tokens.ts';
import type { Rule, UnfoldPattern } from './tree.ts';

export const unfoldPattern: Rule<UnfoldPattern> = {
  name: 'unfoldPattern',
  impl:
    ({ ACTION, CONSUME, MANY, SUBRULE, SUBRULE1 }) =>
    (C) => {
      const first = CONSUME(keyword.UNFOLD);
      CONSUME(lex.symbols.LParen);
      const expression = SUBRULE(gram.expression);
      CONSUME(lex.as);
      const variables = [SUBRULE(gram.var_)];
      MANY(() => {
        CONSUME(lex.symbols.comma);
        variables.push(SUBRULE1(gram.var_));
      });
      const last = CONSUME(lex.symbols.RParen);
      const loc = ACTION(() => C.astFactory.sourceLocation(first, last));
      return { type: 'pattern', subType: 'unfold', expression, variables, loc };
    },
};
