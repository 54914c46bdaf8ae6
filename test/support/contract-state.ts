import { parseEther } from 'viem'
import type { Graph } from '../../src/index.js'

// Both sides of a comparison between the graph and a contract's view functions, as sorted lines.

const sorted = (rows) => rows.map((row) => row.join(' ')).sort()
const wei = (tokens) => parseEther(tokens).toString()
const bare = (account) => account.replace('ethereum:', '')

/** `expected` has the shape of a recording's expected file. */
export function contractState(expected) {
  const isGhost = (position) => expected.ghostShareHolders.includes(position.account)
  return {
    atoms: sorted(expected.atoms.map((a) => [a.id, a.data, a.wallet])),
    triples: sorted(expected.triples.map((t) => [t.id, t.counterId, t.subjectId, t.predicateId, t.objectId])),
    vaults: sorted(
      expected.vaults.map((v) => [v.termId, v.curveId, v.totalAssets, v.totalShares, v.currentSharePrice]),
    ),
    positions: sorted(
      expected.positions.filter((p) => !isGhost(p)).map((p) => [p.termId, p.curveId, p.account, p.shares]),
    ),
    ghosts: sorted(expected.positions.filter(isGhost).map((p) => [p.termId, p.curveId, p.shares])),
  }
}

export async function graphState(graph: Graph, options = {}) {
  const select = (pattern) => graph.rows(`SELECT * { ${pattern} }`, options)
  const vault = '?v a sg:Vault; sg:term/sg:termId ?id; sg:curveId ?curve'
  const atoms = await select(
    '?a a sg:Atom; sg:termId ?id; sg:data ?data; sg:wallet ?wallet BIND(DATATYPE(?data) AS ?type)',
  )
  const triples = await select(`?t a sg:Triple; sg:termId ?id; sg:counter/sg:termId ?counter;
    rdf:subject/sg:termId ?s; rdf:predicate/sg:termId ?p; rdf:object/sg:termId ?o`)
  const vaults = await select(`${vault}; sg:totalAssets ?assets; sg:totalShares ?shares; sg:sharePrice ?price`)
  const positions = await select(`?p a sg:Position; sg:vault ?v; sg:account ?account; sg:shares ?shares . ${vault}`)
  const ghosts = await select(`${vault}; sg:ghostShares ?shares FILTER(?shares > 0)`)
  const bytes = (a) => `0x${Buffer.from(a.data, a.type.endsWith('hexBinary') ? 'hex' : 'utf8').toString('hex')}`
  return {
    atoms: sorted(atoms.map((a) => [a.id, bytes(a), bare(a.wallet)])),
    triples: sorted(triples.map((t) => [t.id, t.counter, t.s, t.p, t.o])),
    // The expected files leave out a vault with neither assets nor shares.
    vaults: sorted(
      vaults
        .filter((v) => v.assets !== '0' || v.shares !== '0')
        .map((v) => [v.id, v.curve, wei(v.assets), wei(v.shares), wei(v.price)]),
    ),
    positions: sorted(positions.map((p) => [p.id, p.curve, bare(p.account), wei(p.shares)])),
    ghosts: sorted(ghosts.map((g) => [g.id, g.curve, wei(g.shares)])),
  }
}
