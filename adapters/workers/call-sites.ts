/** A worker's share of the states of keyed functions, and the calls of them. It knows nothing of threads. */
import type { KeyedFunction, Shelf, Value } from '../../engine/functions/definition.ts';
import type { FunctionFailure, FunctionRegistry } from '../../engine/functions/registry.ts';
import { KeyedStates } from '../../engine/operators/keyed-states.ts';
import type { StateEntry } from '../../engine/operators/operator.ts';
import { StepContext } from '../../engine/operators/step-context.ts';
import { readSaved, savedText } from '../../engine/runtime/snapshot/saved-text.ts';
import type { Row } from '../../engine/terms/row.ts';
import { type Cell, CellReader, writeTerm } from './cells.ts';
import { type Opening, packError, type Results, type SavedSites, type SiteBytes, type Trouble } from './messages.ts';

interface CallSite {
  readonly states: KeyedStates;
  readonly context: StepContext;
  readonly constants: readonly Value[];
  readonly mostBytes: number;
  /** The bytes that the pool has been told of. */
  told: number;
}

export class CallSites {
  private readonly sites = new Map<number, CallSite>();
  private readonly failures: FunctionFailure[] = [];

  constructor(private readonly functions: FunctionRegistry) {
    functions.onFailure = (failure) => this.failures.push(failure);
  }

  open({ site, name, constants: cells, base, expiry, mostBytes = Infinity }: Opening): void {
    const constants: Value[] = [];
    for (const reader = new CellReader(cells); reader.hasMore; ) constants.push(reader.term());
    const definition = this.functions.resolve(name, constants.length, undefined) as KeyedFunction;
    const context = new StepContext(name);
    const args = constants.map((_, i) => (row: Row) => row[i]);
    const states = new KeyedStates(definition.prepare({ constants, base }), args, context, expiry);
    this.sites.set(site, { states, context, constants, mostBytes, told: 0 });
  }

  close(site: number): void {
    this.sites.delete(site);
  }

  call(calls: readonly Cell[]): Pick<Results, 'cells' | 'troubles'> {
    const cells: Cell[] = [];
    const troubles: Trouble[] = [];
    const reader = new CellReader(calls);
    for (let call = 0; reader.hasMore; call++) {
      const { states, context, constants, mostBytes } = this.sites.get(reader.number()) as CallSite;
      context.time = reader.number();
      const ahead = reader.number() === 1;
      const args = constants.map((constant) => constant ?? reader.term());
      let value: Value;
      let thrown: Trouble['thrown'];
      try {
        if (context.modelBytes <= mostBytes) value = states.call(args, ahead);
      } catch (error) {
        thrown = packError(error);
      }
      writeTerm(cells, value);
      if (thrown === undefined && this.failures.length === 0) continue;
      const failures = this.failures.splice(0).map((failure) => ({ ...failure, thrown: packError(failure.thrown) }));
      troubles.push({ call, failures, thrown });
    }
    return { cells, troubles };
  }

  load(site: number, text: string, shelf: Shelf | undefined): void {
    const { states, context } = this.sites.get(site) as CallSite;
    context.shelf = shelf;
    states.load(...(readSaved(text) as StateEntry));
  }

  /** A state that cannot be saved is its own query's fault. */
  save(shelf: Shelf | undefined): SavedSites['sites'] {
    return Array.from(this.sites, ([site, { states, context }]) => {
      context.shelf = shelf;
      try {
        return [site, savedText([...states.save()])];
      } catch (thrown) {
        return [site, packError(thrown)];
      }
    });
  }

  /** By how much each site has grown since the last time. */
  growth(): SiteBytes {
    const grown = [...this.sites].filter(([, { context, told }]) => context.modelBytes !== told);
    return grown.map(([id, site]) => {
      const bytes = site.context.modelBytes - site.told;
      site.told += bytes;
      return [id, bytes];
    });
  }
}
