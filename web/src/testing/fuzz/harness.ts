/** Runs a target in a worker, which is ended when a case takes too much memory or time. */
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { build } from "vite";

const [factor, seed = "0"] = (process.env.NOTES_TEST_FUZZ ?? "1").split(":");
const MIB = 2 ** 20;
const CAPS = {
  /** Processor time, so that a busy machine fails no case. */
  cpuMs: 5000,
  /** For a case that waits for something that never comes. */
  waitMs: 240_000,
  heapMib: 512,
  /** Growth during one case. It includes buffers, which are outside the heap. Argon2id may take 512. */
  memoryMib: 768,
};

const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
const usage = () => ({ cpuMs: cpuMs(), waitMs: Date.now(), memoryMib: process.memoryUsage.rss() / MIB });

export class Fuzzer {
  // Where the bundle finds its packages.
  readonly #folder = mkdtempSync(join(import.meta.dirname, "../../../node_modules/.fuzz-"));
  #worker;

  /** A worker cannot load our TypeScript as it is. */
  async build() {
    const ssr = join(import.meta.dirname, "worker.ts");
    const rolldownOptions = { output: { entryFileNames: "worker.mjs", chunkFileNames: "[name].mjs" } };
    const options = { ssr, outDir: this.#folder, copyPublicDir: false, rolldownOptions };
    await build({ configFile: false, logLevel: "error", build: options });
    return this;
  }

  async remove() {
    await this.#stop();
    rmSync(this.#folder, { recursive: true });
  }

  /** Rejects with one example of each fault. Gives how often each outcome came. */
  async run(group, name, shortCount, otherCaps = null) {
    const caps = { ...CAPS, ...otherCaps };
    const resourceLimits = { maxOldGenerationSizeMb: caps.heapMib };
    if (otherCaps) await this.#stop();
    this.#worker ??= new Worker(join(this.#folder, "worker.mjs"), { resourceLimits });
    const count = shortCount * Number(factor);
    let [present, start, watchdog] = ["Before the first case", null, undefined];
    try {
      const { outcomes, faults } = await new Promise((resolve, reject) => {
        this.#worker.on("error", reject).on("message", (message) => {
          if (message.begins) [present, start] = [message.begins, usage()];
          else resolve(message);
        });
        watchdog = setInterval(() => {
          const over =
            start && Object.entries(usage()).find(([kind, used]) => used - start[kind] > caps[kind]);
          if (over) reject(new Error(`Over the cap ${over[0]}`));
        }, 50);
        this.#worker.postMessage({ group, name, seed, count });
      }).catch(async (error) => {
        await this.#stop();
        return { faults: [`${error.stack}\n${present}`] };
      });
      if (process.env.NOTES_TEST_FUZZ) console.log(`${name}, ${count} cases:`, outcomes);
      if (faults.length) throw new Error(`With NOTES_TEST_FUZZ=${factor}:${seed}\n\n${faults.join("\n\n")}`);
      return outcomes;
    } finally {
      clearInterval(watchdog);
      this.#worker?.removeAllListeners("message").removeAllListeners("error");
    }
  }

  async #stop() {
    await this.#worker?.terminate();
    this.#worker = undefined;
  }
}
