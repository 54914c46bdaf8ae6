// Runs after tsc. Node takes about 2 ms to load each module, which was a third of a command-line query. So the command
// and the query worker are replaced by bundles. The library stays as tsc wrote it.
import { chmodSync, readdirSync, rmSync } from 'node:fs'
import { build } from 'esbuild'

const common = { bundle: true, format: 'esm', platform: 'node', target: 'node20', packages: 'external' }

// Every chunk is two folders below the root, as is each source that finds the package's files by its own URL.
for (const name of readdirSync('dist/cli')) rmSync(`dist/cli/${name}`, { recursive: true })
await Promise.all([
  build({ ...common, entryPoints: ['src/cli/main.ts'], outdir: 'dist/cli', splitting: true }),
  build({ ...common, entryPoints: ['src/engine/worker.ts'], outfile: 'dist/engine/worker.js' }),
])
chmodSync('dist/cli/main.js', 0o755)
