/** Scanners read UTF-8. This tells other encodings from it, and converts them. */
import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { UsageError } from '../../engine/errors.ts';
import { isLineEnd } from './bytes.ts';

/** As many bytes as `encodingOfStart` looks at. */
export const TELLING_BYTES = 4;

/** What Python and Windows call encodings that the standard knows by other names. */
const OTHER_LABELS: ReadonlyMap<string, string> = new Map([
  ['utf-8-sig', 'utf-8'],
  ['utf16', 'utf-16'],
  ['utf16le', 'utf-16le'],
  ['utf-16-le', 'utf-16le'],
  ['utf-16-be', 'utf-16be'],
  ['latin-1', 'windows-1252'],
]);

/** The standard name for a label (https://encoding.spec.whatwg.org/#names-and-labels). */
export function encodingOfLabel(label: string): string {
  try {
    return new TextDecoder(OTHER_LABELS.get(label.toLowerCase()) ?? label).encoding;
  } catch {
    throw new UsageError(`unknown encoding "${label}"; give one such as utf-8, utf-16le, windows-1252 or shift_jis`);
  }
}

/** A byte-order mark outranks what was given. Without either, UTF-16 shows by the zeros in its first two letters. */
export function encodingOfStart(start: Buffer, given: string | undefined): string | undefined {
  const hex = start.toString('hex', 0, TELLING_BYTES);
  if (hex.startsWith('efbbbf')) return given && 'utf-8';
  if (/^fffe(?!0000)/.test(hex)) return 'utf-16le';
  if (hex.startsWith('feff')) return 'utf-16be';
  if (given !== undefined) return given;
  if (/^(?:(?!00)..00){2}/.test(hex)) return 'utf-16le';
  return /^(?:00(?!00)..){2}/.test(hex) ? 'utf-16be' : undefined;
}

/**
 * Reads lines that are not UTF-8 as Windows-1252, unless the first line beyond ASCII was UTF-8: they are then damaged,
 * and stay as they are for the scanner to reject.
 *
 * Invariant: the outcome depends on the lines and their order alone, not on how they are grouped into calls.
 */
export class WindowsFallback {
  private decoder: TextDecoder | undefined = undefined;
  settledAsUtf8 = false;

  get used(): boolean {
    return this.decoder !== undefined;
  }

  /** Takes whole lines. Undefined if they stay as they are. */
  convert(lines: Buffer): Buffer | undefined {
    if (this.settledAsUtf8) return undefined;
    const converted: Buffer[] = [];
    for (let start = 0, end = 0; start < lines.length; start = end) {
      while (!isLineEnd(lines[end++]));
      const line = lines.subarray(start, end);
      if (isUtf8(line)) {
        this.settledAsUtf8 = !this.used && !isAscii(line);
        if (this.settledAsUtf8) return undefined;
        converted.push(line);
      } else {
        this.decoder ??= new TextDecoder('windows-1252');
        // Without `stream`, some versions of Node take a short cut through Latin-1, which has no euro sign.
        converted.push(Buffer.from(this.decoder.decode(line, { stream: true })));
      }
    }
    return Buffer.concat(converted);
  }
}
