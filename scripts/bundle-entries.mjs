// Joins the modules of the command and of its query worker, over 100 each, into a few files: loading them one by one
// takes a sixth of a short command. They stay two folders deep, so `import.meta.url` finds the package's files from any
// module that is as deep in src/.
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const root = fileURLToPath(new URL('..', import.meta.url))
const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

for (const entry of ['engine/worker', 'cli/main']) {
  const outdir = join(root, 'dist', dirname(entry))
  const prefix = `${basename(entry)}-`
  for (const file of readdirSync(outdir)) if (file.startsWith(prefix)) rmSync(join(outdir, file))

  await build({
    entryPoints: [join(root, `src/${entry}.ts`)],
    outdir,
    chunkNames: `${prefix}[hash]`,
    bundle: true,
    // What is imported on first use stays apart, so that a query does not load what only a sync needs.
    splitting: true,
    external: Object.keys({ ...dependencies, ...optionalDependencies }),
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'warning',
  })
}
