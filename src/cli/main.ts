#!/usr/bin/env node
import { warmUp } from '../engine/thread/spawn.js'
import { spellOptionsAs } from '../option-names.js'

spellOptionsAs('flags')
if (process.argv.includes('query')) warmUp()
const [{ reportFailure }, { createProgram }] = await Promise.all([import('./failure.js'), import('./program.js')])

// A failed write is reported to its own callback; without a listener Node would also throw it.
process.stdout.on('error', () => {})
process.stderr.on('error', () => {})

try {
  await createProgram().parseAsync()
} catch (error) {
  process.exitCode = reportFailure(error)
}
