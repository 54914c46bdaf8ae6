#!/usr/bin/env node
import { reportFailure } from './failure.js'
import { createProgram } from './program.js'

// A failed write is reported to its own callback; without a listener Node would also throw it.
process.stdout.on('error', () => {})
process.stderr.on('error', () => {})

try {
  await createProgram().parseAsync()
} catch (error) {
  process.exitCode = reportFailure(error)
}
