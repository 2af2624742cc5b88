/** Protocol 4.6. */
import { hex } from "@scure/base";
import { BOX_OVERHEAD } from "./box";
import type { Bytes } from "./bytes";
import { isUnreadable } from "./errors";
import { rewrapKey } from "./items";
import type { VaultKey } from "./key-set";

const ID_BYTES = 16;
export const RECORD_BYTES = ID_BYTES + BOX_OVERHEAD + 32;
const RECORDS_AT_ONCE = 500;

export interface RewrapJob {
  from: VaultKey;
  to: VaultKey;
  records: Bytes;
}

export type OnProgress = (done: number, total: number) => void;

export async function rewrapRecords(
  { from, to, records }: RewrapJob,
  onProgress: OnProgress,
): Promise<Bytes> {
  const rewrapped = records.slice();
  const total = Math.floor(records.length / RECORD_BYTES);
  async function rewrap(index: number): Promise<void> {
    const record = rewrapped.subarray(index * RECORD_BYTES, (index + 1) * RECORD_BYTES);
    try {
      record.set(
        await rewrapKey(from, to, hex.encode(record.subarray(0, ID_BYTES)), record.subarray(ID_BYTES)),
        ID_BYTES,
      );
    } catch (error) {
      // One damaged key must not keep all the others from being rotated.
      if (!isUnreadable(error)) throw error;
    }
  }
  for (let done = 0; done < total; done += RECORDS_AT_ONCE) {
    onProgress(done, total);
    await Promise.all(
      Array.from({ length: Math.min(RECORDS_AT_ONCE, total - done) }, (_, offset) => rewrap(done + offset)),
    );
  }
  return rewrapped;
}
