/** Faults that a run must not let through. */
import { mutatedBytes } from "./mutations";

const planted = (attempt) => () => ({ make: (random) => mutatedBytes(random, [3, 1, 2, 3]), attempt });

function hoard(piece) {
  for (const held = []; held.length < 500; ) held.push(piece());
  return new Promise(() => {});
}

export const spins = planted(() => /^(a+)+$/.test(`${"a".repeat(64)}b`));
export const waits = planted(() => new Promise(() => {}));
export const fillsTheHeap = planted(() => hoard(() => new Array(2 ** 16).fill(0.5)));
export const fillsBuffers = planted(() => hoard(() => Buffer.alloc(2 ** 18, 1)));
export const trustsALength = planted((bytes) => void bytes[bytes[0]].toString());
