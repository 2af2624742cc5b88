import { defineConfig } from "vite";

export default defineConfig({
  build: {
    emptyOutDir: true,
    target: "es2023",
    chunkSizeWarningLimit: 1024,
    rolldownOptions: {
      input: ["bench/index.html", "bench/probe.ts"],
      output: { entryFileNames: "[name].js" },
    },
  },
  worker: { format: "es" },
});
