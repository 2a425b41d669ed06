import { build } from "esbuild";

const shared = { bundle: true, minify: true, target: "es2022", outdir: process.argv[2] };

await build({
  ...shared,
  entryPoints: ["src/widget.ts", "src/starter.ts", "src/widget.css"],
  format: "esm",
});
await build({ ...shared, entryPoints: ["src/page.ts"], format: "iife" });
