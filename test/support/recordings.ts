import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { gunzipSync } from 'node:zlib'

export const GENERATIONS = ['v1.0', 'v1.5', 'v1-upgraded', 'v2', 'v2-migrated']

// The smallest recording is kept in the repository, so that `npm test` covers 1.x with nothing beside it.
const folderOf = (name) =>
  name.startsWith('v1-upgraded') ? '../fixtures' : '../../../shared/data/intuition/recordings'
const file = (name) => fileURLToPath(new URL(`${folderOf(name)}/${name}.gz`, import.meta.url))
const read = (name) => gunzipSync(readFileSync(file(name))).toString()

/** One recording of the real contracts. Throws when ../shared is missing. */
export function recording(generation) {
  const last = JSON.parse(read(`${generation}.expected.json`))
  const tripleBonus = generation === 'v1.0' ? last.initialConfig.triple.atomDepositFractionOnTripleCreation : undefined
  return {
    last,
    middle: JSON.parse(read(`${generation}.expected-mid.json`)),
    lines: () => read(`${generation}.logs.ndjson`).trimEnd().split('\n'),
    /** The options that sync it. The upgraded proxy needs no bonus: its setter event gives the first value. */
    options: { logs: file(`${generation}.logs.ndjson`), chainId: 31337, ipfs: false, tripleBonus },
  }
}
