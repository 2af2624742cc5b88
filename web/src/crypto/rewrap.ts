import type { Bytes } from "./bytes";
import type { OnProgress, RewrapJob } from "./rewrap-records";

/** Re-wraps in a worker, so that the user can go on writing. */
export async function rewrap(job: RewrapJob, onProgress: OnProgress): Promise<Bytes> {
  if (import.meta.env.SSR) return (await import("./rewrap-records")).rewrapRecords(job, onProgress);
  const worker = new Worker(new URL("./rewrap.worker.ts", import.meta.url), { type: "module" });
  try {
    return await new Promise<Bytes>((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<Bytes | [number, number]>) =>
        Array.isArray(data) ? onProgress(...data) : resolve(data);
      worker.onerror = () =>
        reject(new Error("This browser could not re-wrap the keys. Nothing was changed."));
      worker.postMessage(job);
    });
  } finally {
    worker.terminate();
  }
}
