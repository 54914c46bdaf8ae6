// Runs once before the suite. Packing rebuilds dist/, which must not happen while a test runs from it.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export default function pack({ config, provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'stakegraph-pack-'))
  const args = ['pack', '--silent', '--pack-destination', folder]
  const printed = execFileSync('npm', args, { cwd: config.root, encoding: 'utf8' })
  provide('tarball', join(folder, printed.trim().split('\n').at(-1)))
  return () => rmSync(folder, { recursive: true })
}
