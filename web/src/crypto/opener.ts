import type { Doc } from "./document";
import { type OpenJob, openMany } from "./open-many";
import { SpareWorker } from "./spare-worker";

/** Fewer are opened sooner than a worker starts. */
const WORTH_A_WORKER = 200;
/** A worker can die without a word. */
const PATIENCE_MS = 10_000;

const workers = new SpareWorker(
  () => new Worker(new URL("./open-many.worker.ts", import.meta.url), { type: "module" }),
);

export const prepareOpener = (): void => void workers.prepare();

/** Opens many items in a worker, while the page takes in the ones before. What it leaves out, the caller opens. */
export class Opener {
  #worker: Worker | undefined;
  #closed = false;
  #giveUp = () => {};
  readonly #gone = new Promise<[]>((resolve) => {
    this.#giveUp = () => resolve([]);
  });

  async open(job: OpenJob): Promise<(Doc | null)[]> {
    if (this.#closed || job.items.filter(({ content }) => content).length < WORTH_A_WORKER) return [];
    if (import.meta.env.SSR) return openMany(job);
    this.#worker ??= workers.take();
    this.#worker.onerror = this.#giveUp;
    const { port1, port2 } = new MessageChannel();
    this.#worker.postMessage(job, [port2]);
    const reply = new Promise<(Doc | null)[]>((resolve) => {
      port1.onmessage = ({ data }) => resolve(data);
      port1.onmessageerror = () => resolve([]);
    });
    const timer = setTimeout(this.#giveUp, PATIENCE_MS);
    return Promise.race([reply, this.#gone]).finally(() => {
      clearTimeout(timer);
      port1.close();
    });
  }

  /** Ending the worker discards the memory that held the key and the text. */
  close(): void {
    this.#worker?.terminate();
    this.#giveUp();
    this.#closed = true;
  }
}
