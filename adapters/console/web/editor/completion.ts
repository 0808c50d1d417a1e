/** The suggestions as CodeMirror's completion. Enter takes one, and Ctrl+Space asks for them. */
import {
  autocompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
  pickedCompletion,
} from '@codemirror/autocomplete';
import { syntaxTree } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { type Suggestion, suggest } from './suggestions.ts';
import { vocabularyFor } from './vocabulary.ts';

export function completion(isContinuous: boolean): Extension {
  const source = async ({ state, pos, explicit }: CompletionContext): Promise<CompletionResult | null> => {
    if (['comment', 'string'].includes(syntaxTree(state).resolveInner(pos, -1).name)) return null;
    const text = state.doc.toString();
    const { from, suggestions } = suggest(text, pos, await vocabularyFor(text, isContinuous), isContinuous);
    const word = text.slice(from, pos);
    // After a word that is whole, Enter should start a line.
    const isWhole =
      word === 'a' ||
      (!word.endsWith(':') && suggestions.some(({ label }) => label.toLowerCase() === word.toLowerCase()));
    if (!explicit && (word === '' || isWhole)) return null;
    return { from, options: suggestions.map(completionOf) };
  };
  return autocompletion({ override: [source], icons: false, activateOnCompletion: ({ label }) => label.endsWith(':') });
}

function completionOf({ label, detail, boost, isCalled, declaration = '' }: Suggestion): Completion {
  const apply: Completion['apply'] = (view, picked, from, to) => {
    const rest = view.state.sliceDoc(to, view.state.doc.lineAt(to).to);
    const closing = label.endsWith('>') ? (/^[^\s<>]*>/.exec(rest)?.[0].length ?? 0) : 0;
    const brackets = isCalled && !rest.startsWith('(', closing) ? '()' : '';
    view.dispatch({
      changes: [
        { from: 0, insert: declaration },
        { from, to: to + closing, insert: label + brackets },
      ],
      selection: { anchor: declaration.length + from + label.length + brackets.length / 2 },
      annotations: pickedCompletion.of(picked),
      userEvent: 'input.complete',
      scrollIntoView: true,
    });
  };
  return { label, detail, boost, apply };
}
