// Copies the few parts of valibot that are used into dist/options.js: importing all of it costs every command 10 ms.
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url))

await build({
  entryPoints: [path('src/options.ts')],
  outfile: path('dist/options.js'),
  bundle: true,
  // Our own modules stay apart, so that there is one StakegraphError.
  external: ['./errors.js', './option-names.js'],
  banner: { js: `/* Holds parts of valibot.\n\n${readFileSync(path('node_modules/valibot/LICENSE.md'), 'utf8')}*/` },
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
})
