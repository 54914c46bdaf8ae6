#!/usr/bin/env node
import { spellOptionsAs } from '../option-names.js'
import { warmUp } from '../threads/spawn.js'

spellOptionsAs('flags')
if (process.argv.includes('query')) warmUp('engine/worker.js')
const [{ reportFailure }, { createProgram }] = await Promise.all([import('./failure.js'), import('./program.js')])

// A failed write is reported to its own callback; without a listener Node would also throw it.
process.stdout.on('error', () => {})
process.stderr.on('error', () => {})

try {
  await createProgram().parseAsync()
} catch (error) {
  process.exitCode = reportFailure(error)
}
