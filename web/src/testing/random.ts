import { createHash } from "node:crypto";

/** Seeded, so that a failing run can be repeated. */
export function seeded(seed) {
  let count = 0;
  const next = () => createHash("sha256").update(`${seed}/${count++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (limit) => Math.floor(next() * limit);
  return { below, chance: (odds) => next() < odds, pick: (list) => list[below(list.length)] };
}
