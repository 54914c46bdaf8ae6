// Joins the query worker's modules, some 150, into a few files: loading them one by one takes a sixth of a short query.
// They stay two folders deep, so `import.meta.url` finds the package's files from any module that is as deep in src/.
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const root = fileURLToPath(new URL('..', import.meta.url))
const outdir = join(root, 'dist/engine')

for (const file of readdirSync(outdir)) if (file.startsWith('worker-')) rmSync(join(outdir, file))

await build({
  entryPoints: [join(root, 'src/engine/worker.ts')],
  outdir,
  chunkNames: 'worker-[hash]',
  bundle: true,
  // What is imported on first use stays apart, so that a query does not load what only a sync needs.
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
})
