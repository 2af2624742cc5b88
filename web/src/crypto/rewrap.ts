import { type Bytes, concat } from "./bytes";
import { type OnProgress, RECORD_BYTES, type RewrapJob, rewrapRecords } from "./rewrap-records";

const RECORDS_A_WORKER = 3000;
const MOST_WORKERS = 4;

async function inWorker(job: RewrapJob, onProgress: OnProgress): Promise<Bytes> {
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

/** Re-wraps in workers, so that the user can go on writing. */
export async function rewrap({ records, ...keys }: RewrapJob, onProgress: OnProgress): Promise<Bytes> {
  const total = Math.floor(records.length / RECORD_BYTES);
  const workers =
    Math.min(MOST_WORKERS, navigator.hardwareConcurrency, Math.ceil(total / RECORDS_A_WORKER)) || 1;
  const share = Math.ceil(total / workers) * RECORD_BYTES;
  const done = new Array<number>(workers).fill(0);
  const parts = done.map((_, part) =>
    (import.meta.env.SSR ? rewrapRecords : inWorker)(
      { ...keys, records: records.slice(part * share, (part + 1) * share) },
      (count) => {
        done[part] = count;
        onProgress(
          done.reduce((sum, each) => sum + each),
          total,
        );
      },
    ),
  );
  return concat(...(await Promise.all(parts)));
}
