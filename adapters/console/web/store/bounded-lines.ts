/** The first lines of an answer that may have no end. The rest is never read, which also stops the server's work. */

export interface Lines {
  readonly lines: string[];
  readonly isCut: boolean;
}

export async function readLines(
  body: ReadableStream<Uint8Array>,
  mostLines: number,
  mostBytes: number,
): Promise<Lines> {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  const lines: string[] = [];
  let [rest, bytes] = ['', 0];
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    bytes += piece.value.length;
    const parts = decoder.decode(piece.value, { stream: true }).split('\n');
    parts[0] = rest + parts[0];
    rest = parts.pop() as string;
    for (const line of parts) lines.push(line);
    if (lines.length > mostLines || bytes > mostBytes) {
      await reader.cancel();
      return { lines: lines.slice(0, mostLines), isCut: true };
    }
  }
  return { lines: rest === '' ? lines : [...lines, rest], isCut: false };
}
