import type { Contractless } from '../dataset.js'
import { isEdit } from './edits/detect.js'
import { SCHEMA } from './records/schema.js'
import { listSpaces, SPACE } from './records/spaces.js'

export const grc20: Contractless<'grc20'> = {
  kind: SPACE,
  schema: SCHEMA,
  datasets: async () => (await import('./dataset.js')).spaces,
  feeds: {
    named: ({ space }) => space,
    resumable: (connection) => listSpaces(connection).flatMap(({ key, api }) => (api === null ? [] : key)),
    open: async (...given) => (await import('./api/feed.js')).openFeeds(...given),
  },
  files: { formats: ['grc20'], recognises: isEdit, importer: async () => (await import('./import.js')).importEdit },
  exporter: {
    formats: ['grc20'],
    whySeveral: 'needs several edits',
    async *parts(...given) {
      yield* (await import('./export/edit-parts.js')).editParts(...given)
    },
  },
}
