/** A button that puts a text on the clipboard, and says that it has. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

const COPIED_MS = 2000;

export function CopyButton({ label, text }: { label: string; text(): string }): VNode {
  const [isCopied, setIsCopied] = useState(false);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text());
      setIsCopied(true);
      setTimeout(() => setIsCopied(false), COPIED_MS);
    } catch {
      // A page that came over plain HTTP from another machine has no clipboard.
      prompt('Copy this', text());
    }
  };
  return (
    <button type="button" aria-live="polite" onClick={copy}>
      {isCopied ? 'Copied' : label}
    </button>
  );
}
