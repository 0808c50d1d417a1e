/** A pipe of records that is planned for before its first one comes, so that its site can say that it has had none. */
import type { Cursor, Source } from '../../engine/runtime/source.ts';

/** For the default mapping, whose plan does not depend on what the records show. */
export function silentPipe(source: Source): Source {
  return {
    ...source,
    describe: async () => ({ content: 'records' }),
    async open(context) {
      let cursor: Cursor | undefined;
      const opening = source.open(context);
      // It is awaited in `fill`. Until then its failure must not count as unhandled.
      opening.catch(() => {});
      return {
        next: () => cursor?.next(),
        async fill() {
          if (cursor !== undefined) return cursor.fill();
          cursor = await opening;
          return true;
        },
        close: async () => cursor?.close(),
      };
    },
  };
}
