import type { Restatements } from '../protocol.js'
import { markUnreadContexts } from './chain/contexts.js'
import { rereadAtoms } from './records/reread.js'
import { createReadIndexes } from './records/schema.js'

export const restatements: Restatements = {
  // JSON may write any of these letters as an escape.
  identifiers: (writer) => rereadAtoms(writer, /(?:^|")(?:int|caip22):|schemas?\.intuition\.systems|\\u00[2-7]/),
  contexts: markUnreadContexts,
  indexes: ({ connection }) => createReadIndexes(connection),
}
