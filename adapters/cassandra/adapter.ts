/** The location cassandra:, a table that the rows of a SELECT, or the fields of a stream's records, go to. */
import { UsageError } from '../../engine/errors.ts';
import { Outbox } from '../message/outbox.ts';
import { ServerUrl } from '../message/server-url.ts';
import type { Adapter, Writer } from '../pipeline/adapter.ts';
import { NAMES } from '../settings/kinds.ts';
import { elementReports } from './element-reports.ts';
import { settingsOf } from './settings.ts';
import { TableCarrier } from './table-carrier.ts';

export const CASSANDRA_ADAPTER: Adapter = {
  source({ at }) {
    throw new UsageError('a stream cannot be read from Cassandra; only results can go there', at);
  },

  destination(target, context) {
    const server = new ServerUrl(target.location, target.at);
    const fields = server.option('fields', NAMES);
    if (fields !== undefined && context.writers.every(({ shape }) => shape !== undefined))
      throw server.fault('"fields" is for a stream; a query has a column for each variable');
    const columnsOf = ({ name, shape }: Writer): readonly string[] => {
      const columns = shape === undefined ? fields : shape.form !== 'graph' && shape.variables;
      if (columns) return columns;
      const advice = shape === undefined ? 'name its columns, as in fields=sensor,value, or send the table' : 'send it';
      throw server.fault(`"${name}" gives RDF, and a table takes rows; ${advice} the results of a SELECT`);
    };
    const queries = new Map(context.writers.map((writer) => [writer.name, columnsOf(writer)]));
    const settings = settingsOf(server, [...queries.values()], context.pipeline.directory);
    const outbox = new Outbox(new TableCarrier(server, settings, queries, context.warn), context, {
      batch: settings.batch,
    });
    return {
      reports: () => outbox.sink((report) => report.rows.map((_, index) => ({ report, index }))),
      elements(name) {
        const reportOf = elementReports(queries.get(name) as readonly string[]);
        return outbox.sink((element) => [{ report: reportOf(element), index: 0 }]);
      },
    };
  },
};
