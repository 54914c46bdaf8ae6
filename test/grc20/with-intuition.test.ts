import { formatEther } from 'viem'
import { expect, test } from 'vitest'
import { encoded, entity, graphOf, iriOf, NAME, SPACE, WEBSITE } from '../support/grc20.js'
import { atoms, stakedOn } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'
import { sampleGraph } from '../support/served.js'

const save = scratchFiles()
const graph = await sampleGraph()

test.each(['demand', 'all'])(
  'entities-on-chain finds atoms by URL and by name, with their stake (load %s)',
  async (load) => {
    const ops = [
      entity(1, [NAME, 'The Go language'], [WEBSITE, 'http://www.go.dev']),
      entity(2, [NAME, 'TypeScript'], [WEBSITE, 'typescriptlang.org']),
      entity(3, [NAME, 'Rust']),
      entity(4, [NAME, 'Nothing on chain'], [WEBSITE, 'https://example.org/']),
    ]
    await graph.import(save('edit.grc2', encoded(ops)), { space: SPACE })
    const urlOf = ({ text }) => (text.startsWith('{') ? JSON.parse(text).url : text)
    const expected = [
      [1, 'url', (atom) => urlOf(atom) === 'https://go.dev/'],
      [2, 'url', (atom) => urlOf(atom) === 'https://www.typescriptlang.org/'],
      [3, 'name', (atom) => atom.label === 'Rust'],
    ].flatMap(([n, match, matches]) =>
      atoms.filter(matches).map(({ id, label }) => ({
        label,
        match,
        staked: formatEther(stakedOn(id)),
        id,
        entity: iriOf(n),
        space: graphOf(SPACE),
      })),
    )
    const rows = await graph.rows('entities-on-chain', { load })
    const byId = (a, b) => a.id.localeCompare(b.id)
    expect(new Set(expected.map((row) => row.entity)).size).toBe(3)
    expect(rows.toSorted(byId)).toEqual(expected.toSorted(byId))
    expect(rows.map(({ staked }) => Number(staked))).toEqual(
      expected.map(({ staked }) => Number(staked)).sort((a, b) => b - a),
    )
  },
)
