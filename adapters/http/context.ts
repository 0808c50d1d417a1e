/** What every group of routes is given. */
import type { FastifyInstance } from 'fastify';
import type { Access } from '../hub/access.ts';
import type { Hub } from '../hub/hub.ts';
import type { ServerSettings } from '../settings/server.ts';

export interface ServerContext {
  readonly hub: Hub;
  readonly settings: ServerSettings;
  readonly access: Access;
  /** The URL that the server's own IRIs start with. It ends in a slash, and is known once the server listens. */
  base(): string;
  /** Aborted when the server begins to stop, so that what stays open can end. */
  readonly stopping: AbortSignal;
}

/** Each group has a Fastify scope of its own. A request's body is a Buffer, whatever its type. */
export type Routes = (app: FastifyInstance, context: ServerContext) => void | Promise<void>;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The token that a route needs. By default GET and HEAD read, and the other methods write. */
    needs?: 'nothing' | 'read' | 'write';
  }
  interface FastifyRequest {
    /** For a route that finds in the request that it needs more than it has declared. Throws the refusal. */
    require(right: 'read' | 'write'): void;
    /** For a route that needs `nothing`, and has more to tell those who may read. */
    mayRead(): boolean;
  }
}
