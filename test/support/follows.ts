import { atoms, holdersOf, triples } from './sample-facts.js'

export const SEED = '0xb502bfe93ebe86ccb96c0b2d0f096ad9087f830f'

/** The address of a made-up account, and its IRI. */
export const address = (n: number) => `0x${n.toString(16).padStart(40, 'a')}`
export const account = (n: number) => `ethereum:${address(n)}`

/** A query that gives these edges. A number at an end is an account, and any other cell is SPARQL. */
export function edgesQuery(edges) {
  const end = (node) => (typeof node === 'number' ? `<${account(node)}>` : node)
  const rows = edges.map(([from, to, weight = 1]) => `(${end(from)} ${end(to)} ${weight})`)
  return `SELECT * { VALUES (?from ?to ?weight) { ${rows.join(' ')} } }`
}

const textOf = (id) => atoms.find((atom) => atom.id === id)?.text ?? ''
const accountOf = (id) => /0x[\da-f]{40}$/i.exec(textOf(id))?.[0].toLowerCase().replace(/^/, 'ethereum:')

/** Who follows whom in the sample, from the contract's own views, as sorted pairs. */
export function sampleFollows() {
  const pairs = triples
    .filter(({ predicateId }) => /^https:\/\/schema.org\/(FollowAction|follows)$/.test(textOf(predicateId)))
    .flatMap(({ id, counterId, subjectId, objectId }) =>
      [...holdersOf(id)]
        .filter((holder) => textOf(subjectId) === 'I' || accountOf(subjectId) === holder)
        .filter((holder) => accountOf(objectId) && accountOf(objectId) !== holder && !holdersOf(counterId).has(holder))
        .map((holder) => `${holder} ${accountOf(objectId)}`),
    )
  return [...new Set(pairs)].sort().map((pair) => pair.split(' '))
}
