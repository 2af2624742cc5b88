/** Runs Argon2id in a worker, so that the page never freezes. */
import type { Argon2Job } from "./argon2";
import type { Bytes } from "./bytes";
import { SpareWorker } from "./spare-worker";

const workers = new SpareWorker(
  () => new Worker(new URL("./argon2.worker.ts", import.meta.url), { type: "module" }),
);

/** Loads the worker while the user is still typing. */
export const prepareStretch = (): void => workers.prepare()?.postMessage("warm up");

export async function stretch(job: Argon2Job): Promise<Bytes> {
  if (import.meta.env.SSR) return (await import("./argon2")).argon2id(job);
  const worker = workers.take();
  try {
    return await new Promise<Bytes>((resolve, reject) => {
      worker.onmessage = (event: MessageEvent<Bytes>) => resolve(event.data);
      worker.onerror = () =>
        reject(
          new Error("This browser could not hash the password. It needs WebAssembly and 64 MB of memory."),
        );
      worker.postMessage(job, [job.password.buffer]);
    });
  } finally {
    // Ending the worker discards the memory that held the password.
    worker.terminate();
  }
}
