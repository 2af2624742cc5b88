import { type Bytes, pack, unpack } from "./bytes";
import { type Doc, readDocument } from "./document";
import type { Address } from "./items";
import type { VaultKey } from "./key-set";
import { type OpenJob, openMany } from "./open-many";
import { fromPaddedJson } from "./padding";
import { SpareWorker } from "./spare-worker";

type Sealed = Address & { wrappedKey: Bytes | null; content: Bytes | null };

/** Fewer are opened sooner than a worker starts. */
const WORTH_A_WORKER = 200;
/** A worker can die without a word. */
const PATIENCE_MS = 10_000;
const NOTHING = new Uint8Array();

const workers = new SpareWorker(
  () => new Worker(new URL("./open-many.worker.ts", import.meta.url), { type: "module" }),
);

export const prepareOpener = (): void => void workers.prepare();

function boxesOf({ kind, wrappedKey, content }: Sealed): Bytes[] {
  return wrappedKey && content && (kind === "note" || kind === "folder")
    ? [wrappedKey, content]
    : [NOTHING, NOTHING];
}

function documentOf(padded: Bytes): Doc | null {
  try {
    return padded.length ? readDocument(fromPaddedJson(padded)) : null;
  } catch {
    return null;
  }
}

/** Opens many items in a worker, while the page takes in the ones before. */
export class Opener {
  #worker: Worker | undefined;
  #closed = false;
  readonly #waiting = new Set<() => void>();

  /** In the items' order. Any may be left out, such as a tombstone: the caller opens those, or learns why not. */
  async open(key: VaultKey, items: Sealed[]): Promise<(Doc | null)[]> {
    if (this.#closed || items.filter(({ content }) => content).length < WORTH_A_WORKER) return [];
    const addresses = items.map(({ id, kind, revision }) => ({ id, kind, revision }));
    const job = { key, addresses, boxes: pack(...items.flatMap(boxesOf)) };
    return unpack(await (import.meta.env.SSR ? openMany(job) : this.inWorker(job))).map(documentOf);
  }

  /** Ending the worker discards the memory that held the key and the text. */
  close(): void {
    this.#closed = true;
    this.#worker?.terminate();
    for (const giveUp of this.#waiting) giveUp();
  }

  private inWorker(job: OpenJob): Promise<Bytes> {
    this.#worker ??= workers.take();
    this.#worker.onerror = () => this.close();
    const { port1, port2 } = new MessageChannel();
    this.#worker.postMessage(job, [port2, job.boxes.buffer]);
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.close(), PATIENCE_MS);
      const end = (documents = NOTHING) => {
        clearTimeout(timer);
        port1.close();
        this.#waiting.delete(end);
        resolve(documents);
      };
      this.#waiting.add(end);
      port1.onmessage = ({ data }) => end(data);
    });
  }
}
