/**
 * What a query's text says, without its comments, its layout and the case of its keywords.
 *
 * It is made of tokens, and not of the algebra, which a release may rearrange.
 * Invariant: checkpoints, sites and the IRIs of reports know a query by it, so a text's stays the same in every release.
 */
import { SourceText } from './source-text.ts';
import { Scanner } from './syntax/scanner.ts';
import { endOfText } from './syntax/tokens.ts';

/** The tokens, with a blank between each two. Throws a `UsageError` if the text cannot be cut into tokens. */
export function wordingOf(text: string): string {
  // Copying a file between systems changes its line ends, those in long strings too.
  const source = new SourceText(text.replaceAll('\r\n', '\n'), undefined);
  const scanner = new Scanner(source);
  const words: string[] = [];
  for (let token = scanner.next(); token.tokenType !== endOfText; token = scanner.next()) {
    const { image, startOffset, endOffset } = token;
    // With their escapes decoded, one string or IRI could pass for two.
    words.push(/^["'<]/.test(image) ? source.text.slice(startOffset, endOffset + 1) : image);
  }
  return words.join(' ');
}
