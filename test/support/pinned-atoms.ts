import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { concat, encodeAbiParameters, keccak256, pad, parseAbiParameters, toEventSelector, toHex } from 'viem'
import { onTestFinished } from 'vitest'
import { NETWORKS } from '../../src/index.js'

const CREATOR = `0x${'11'.repeat(20)}` as const

/** As MultiVault v2 computes it. */
export const atomId = (data: string) => keccak256(concat([keccak256(toHex('ATOM_SALT')), keccak256(toHex(data))]))

/** The atom's row in a 2.x indexer. */
export const indexedAtom = (data: string, value) => ({ term_id: atomId(data), data, value })

export function atomLog(data: string, block: number) {
  return {
    address: NETWORKS.intuition!.contract,
    topics: [toEventSelector('AtomCreated(address,bytes32,bytes,address)'), pad(CREATOR), atomId(data)],
    data: encodeAbiParameters(parseAbiParameters('bytes, address'), [toHex(data), CREATOR]),
    blockNumber: toHex(block),
    blockHash: pad(toHex(block + 1)),
    blockTimestamp: toHex(1_700_000_000 + block),
    transactionHash: pad(toHex(block)),
    transactionIndex: '0x0',
    logIndex: '0x0',
  }
}

/** A file of the logs that create these atoms in mainnet's contract, one a block. It is removed when the test ends. */
export function atomLogs(atoms: readonly string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'atom-logs-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const file = join(folder, 'logs.ndjson')
  writeFileSync(file, atoms.map((data, i) => JSON.stringify(atomLog(data, 2000 + i))).join('\n'))
  return file
}
