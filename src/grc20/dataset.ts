import type { DatasetKind } from '../dataset.js'
import { remapSpaces, spaceUsage } from './rdf/mapped.js'
import { listSpaces, registerSpace, summariseSpaces } from './records/spaces.js'

export const spaces: DatasetKind = {
  adopt({ connection }) {
    for (const { key } of listSpaces(connection)) registerSpace(connection, key)
  },
  remove: async (writer, { key }) => (await import('./records/remove.js')).removeSpace(writer, key),
  remap(writer, rule, change) {
    if (change === 'added') remapSpaces(writer, rule)
  },
  usage: spaceUsage,
  status: (connection) => ({ spaces: summariseSpaces(connection) }),
}
