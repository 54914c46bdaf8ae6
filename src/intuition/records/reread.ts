import { listSources } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { atomText } from '../atoms/text.js'
import { Ledger } from './ledger.js'
import { Terms } from './terms.js'

/** Reads again, offline, the atoms whose text or document matches, and restates what depends on them. */
export async function rereadAtoms(writer: Writer, affected: RegExp): Promise<void> {
  const { connection } = writer
  const contents = `SELECT term, coalesce((SELECT content FROM document WHERE cid = a.cid), data) FROM atom a WHERE source = ?`
  for (const source of listSources(connection)) {
    const ids: number[] = []
    for (const [id, content] of connection.iterate<[number, Uint8Array]>(contents, source.id)) {
      if (affected.test(atomText(content) ?? '')) ids.push(id)
    }
    const terms = new Terms(writer, source, new Ledger(writer, source))
    for (const id of ids) await terms.reread(id)
  }
}
