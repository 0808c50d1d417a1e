/** A text editor with colours, and a refusal underlined at its place. Tab is left to the browser, so it leaves. */
import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, indentOnInput, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { turtle } from '@codemirror/legacy-modes/mode/turtle';
import { yaml } from '@codemirror/legacy-modes/mode/yaml';
import { setDiagnostics } from '@codemirror/lint';
import { Annotation, Compartment, type Extension } from '@codemirror/state';
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { completion } from './completion.ts';
import { markOf, type Placed } from './problem-mark.ts';
import { sparqlTokens } from './sparql-tokens.ts';
import './editor.css';

const SPARQL = StreamLanguage.define(sparqlTokens);

const LANGUAGES = {
  sparql: [SPARQL, completion(false)],
  /** SPARQL with the stream dialects. */
  continuous: [SPARQL, completion(true)],
  turtle: StreamLanguage.define(turtle),
  yaml: StreamLanguage.define(yaml),
  text: [],
} satisfies Record<string, Extension>;

export interface EditorProps {
  readonly language: keyof typeof LANGUAGES;
  readonly value: string;
  readonly label: string;
  /** It is underlined if it has a line. The page shows its message. */
  readonly problem?: Placed;
  onChange(value: string): void;
  /** On Ctrl+Enter or ⌘+Enter. */
  onRun?(): void;
}

/** Marks a change that the page has made, and so need not be told of. */
const GIVEN = Annotation.define<boolean>();

/** A page sets its height with `--editor-least` and `--editor-most`. */
export function Editor(props: EditorProps): VNode {
  const { language, value, label, problem } = props;
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const latest = useRef(props);
  latest.current = props;
  const kind = useMemo(() => new Compartment(), []);

  useLayoutEffect(() => {
    const extensions = [kind.of([]), common(() => latest.current)];
    view.current = new EditorView({ parent: parent.current as HTMLElement, doc: value, extensions });
    return () => view.current?.destroy();
  }, []);
  useLayoutEffect(() => {
    const named = EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' });
    view.current?.dispatch({ effects: kind.reconfigure([LANGUAGES[language], named]) });
  }, [language, label]);
  useLayoutEffect(() => {
    const { state, dispatch } = view.current as EditorView;
    const insert = state.toText(value);
    if (!insert.eq(state.doc))
      dispatch({ changes: { from: 0, to: state.doc.length, insert }, annotations: GIVEN.of(true) });
  }, [value]);
  useLayoutEffect(() => {
    const { state, dispatch } = view.current as EditorView;
    const mark = problem && markOf(state.doc, problem);
    dispatch(setDiagnostics(state, mark ? [mark] : []));
  }, [problem]);
  return <div class="editor" ref={parent} />;
}

function common(props: () => EditorProps): Extension {
  const run = (): boolean => {
    props().onRun?.();
    return true;
  };
  return [
    EditorView.cspNonce.of(document.querySelector<HTMLElement>('link[rel=stylesheet]')?.nonce ?? ''),
    EditorView.lineWrapping,
    EditorView.domEventHandlers({ beforeinput: typeOver }),
    lineNumbers(),
    highlightSpecialChars(),
    history(),
    indentOnInput(),
    bracketMatching(),
    closeBrackets(),
    syntaxHighlighting(classHighlighter),
    keymap.of([{ key: 'Mod-Enter', run }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
    EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.some((one) => one.annotation(GIVEN))) props().onChange(state.doc.toString());
    }),
  ];
}

/** Left to itself, Chromium gives text that replaces a coloured selection an inline style, which the policy forbids. */
function typeOver({ inputType, data, isComposing }: InputEvent, view: EditorView): boolean {
  const { state } = view;
  const { from, to } = state.selection.main;
  if (inputType !== 'insertText' || data === null || isComposing || from === to) return false;
  const plain = () => state.update(state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
  if (!state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, data, plain)))
    view.dispatch(plain());
  return true;
}
