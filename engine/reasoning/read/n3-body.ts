/**
 * An N3 formula → the alternatives of a rule's body.
 *
 * The order of statements means nothing: atoms bind first, then each built-in as soon as its inputs are bound, and
 * negations come last.
 */
import { UsageError } from '../../errors.ts';
import { levenshtein } from '../../functions/libraries.ts';
import type { FunctionRegistry } from '../../functions/registry.ts';
import type { Expression, Slot, TriplePattern } from '../../language/algebra.ts';
import { call, expressionOf } from '../../language/expressions.ts';
import { variablesOf } from '../../language/variables.ts';
import { FALSE, iri, Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import { AUXILIARY, type Body, type Rule } from '../rule.ts';
import { checkCalls } from './calls.ts';
import { BUILT_INS, functionCall, LOG, type Step, SWAP, sameTerm } from './n3-built-ins.ts';
import { isFormula, isList, type Node, type Statement } from './n3-document.ts';
import { asVariable, atomsOf, builtInName, EYE, FIRST, iriOf, isReserved, membersOf, REST } from './n3-terms.ts';
import { atom, atomVariables, conjunction, EMPTY, isComputable } from './parts.ts';
import { MOST_ALTERNATIVES } from './rule-file.ts';

export interface BodyContext {
  readonly functions: FunctionRegistry;
  /** Takes the rules that define an auxiliary predicate. */
  define(predicate: Term, rules: readonly Pick<Rule, 'body' | 'head'>[]): void;
}

export interface Alternative {
  readonly body: Body;
  readonly bound: ReadonlySet<string>;
}

/** A built-in that waits for its inputs. Each way has alternatives, and each alternative has steps. */
interface Waiting {
  readonly statement: Statement;
  readonly ways: readonly (readonly (readonly Step[])[])[];
}

/** `list:member` or `list:in` on a list of the data. `cell` is the variable for the member's cell. */
interface Membership {
  readonly list: Slot;
  readonly member: Slot;
  readonly cell: string;
}

const [MEMBER, IN] = ['member', 'in'].map((name) => `${SWAP}list#${name}`);
const [INCLUDES, NOT_INCLUDES, COLLECT, FOR_ALL] = ['includes', 'notIncludes', 'collectAllIn', 'forAllIn'].map(
  (name) => LOG + name,
);
const FIND_ALL = `${EYE}findall`;
const KNOWN = [...BUILT_INS.keys(), MEMBER, IN, INCLUDES, NOT_INCLUDES, COLLECT, FOR_ALL, FIND_ALL];

export function alternativesOf(
  written: readonly Statement[],
  outer: ReadonlySet<string>,
  context: BodyContext,
): Alternative[] {
  const plain: Statement[] = [];
  const waiting: Waiting[] = [];
  const negations: (readonly Statement[])[] = [];
  const memberships: Membership[] = [];
  for (const statement of written.flatMap(included)) {
    const { subject, object, at } = statement;
    const name = iriOf(statement.predicate);
    const negated = negationOf(statement);
    if (negated) negations.push(negated);
    else if (name === MEMBER || name === IN) {
      const [list, member] = name === MEMBER ? [subject, object] : [object, subject];
      const members = membersOf(list)?.map((node) => termIn(statement, node));
      if (members) waiting.push({ statement, ways: choices(termIn(statement, member), members) });
      else {
        // The statements of `?x list:in ?a, ?b` have one place, and each needs its own cell.
        const cell = `#cell${at.line}:${at.column}:${memberships.length}`;
        memberships.push({ list: termIn(statement, list), member: termIn(statement, member), cell });
      }
    } else if (isReserved(name) || BUILT_INS.has(name) || (isList(subject) && context.functions.get(name))) {
      waiting.push({ statement, ways: waysOf(statement, context.functions).map((steps) => [steps]) });
    } else plain.push(statement);
  }
  const stated = atomsOf(plain, asVariable);
  const atoms = [...stated, ...memberships.flatMap((membership) => memberAtoms(membership, stated, context))];
  const start = { body: { ...EMPTY, atoms }, bound: new Set([...outer, ...atomVariables(atoms)]) };
  return evaluated(waiting, start).map(({ body, bound }) => {
    const absent = negations.flatMap((statements) => alternativesOf(statements, bound, context));
    return { body: { ...body, absent: absent.map((alternative) => alternative.body) }, bound };
  });
}

function refusal({ predicate, at }: Statement, reason: string): UsageError {
  return new UsageError(`${builtInName(iriOf(predicate))} ${reason}`, at);
}

export function termIn(statement: Statement, node: Node): Slot {
  if (typeof node === 'string' || node instanceof Term) return asVariable(node);
  throw refusal(statement, `takes a term here, not a ${isList(node) ? 'list' : 'formula'}`);
}

export function formulaIn(statement: Statement, node: Node): readonly Statement[] {
  if (isFormula(node)) return node.statements;
  throw refusal(statement, 'needs its pattern as a formula in { }');
}

/** Any term stands for all that is known. Quoted statements would be a scope of their own. */
function checkScope(statement: Statement, scope: Node): void {
  if (!isFormula(scope) || scope.statements.length === 0) return;
  throw refusal(statement, 'cannot look into a quoted formula; write [] or ?scope for all that is known');
}

function included(statement: Statement): readonly Statement[] {
  if (iriOf(statement.predicate) !== INCLUDES) return [statement];
  checkScope(statement, statement.subject);
  return formulaIn(statement, statement.object).flatMap(included);
}

/** The statements that must have no match, if this is a negation. */
function negationOf(statement: Statement): readonly Statement[] | undefined {
  const { subject, predicate, object, at } = statement;
  const name = iriOf(predicate);
  if (![NOT_INCLUDES, COLLECT, FOR_ALL, FIND_ALL].includes(name)) return undefined;
  const [scope, argument] = name === COLLECT || name === FOR_ALL ? [object, subject] : [subject, object];
  checkScope(statement, scope);
  if (name === NOT_INCLUDES) return formulaIn(statement, argument);
  const members = membersOf(argument) ?? [];
  if (name === FOR_ALL) {
    if (members.length !== 2) throw refusal(statement, 'takes a list of two formulas as its subject');
    return [
      ...formulaIn(statement, members[0]),
      { subject: scope, predicate: iri(NOT_INCLUDES), object: members[1], at },
    ];
  }
  if (members.length === 3 && membersOf(members[2])?.length === 0) return formulaIn(statement, members[1]);
  throw refusal(statement, 'is supported only as a negation, with (?x { … } ()); aggregate in a query');
}

function waysOf(statement: Statement, functions: FunctionRegistry): readonly (readonly Step[])[] {
  const { subject, object, at } = statement;
  const name = iriOf(statement.predicate);
  const isFunction = name.startsWith(QF) || functions.get(name) !== undefined;
  const builtIn = BUILT_INS.get(name) ?? (isFunction ? functionCall(name) : undefined);
  if (builtIn === undefined) {
    const nearest = levenshtein().closest(builtInName(name), KNOWN.map(builtInName));
    throw refusal(statement, `is not a supported built-in; the nearest one is ${nearest}`);
  }
  const members = builtIn.members ? (membersOf(subject) ?? (isFunction ? [subject] : undefined)) : [subject];
  const [min, max] = builtIn.members ?? [1, 1];
  if (members === undefined || members.length < min || members.length > max) {
    throw refusal(statement, `takes a list in ( ) ${min === max ? `of ${min} members ` : ''}as its subject`);
  }
  const inputs = members.map((node) => termIn(statement, node));
  const ways = builtIn.ways(inputs, termIn(statement, object));
  for (const step of ways.flat()) checkCalls(inputOf(step), functions, at);
  return ways;
}

/** A bound member is one test. An unbound one makes an alternative of each member of the list. */
function choices(member: Slot, members: readonly Slot[]): Waiting['ways'] {
  if (members.length === 0) return [[]];
  const test = call('||', FALSE, ...members.map((other) => call('SAMETERM', member, other)));
  return [[[{ test }]], members.map((other) => [{ target: member, value: expressionOf(other), compare: sameTerm }])];
}

/** Where the predicate that leads to the list is known, only its own cells are visited. */
function memberAtoms(
  { list, member, cell }: Membership,
  stated: readonly TriplePattern[],
  context: BodyContext,
): TriplePattern[] {
  const root = stated.find(({ predicate, object }) => object === list && predicate instanceof Term)?.predicate;
  const hasCell = iri(`${AUXILIARY}cell:${root ? iriOf(root) : ''}`);
  const start = root ? atom('owner', root, 'list') : atom('list', FIRST, 'member');
  context.define(hasCell, [
    { body: { ...EMPTY, atoms: [start] }, head: [atom('list', hasCell, 'list')] },
    {
      body: { ...EMPTY, atoms: [atom('list', hasCell, 'cell'), atom('cell', REST, 'next')] },
      head: [atom('list', hasCell, 'next')],
    },
  ]);
  return [atom(list, hasCell, cell), atom(cell, FIRST, member)];
}

function inputOf(step: Step): Expression {
  return 'test' in step ? step.test : step.value;
}

/** All alternatives bind the same variables, so one order of the built-ins serves them all. */
function evaluated(builtIns: readonly Waiting[], start: Alternative): Alternative[] {
  let alternatives = [start];
  for (let waiting = builtIns; waiting.length > 0 && alternatives.length > 0; ) {
    const [{ bound }] = alternatives;
    const isReady = (way: Waiting['ways'][number]): boolean =>
      way.flat().every((step) => isComputable(inputOf(step), bound));
    const next = waiting.find(({ ways }) => ways.some(isReady));
    if (next === undefined) {
      const [{ statement, ways }] = waiting;
      const needed = ways[0]
        .flat()
        .flatMap((step) => variablesOf(inputOf(step)))
        .find((name) => !bound.has(name));
      throw refusal(
        statement,
        `needs ${needed?.startsWith('_:') ? 'a blank node' : `?${needed}`}, which nothing in the body binds`,
      );
    }
    const way = next.ways.find(isReady) ?? [];
    if (alternatives.length * way.length > MOST_ALTERNATIVES) {
      throw refusal(
        next.statement,
        `gives the rule over ${MOST_ALTERNATIVES} alternatives; state the members as facts`,
      );
    }
    alternatives = alternatives.flatMap((alternative) => way.map((steps) => steps.reduce(taken, alternative)));
    waiting = waiting.filter((other) => other !== next);
  }
  return alternatives;
}

function taken({ body, bound }: Alternative, step: Step): Alternative {
  if ('test' in step) return { body: conjunction(body, { conditions: [step.test] }), bound };
  const { target, value, compare } = step;
  if (typeof target !== 'string' || bound.has(target))
    return taken({ body, bound }, { test: compare(expressionOf(target), value) });
  return {
    body: conjunction(body, { bindings: [{ variable: target, expression: value }] }),
    bound: new Set([...bound, target]),
  };
}
