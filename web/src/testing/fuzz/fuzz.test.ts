/** Seeded mutations of valid input, for each of our readers. docs/testing.md describes the longer run. */
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { testData } from "../vectors";
import { Fuzzer } from "./harness";

let fuzzer: Fuzzer;
beforeAll(async () => {
  fuzzer = await new Fuzzer().build();
});
afterAll(() => fuzzer.remove());

test.each([
  ["spins", { cpuMs: 200 }, /Over the cap cpuMs/],
  ["waits", { waitMs: 100 }, /Over the cap waitMs/],
  ["fillsTheHeap", { heapMib: 32 }, /memory limit/],
  ["fillsBuffers", { memoryMib: 32 }, /Over the cap memoryMib/],
  ["trustsALength", {}, /TypeError/],
])("a run fails on a reader that %s", async (name, caps, fault) => {
  await expect(fuzzer.run("planted", name, 30, caps)).rejects.toThrow(fault);
});

// The harness has its own caps, for each case.
describe("only named errors come out, within the caps", { timeout: 0 }, () => {
  const APPS = [
    "evernote",
    "joplin",
    "standardNotes",
    "keep",
    "simplenote",
    "notion",
    "markdown",
    "html",
    "ours",
  ];

  // The last column is an outcome that shows that the cases get somewhere.
  test.each([
    ["sealed", "boxes", 200, "DecryptionFailed"],
    ["sealed", "documents", 200, "accepted"],
    ["sealed", "keySets", 30, "DecryptionFailed"],
    ["sealed", "chunks", 40, "accepted"],
    ["sealed", "backups", 20, "DecryptionFailed"],
    ["sync", "pages", 200, "accepted"],
    ["sync", "vaults", 12, "accepted"],
    ...APPS.map((name) => ["imports", name, 12, "accepted"]),
    ["imports", "zip", 15, "accepted"],
    ["imports", "tar", 12, "in part"],
    ["imports", "insideABackup", 8, "accepted"],
  ])("%s: %s", async (group, name, count, outcome) => {
    expect(await fuzzer.run(group, name, count)).toHaveProperty([outcome]);
  });

  test.skipIf(!testData)("imports: the public samples", async () => {
    expect(await fuzzer.run("imports", "samples", 12)).toHaveProperty("accepted");
  });
});
