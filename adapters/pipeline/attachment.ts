/** A pipeline's streams and queries in the form that an engine takes, with their destinations. */

import type { Attachment } from '../../engine/runtime/engine.ts';
import type { QueryOptions, StreamOptions } from '../../engine/runtime/options.ts';
import type { Report, Sink } from '../../engine/runtime/sink.ts';
import { labelScopeOf } from '../edge/label-scope.ts';
import { lacksWarning } from '../edge/lacks-warning.ts';
import type { Surroundings } from './adapter.ts';
import type { Pipeline, QueryDescription } from './description.ts';
import { connect } from './destinations.ts';
import { warningSink } from './inconsistencies.ts';

export function attachmentOf(
  pipeline: Pipeline,
  streams: readonly StreamOptions[],
  surroundings: Surroundings,
  onReport: Sink<Report>['write'] | undefined,
): Attachment {
  return {
    streams,
    queries: pipeline.queries.map((description) => {
      const { site, query } = description;
      const merges = streams.some(({ name, source }) => name === query.windows[0].stream && source.sites);
      return { ...queryOptionsOf(description), sharesSubjects: site?.disjoint === false && !merges };
    }),
    connect(added) {
      for (const [i, handle] of added.queries.entries()) {
        const { accompanies, site } = pipeline.queries[i];
        for (const warning of handle.query.warnings) surroundings.warn(warning);
        if (accompanies !== undefined) handle.to(warningSink(accompanies, surroundings.warn));
        else if (onReport !== undefined && site === undefined) handle.to({ write: onReport });
        if (streams.some(({ source }) => source.sites)) handle.to(lacksWarning(surroundings.warn));
      }
      return connect(added, pipeline, surroundings);
    },
  };
}

export function queryOptionsOf(description: QueryDescription): QueryOptions {
  const { name, query, origin, reportEmpty, keyExpiry, reasoning, accompanies, site, givenBy } = description;
  return {
    name,
    text: query.text,
    file: query.file,
    origin,
    reportEmpty,
    keyExpiry,
    reasoning,
    summariseEvery: site?.every,
    site: site?.name,
    labelScope: site && labelScopeOf(site),
    givenBy,
    findsInconsistencies: accompanies !== undefined,
  };
}
