import type { Protocol } from '../protocol.js'
import { NETWORKS } from './networks.js'
import { blockAt, caveats, summarise } from './summary.js'
import { tables } from './tables.js'

export const verax: Protocol = {
  name: 'verax',
  networks: NETWORKS,
  options: ['schemaRegistry', 'portalRegistry', 'schema', 'portal', 'subject'],
  whyNoLogFiles: "Verax's logs hold only the ids of attestations, not what they say",
  prepare() {},
  tables,
  blockAt,
  caveats,
  summarise,
  writing: async () => (await import('./writing.js')).writing,
  api: async () => (await import('./subgraph-reader.js')).api,
  verifier: async () => (await import('./verify.js')).verify,
}
