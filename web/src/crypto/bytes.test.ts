import { hex } from "@scure/base";
import { expect, test } from "vitest";
import { pack } from "./bytes";

test.each([
  ["", "00000000"],
  ["a\u007f", "00000002617f"],
  ["a\u0080é😀", "0000000961c280c3a9f09f9880"],
  [0, "000000080000000000000000"],
  [2 ** 53 - 2, "00000008001ffffffffffffe"],
])("%j packs as %s", (field, packed) => expect(hex.encode(pack(field))).toBe(packed));

test.each([-1, 1.5, 2 ** 53, Number.NaN])("%d is not packed as some other number", (field) =>
  expect(() => pack(field)).toThrow(RangeError),
);
