/** Runs Argon2id in a worker, so that the page never freezes. */
import type { Argon2Job } from "./argon2";
import type { Bytes } from "./bytes";

let spare: Worker | null = null;

function startWorker(): Worker {
  return new Worker(new URL("./argon2.worker.ts", import.meta.url), { type: "module" });
}

/** Loads the worker while the user is still typing. */
export function prepareStretch(): void {
  if (spare) return;
  spare = startWorker();
  spare.postMessage("warm up");
  spare.onerror = () => {
    spare = null;
  };
}

export async function stretch(job: Argon2Job): Promise<Bytes> {
  if (import.meta.env.SSR) return (await import("./argon2")).argon2id(job);
  const worker = spare ?? startWorker();
  spare = null;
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
