import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { atomCid } from '../../src/intuition/atoms/atom.js'
import { bytesOf, readAtom } from '../support/atoms.js'

const rows = (name) =>
  readFileSync(new URL(`../../../shared/data/intuition/${name}`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))

test('the 523 mainnet atoms get their names, with no diagnostic', async () => {
  const atoms = rows('mainnet/ethcc-atoms.jsonl')
  expect(atoms).toHaveLength(523)
  for (const { data, label, pinned } of atoms) {
    if (pinned) expect(`ipfs://${atomCid(bytesOf(data))}`).toBe(data)
    // The sample labels this one atom with its data; the indexer's rule is the one that counts.
    const name = data === 'https://schema.org/keywords' ? 'has tag' : label.trim()
    expect.soft(await readAtom(data, pinned ?? undefined)).toMatchObject({ label: name, codes: [] })
  }
})

test('the enshrined predicates get their names', async () => {
  const predicates = rows('enshrined-predicates.jsonl')
  expect(predicates).toHaveLength(25)
  for (const { data, name } of predicates) expect(await readAtom(data)).toMatchObject({ kind: 'jsonld', label: name })
})
