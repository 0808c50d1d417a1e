/** The operator graph of one query while it is being built. Operators are listed inputs first. */
import type { Value } from '../../functions/definition.ts';
import { compileCondition, compileExpression } from '../../functions/expression.ts';
import type { Expression } from '../../language/algebra.ts';
import type { Holder, Scan } from '../../operators/feed.ts';
import type { Operator } from '../../operators/operator.ts';
import { Project } from '../../operators/project.ts';
import type { Reason } from '../../operators/reason.ts';
import type { SplitCallSetup } from '../../operators/split-call.ts';
import type { StepContext } from '../../operators/step-context.ts';
import { WindowRows } from '../../operators/window-rows.ts';
import type { KeyedSite } from '../../operators/workers.ts';
import type { Row } from '../../terms/row.ts';
import type { ModelUse } from '../model-use.ts';
import type { Node, NodeOf } from '../node.ts';
import type { Planning } from '../planning.ts';

export interface Outline {
  readonly label: string;
  readonly inputs: readonly Outline[];
}

export interface Traits {
  /** Whether rows are ever taken back. */
  readonly retracts: boolean;
  /** Whether a row is given when the element that completes it is pushed, and more elements only add rows. */
  readonly monotone: boolean;
  readonly windows: readonly number[];
}

/** An operator's output. */
export interface Flow extends Traits {
  readonly operator: Operator;
  readonly columns: readonly string[];
  /** What `explain` shows of it: one outline, or its inputs' if it is not worth a line. */
  readonly outlines: readonly Outline[];
}

export interface Feed {
  readonly scans: Scan[];
  readonly holders: Holder[];
  /** Whether the holders are ever told that a pane leaves. */
  readonly slides: boolean;
}

/** A call of a keyed function, with what it takes to give it to workers. */
export interface KeyedCall extends Pick<SplitCallSetup, 'kept' | 'args' | 'retracts' | 'atReport'> {
  readonly operator: Operator;
  readonly site: KeyedSite;
  /** As the query writes it. */
  readonly key: string;
}

/** Builds a node so that it gives those of the needed variables that it binds, and maybe others that it binds. */
export type Build = (node: Node, needed: readonly string[]) => Flow;

export class Assembly {
  readonly flows: Flow[] = [];
  /** Those of each operator, by port, in the order of `flows`. */
  readonly inputs = new Map<Operator, readonly Operator[]>();
  /** One for each set of windows that is reasoned over. */
  readonly reasons = new Map<string, { readonly operator: Reason; readonly flow: Flow }>();
  readonly keyedCalls: KeyedCall[] = [];
  /** The flow of each node whose rows are given as its window moves. */
  readonly built = new Map<Node, Flow>();
  readonly fusedScans = new Map<Scan, NodeOf<'fused'>>();
  /** The operators that use the context's random sequence, and its index of event times. */
  readonly sharing = { random: [] as Operator[], eventTimes: [] as Operator[] };
  /** The one among those that gives a CONSTRUCT's solutions their blank nodes, above all else and in term order. */
  templateNodes: Operator | undefined = undefined;
  readonly feeds: readonly Feed[];
  /** Whether a keyed function is called as elements arrive, and whether one is called as they enter the window. */
  keyedOnArrival = false;
  keyedOnEntry = false;
  /** Whether a model learns from an element only as that enters the window. */
  trainsOnEntry = false;
  /** Whether any variable comes from a fused scan, and whether any group is kept in panes. */
  fused = false;
  paned = false;

  constructor(
    readonly planning: Planning,
    readonly context: StepContext,
    /** False where the query starts afresh at each report. */
    readonly incremental: boolean,
    readonly models: ModelUse,
  ) {
    this.feeds = planning.options.windows.map(({ shape }) => {
      const endless = shape.kind === 'landmark' || (shape.kind === 'trailing' && shape.range === Infinity);
      return { scans: [], holders: [], slides: incremental && !endless };
    });
  }

  add(
    operator: Operator,
    inputs: readonly Flow[],
    columns: readonly string[],
    label?: string,
    traits?: Partial<Traits>,
  ): Flow {
    this.inputs.set(
      operator,
      inputs.map((input) => input.operator),
    );
    const below = inputs.flatMap((input) => input.outlines);
    const flow: Flow = {
      operator,
      columns,
      outlines: label === undefined ? below : [{ label, inputs: below }],
      retracts: inputs.some((input) => input.retracts),
      monotone: inputs.every((input) => input.monotone),
      windows: [...new Set(inputs.flatMap((input) => input.windows))],
      ...traits,
    };
    this.flows.push(flow);
    return flow;
  }

  /** Connects the operators for one thread. */
  wire(): void {
    for (const [operator, inputs] of this.inputs)
      for (const [port, input] of inputs.entries()) input.connect(operator, port);
  }

  /** The traits of an operator that can take back what it gave, even when its input only grows. */
  get revising(): Partial<Traits> {
    return { retracts: this.incremental, monotone: false };
  }

  scan(scan: Scan, window: number, columns: readonly string[], label?: string): Flow {
    this.feeds[window].scans.push(scan);
    return this.add(scan, [], columns, label, { windows: [window] });
  }

  /** Holds a scan's rows in its window. */
  hold(flow: Flow, what: string): Flow {
    const [window] = flow.windows;
    const retracts = this.feeds[window].slides;
    const holder = new WindowRows(retracts);
    this.feeds[window].holders.push(holder);
    const label = `window ${this.planning.wording.window(this.planning.options.windows[window])}, keeps ${what}`;
    return this.add(holder, [flow], flow.columns, label, { retracts });
  }

  /** The flow with exactly these columns. Those that it lacks are unbound. */
  arrange(flow: Flow, columns: readonly string[]): Flow {
    if (columns.length === flow.columns.length && columns.every((column, i) => column === flow.columns[i])) return flow;
    return this.add(new Project([positions(flow, columns)]), [flow], columns);
  }

  /** The flow without the columns that are not needed. */
  narrow(flow: Flow, needed: readonly string[]): Flow {
    return this.arrange(
      flow,
      flow.columns.filter((column) => needed.includes(column)),
    );
  }

  expression(expression: Expression, columns: readonly string[]): (row: Row) => Value {
    return compileExpression(expression, this.scope(columns));
  }

  condition(expression: Expression, columns: readonly string[]): (row: Row) => boolean {
    return compileCondition(expression, this.scope(columns));
  }

  private scope(columns: readonly string[]): Parameters<typeof compileExpression>[1] {
    const { functions, base } = this.planning.options;
    return { column: (variable) => columns.indexOf(variable), functions, environment: this.context, base };
  }
}

/** Where each variable is in the flow's rows; −1 if nowhere. */
export function positions({ columns }: Pick<Flow, 'columns'>, variables: readonly string[]): number[] {
  return variables.map((variable) => columns.indexOf(variable));
}
