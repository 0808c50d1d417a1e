/**
 * Holds what a request registers to the places that the operator allows.
 *
 * Invariant: a place is checked before anything looks at it. `Access` alone says which are allowed.
 */

import { lstatSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Place, UsageError } from '../../engine/errors.ts';
import { presentLocations } from '../file/locations.ts';
import { tlsPathsIn } from '../message/server-url.ts';
import { STORE, type StreamDescription, type Target } from '../pipeline/description.ts';
import { pathOf, pathsIn, STANDARD, schemeOf, within } from '../pipeline/locations.ts';
import { isVocabulary } from '../rdf/vocabularies.ts';
import type { ReasoningSettings } from '../settings/reasoning.ts';
import { type Access, Forbidden, roams } from './access.ts';
import { Conflict } from './entry.ts';

export class Confinement {
  constructor(
    private readonly access: Access,
    /** What relative paths start from. */
    private readonly directory: string,
  ) {}

  /** A URL, or a path as seen from the working directory. */
  check(location: string, at?: Place): void {
    this.access.check(location, at);
    for (const file of tlsPathsIn(location)) this.check(resolve(this.directory, file), at);
  }

  /** A location that may be a pattern. */
  checkInput(location: string, at?: Place, directory = this.directory): void {
    this.check(location === STANDARD ? location : within(directory, location), at);
    if (schemeOf(location) !== 'file') return;
    const path = pathOf(location);
    // As it is written, since making it absolute takes ".." off.
    if (roams(path))
      throw new Forbidden('a pattern in a request may have no braces, backslash or ".."; list the files', at);
    for (const found of presentLocations(path, directory)) {
      if (!this.access.allows(found.path))
        throw new Forbidden(`${location} matches a file that a request may not reach`, at);
    }
  }

  /** The stream, with the checks that can only be made as its mapping and data are read. */
  stream(stream: StreamDescription): StreamDescription {
    const { from, mapping, mappingText, contexts = [], at } = stream;
    for (const location of from) {
      if (location !== 'http' && /^\s*https?[\s.:]*$/i.test(location))
        throw new UsageError(`"from" of a stream that takes pushes is "http", not "${location}"`, at);
      if (location !== 'http' && schemeOf(location) !== STORE) this.checkInput(location, at);
    }
    if (mapping !== undefined && mappingText === undefined) this.check(mapping, at);
    // With no file, the rule is its URL.
    for (const rule of contexts) {
      const equals = rule.lastIndexOf('=');
      this.check(equals < 0 ? rule : resolve(this.directory, rule.slice(equals + 1)), at);
    }
    return {
      ...stream,
      to: this.targets(stream.to),
      checkTable: (location, directory, place) => this.checkInput(location, place, directory),
      checkContext: (url) => this.access.check(url),
    };
  }

  reasoning({ ontology = [], rules = [] }: ReasoningSettings = {}, at?: Place): void {
    for (const location of ontology) if (!isVocabulary(location)) this.checkInput(location, at, '.');
    for (const path of rules) this.check(path, at);
  }

  /** Paths are made absolute, so that the file which is opened is the one that was checked. */
  targets(targets: readonly Target[] | undefined): Target[] | undefined {
    return targets?.map(({ location, at }) => {
      if (location === STORE) return { location, at };
      this.check(location, at);
      return { location: schemeOf(location) === 'file' ? resolve(pathOf(location)) : location, at };
    });
  }

  /** An output replaces its file, so a request may name only a new one, or one that its predecessor wrote. */
  refuseExisting(targets: readonly Target[], earlier: readonly string[]): void {
    const own = pathsIn(earlier).map((path) => resolve(this.directory, path));
    for (const { location, at } of targets) {
      if (location === STORE || schemeOf(location) !== 'file' || own.includes(location)) continue;
      if (exists(location))
        throw new Conflict(`${location} exists, and a request may replace no file; write to a new one`, at);
    }
  }
}

/** A link that leads nowhere exists too. */
function exists(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch {
    return false;
  }
}
