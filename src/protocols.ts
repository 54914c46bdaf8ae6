import { StakegraphError } from './errors.js'
import { grc20 } from './grc20/protocol.js'
import type { IntuitionOptions } from './intuition/options.js'
import { intuition } from './intuition/protocol.js'
import { LABELLED_TERMS } from './intuition/rdf/labelled.js'
import type { Network, Protocol } from './protocol.js'
import type { LabelledTable } from './store/search/entry.js'
import type { VeraxOptions } from './verax/options.js'
import { verax } from './verax/protocol.js'

// The shapes that only GRC-20 gives to the library's arguments and reports.
export type { HypergraphMapping } from './grc20/rdf/hypergraph.js'
export type { EditReport } from './grc20/records/apply-edit.js'
export type { SpaceStatus } from './grc20/records/spaces.js'

/** Adding a protocol is adding its folder and naming it here. */
export const PROTOCOLS: readonly Protocol[] = [intuition, verax]
export const CONTRACTLESS = [grc20] as const

/** The options of `sync` that protocols declare for themselves. */
export interface ProtocolOptions extends IntuitionOptions, VeraxOptions {}

export const PROTOCOL_OPTIONS = PROTOCOLS.flatMap((protocol) =>
  Object.entries(protocol.options ?? {}).map(([name, own]) => ({
    ...own,
    name: name as keyof ProtocolOptions,
    protocol,
  })),
)

/** The tables and indexes of every protocol. Each writer creates them all. */
export const PROTOCOL_SCHEMA: string = [...PROTOCOLS, ...CONTRACTLESS].map(({ schema }) => schema).join('')

/** The typed table whose labels the text index holds. A search reads the few labels of other tables in full. */
export const LABELLED: LabelledTable = LABELLED_TERMS

/** The deployments that `sync` knows by name. */
export const NETWORKS: Readonly<Record<string, Network>> = Object.assign({}, ...PROTOCOLS.map((p) => p.networks))

export function protocolNamed(name: string): Protocol {
  const protocol = PROTOCOLS.find((candidate) => candidate.name === name.toLowerCase())
  if (protocol) return protocol
  const known = PROTOCOLS.map((candidate) => candidate.name).join(', ')
  throw new StakegraphError('input', `There is no protocol ${JSON.stringify(name)}. This version reads: ${known}.`)
}
