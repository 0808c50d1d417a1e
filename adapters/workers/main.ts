/** What a worker thread runs: it loads the users' functions, and then does what the pool asks. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { loadFunctions } from '../pipeline/functions.ts';
import { BorrowedShelf } from './borrowed-shelf.ts';
import { CallSites } from './call-sites.ts';
import { type FromThread, type Parsing, packError, type ThreadSetup, type ToThread } from './messages.ts';
import type { ParcelReader } from './parsing/parcel-reader.ts';

const setup = workerData as ThreadSetup;
const port = parentPort as MessagePort;
const send = (message: FromThread): void => port.postMessage(message);
const sites = new CallSites(await loadFunctions(setup.modules, () => {}));

const readers = new Map<number, ParcelReader>();
let parsing = Promise.resolve();

async function parse({ stream, request }: Parsing): Promise<void> {
  if (request === undefined) return void readers.delete(stream);
  const reader = readers.get(stream) ?? new (await import('./parsing/parcel-reader.ts')).ParcelReader(request);
  readers.set(stream, reader);
  send({ kind: 'parsed', reply: await reader.read(request) });
}

function answer(message: ToThread): FromThread | undefined {
  switch (message.kind) {
    case 'open':
      return void sites.open(message);
    case 'close':
      return void sites.close(message.site);
    case 'parse':
      parsing = parsing
        .then(() => parse(message))
        .catch((thrown) => send({ kind: 'failed', error: packError(thrown) }));
      return undefined;
    case 'calls': {
      const started = performance.now();
      const results = sites.call(message.cells);
      return { kind: 'results', ...results, milliseconds: performance.now() - started, bytes: sites.growth() };
    }
    case 'load': {
      const shelf = message.shelved ? new BorrowedShelf(setup, send, new Set()) : undefined;
      for (const [site, text] of message.entries) sites.load(site, text, shelf);
      return { kind: 'loaded', bytes: sites.growth() };
    }
    case 'save': {
      const shelf = message.held && new BorrowedShelf(setup, send, new Set(message.held));
      return { kind: 'saved', sites: sites.save(shelf), kept: shelf?.kept ?? [] };
    }
  }
}

port.on('message', (message: ToThread) => {
  try {
    const reply = answer(message);
    if (reply !== undefined) send(reply);
  } catch (thrown) {
    send({ kind: 'failed', error: packError(thrown) });
  }
});
