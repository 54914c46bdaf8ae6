// Writes mainnet-shaped logs under bench/.work and prints their manifest: tsx bench/generate.ts --scale 0.1
import { parseArgs } from 'node:util'
import { ensureDataset } from './dataset.js'

const { values } = parseArgs({
  options: { scale: { type: 'string', default: '0.1' }, seed: { type: 'string', default: '1' } },
})
console.log(JSON.stringify(await ensureDataset(Number(values.scale), { seed: Number(values.seed) }), null, 2))
