// What `npm start` runs: the command line, on the packaged sample, with no network.
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

const cli = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url))
// Not the default store, so that the sample never mixes with a real network's data.
const store = '.stakegraph-sample'

function stakegraph(...args) {
  console.log(`\n$ npx stakegraph ${args.join(' ')} --store ${store}`)
  const { status } = spawnSync(process.execPath, [cli, ...args, '--store', store], { stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}

console.log('The sample is a graph about programming languages, recorded from the real contracts on a local chain.')
stakegraph('sync', 'sample')
stakegraph('query', 'contested-claims', '--limit', '8')
console.log(`
To sync Intuition's mainnet into ./.stakegraph (Ctrl-C stops it, and the same command continues):
  npx stakegraph sync intuition
  npx stakegraph query top-claims

New here? The guide goes on from this point, and takes ten minutes: docs/guide.md`)
