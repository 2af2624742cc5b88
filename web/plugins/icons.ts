/** Draws the home-screen icons from icon.svg, because phones want PNG. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import type { Plugin } from "vite";

export function icons(): Plugin {
  return {
    name: "icons",
    apply: "build",
    async generateBundle() {
      await initWasm(readFileSync(createRequire(import.meta.url).resolve("@resvg/resvg-wasm/index_bg.wasm")));
      const seal = readFileSync(new URL("../public/icon.svg", import.meta.url), "utf8");
      // A launcher cuts its own shape out of this one, and spares only the middle.
      const padded = seal.replace('viewBox="0 0 64 64"', 'viewBox="-14 -14 92 92"');
      const draw = (fileName: string, svg: string, value: number, background?: string) => {
        const source = new Resvg(svg, { fitTo: { mode: "width", value }, background }).render().asPng();
        this.emitFile({ type: "asset", fileName, source });
      };
      draw("icon-192.png", seal, 192);
      draw("icon-512.png", seal, 512);
      draw("icon-maskable.png", padded, 512, "#faf8f4");
      draw("apple-touch-icon.png", padded, 180, "#faf8f4");
    },
  };
}
