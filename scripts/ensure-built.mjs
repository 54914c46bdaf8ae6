// Lets `npm start` and `npm test` work alone in a fresh clone: installs when nothing is installed, then builds.
import { execSync } from 'node:child_process'
import { existsSync } from 'node:fs'

const root = new URL('..', import.meta.url)
const installed = existsSync(new URL('node_modules/typescript', root))

try {
  // `npm ci` builds through the `prepare` script.
  execSync(installed ? 'npm run --silent build' : 'npm ci --include=dev', { cwd: root, stdio: ['ignore', 2, 2] })
} catch (error) {
  process.exit(error.status ?? 1)
}
