/** Checks a document against the pipeline's schema, and words the first fault for the file's author. */
import type { z } from 'zod';
import { UsageError } from '../../engine/errors.ts';
import { adviseOnName } from '../settings/unknown-name.ts';
import { keysAt, PIPELINE_SCHEMA, type PipelineFile } from './schema.ts';
import type { Placed } from './yaml-document.ts';

export function checkPipeline(document: Placed): PipelineFile {
  const result = PIPELINE_SCHEMA.safeParse(document.value, { reportInput: true });
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key is also a missing one, and the spelling is the cause.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const { path } = issue;
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    const advice = adviseOnName(key, keysAt(path), 'keys');
    throw new UsageError(`unknown key "${key}" in ${nameOf(path)}; ${advice}`, document.placeOf([...path, key], 'key'));
  }
  const missing = issue.input === undefined && path.length > 0;
  const reason = missing
    ? `${nameOf(path.slice(0, -1))} needs "${String(path.at(-1))}"`
    : `${nameOf(path)} ${demandOf(issue)}`;
  throw new UsageError(reason, document.placeOf(path));
}

function nameOf(path: readonly PropertyKey[]): string {
  return path.length === 0 ? 'the pipeline' : path.join('.');
}

function demandOf(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return issue.expected === 'string' ? 'must be a text' : 'must be a map of keys to values';
    case 'too_small':
      return 'must not be empty';
    default:
      return issue.message;
  }
}
