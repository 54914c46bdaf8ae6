import type { DatasetKind } from '../dataset.js'
import { typedId } from './ids.js'
import { fromHypergraph, isHypergraph } from './rdf/hypergraph.js'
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
  appMappings: (json, app, origin) => (isHypergraph(json) ? fromHypergraph(json, app, origin) : undefined),
  doubts: ({ applies }) =>
    'grc20Type' in applies && !typedId(applies.grc20Type)
      ? [`grc20Type takes a type's id, so "${applies.grc20Type}" matches nothing.`]
      : [],
  usage: spaceUsage,
  status: (connection) => ({ spaces: summariseSpaces(connection) }),
}
