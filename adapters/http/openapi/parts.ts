/** What the groups' OpenAPI path items share. */

/** Path items by their template, such as `/streams/{name}`. */
export type Paths = Readonly<Record<string, object>>;

export const NAME_PARAMETER = { name: 'name', in: 'path', required: true, schema: { type: 'string' } };

export const SCHEMAS = {
  Problem: {
    type: 'object',
    required: ['title', 'status', 'detail'],
    properties: {
      title: { type: 'string' },
      status: { type: 'integer' },
      detail: { type: 'string' },
      line: { type: 'integer' },
      column: { type: 'integer' },
    },
  },
};

/** A response with an error status. */
export function problem(description: string): object {
  return { description, content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } } };
}
