// Writes mainnet-shaped logs under bench/.work and prints their manifest: tsx bench/generate.ts --scale 0.1
// With --rehearsal, it writes what the rehearsal's services serve.
import { parseArgs } from 'node:util'
import { ensureDataset } from './dataset.js'
import { ensureRehearsalData } from './rehearsal/data/ensure.js'

const { values } = parseArgs({
  options: {
    scale: { type: 'string', default: '0.1' },
    seed: { type: 'string', default: '1' },
    rehearsal: { type: 'boolean' },
  },
})
const ensure = values.rehearsal ? ensureRehearsalData : ensureDataset
console.log(JSON.stringify(await ensure(Number(values.scale), { seed: Number(values.seed) }), null, 2))
