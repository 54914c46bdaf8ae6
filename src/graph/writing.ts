import { LABELLED, PROTOCOL_SCHEMA } from '../protocols.js'
import { type Writer, withWriter } from '../store/writer.js'

/** Runs `work` as the writer of a store that has every protocol's tables. */
export function writing<Result>(directory: string, work: (writer: Writer) => Promise<Result>): Promise<Result> {
  return withWriter(directory, work, { schema: PROTOCOL_SCHEMA, labelled: LABELLED })
}
