// The child's side of a Job: calls the exports of the module named on the command line.
import type { Call, Reply } from '../job.js'

const module = import(process.argv[2]!)

process.on('disconnect', () => process.exit())
process.on('message', async ({ name, args }: Call) => {
  const outcome = await module
    .then(async (exports) => ({ value: await exports[name](...args) }))
    .catch((error) => ({ error: String(error) }))
  process.send!({ ...outcome, peak: process.resourceUsage().maxRSS * 1024 } satisfies Reply)
})
