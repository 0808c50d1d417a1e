/**
 * Models as RDF, in one graph: their weights and errors for people and queries, and one literal with all that a
 * prediction needs. Weights in the features' own units would not do for that, since they can cancel each other.
 */
import { weightsOf } from '../../analytics/regression/fit.ts';
import { MOST_DEGREE, monomialName, monomials } from '../../analytics/regression/monomials.ts';
import type { Dataset, WritableDataset } from '../../terms/dataset.ts';
import { literal } from '../../terms/literal.ts';
import type { Quad } from '../../terms/row.ts';
import { RowMap } from '../../terms/row-map.ts';
import { dateTime, double, integer, iri, string, type Term } from '../../terms/term.ts';
import { QD, RDF } from '../../terms/vocabulary.ts';
import { RDF_JSON } from '../json-rows.ts';
import { whole } from '../options.ts';
import { STATUS_FIELDS } from './functions.ts';
import type { Version } from './model.ts';

export interface ModelDescription {
  readonly name: string;
  readonly quads: readonly Quad[];
}

export const MODELS_GRAPH = iri('urn:quadrill:models');
const STATE = iri(`${QD}state`);
const WEIGHT = iri(`${QD}weight`);

function subjectOf(name: string): Term {
  // By way of UTF-8, because half a surrogate pair cannot be encoded.
  return iri(`urn:quadrill:model:${encodeURIComponent(Buffer.from(name).toString())}`);
}

export function describeModel(name: Term, query: string, version: Version): Quad[] {
  const { time, fit, accuracy, gate } = version;
  const model = subjectOf(name.value);
  const quads: Quad[] = [[model, iri(`${RDF}type`), iri(`${QD}Model`), MODELS_GRAPH]];
  const state = (subject: Term, property: string, object: Term | undefined): void => {
    if (object !== undefined) quads.push([subject, iri(QD + property), object, MODELS_GRAPH]);
  };
  state(model, 'name', name);
  state(model, 'trainer', string(query));
  state(model, 'trainedUntil', dateTime(time));
  for (const [field, read] of Object.entries(STATUS_FIELDS)) state(model, field, read(version));
  const [intercept, ...weights] = weightsOf(fit);
  state(model, 'intercept', double(intercept));
  for (const [i, term] of monomials(fit.origin.length, fit.degree).entries()) {
    const weight = iri(`${model.value}/${i + 1}`);
    state(model, 'weight', weight);
    state(weight, 'position', integer(i + 1));
    state(weight, 'term', string(monomialName(term)));
    state(weight, 'value', double(weights[i]));
  }
  const { gateError, gateBatches } = gate;
  const text = JSON.stringify({ time, fit, accuracy, gate: { gateError, gateBatches } }, (_, value) =>
    value === Infinity ? Number.MAX_VALUE : value,
  );
  state(model, 'state', literal(text, RDF_JSON));
  return quads;
}

/** Puts these descriptions in place of the earlier ones, all at once. */
export function replaceModels(dataset: WritableDataset, models: readonly ModelDescription[]): void {
  const [remove, add]: Quad[][] = [[], []];
  for (const { name, quads } of models) {
    const change = new RowMap<number>();
    for (const quad of describedIn(dataset, name)) change.insert(quad, -1);
    for (const quad of quads) change.ensure(quad, () => 0).value++;
    for (const { key, value } of change) if (value !== 0) (value < 0 ? remove : add).push(key as Quad);
  }
  dataset.change(remove, add);
}

function describedIn(dataset: Dataset, name: string): Quad[] {
  const own = about(dataset, subjectOf(name), undefined);
  const weights = own.filter(([, predicate]) => predicate.equals(WEIGHT));
  return [...own, ...weights.flatMap(([, , weight]) => about(dataset, weight, undefined))];
}

/** Reads the models that earlier runs, or other processes, have described. */
export class StoredModels {
  private readonly known = new Map<string, Version>();
  private versions = '';

  /** The first that describes a model counts. */
  constructor(private readonly datasets: () => readonly (Dataset | undefined)[]) {}

  /** Throws a `RangeError` if its description is damaged. */
  get(name: string): Version | undefined {
    const datasets = this.datasets().filter((dataset) => dataset !== undefined);
    const versions = datasets.map((dataset) => dataset.version(MODELS_GRAPH)).join();
    if (versions !== this.versions) this.known.clear();
    this.versions = versions;
    if (!this.known.has(name)) {
      const [found] = datasets.flatMap((dataset) => about(dataset, subjectOf(name), STATE));
      if (found !== undefined) this.known.set(name, readVersion(found[2].value));
    }
    return this.known.get(name);
  }
}

function about(dataset: Dataset, subject: Term, predicate: Term | undefined): Quad[] {
  const cursor = dataset.match({ subject, predicate, object: undefined, graph: MODELS_GRAPH });
  const quads: Quad[] = [];
  for (let quad = cursor.next(); quad !== undefined; quad = cursor.next()) quads.push(quad);
  return quads;
}

/** Anyone who can update the store may have written the text. */
function readVersion(text: string): Version {
  try {
    const version = JSON.parse(text) as Version;
    const { time, fit, accuracy, gate } = version;
    const { examples, batches, passed, error = 0, failed = 0 } = accuracy;
    const { gateError = 1, gateBatches = 1 } = gate;
    const numbers = [time, error, failed, gateError, gateBatches, ...fit.origin, ...fit.learnt, ...fit.initial];
    if (numbers.every(Number.isFinite) && [examples, batches, passed].every(Number.isSafeInteger)) {
      const size = whole(1, MOST_DEGREE).fits(fit.degree) ? monomials(fit.origin.length, fit.degree).length + 1 : -1;
      if (fit.learnt.length === size && fit.initial.length <= size) return version;
    }
  } catch {
    // Whatever is missing, it is the same fault.
  }
  throw new RangeError(`its qd:state in the graph <${MODELS_GRAPH.value}> is damaged`);
}
