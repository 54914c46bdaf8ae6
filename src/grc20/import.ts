import { refuse, StakegraphError } from '../errors.js'
import type { Imported, ImportJob } from '../importer.js'
import { option } from '../option-names.js'
import { iriOf } from '../rdf/terms.js'
import type { Writer } from '../store/writer.js'
import { MAX_EDIT_BYTES } from './edits/limits.js'
import { readEdit } from './edits/read-edit.js'
import { spaceId } from './ids.js'
import { spaceGraph } from './rdf/iris.js'
import { applyEdit, type EditReport } from './records/apply-edit.js'

export async function importEdit(writer: Writer, job: ImportJob): Promise<Imported & { edit: EditReport }> {
  const { file } = job
  if (job.graph) refuse(`${file} goes to the graph of its GRC-20 space. Leave ${option('graph')} out.`)
  const space = job.space === undefined ? undefined : spaceId(job.space)
  const bytes = await wholeFile(job)
  if (space === undefined) {
    // A file that cannot be read at all is the greater problem, and is named first.
    await readEdit(bytes, { file, onProblem() {}, onWarning() {} })
    refuse(
      `${file} is a GRC-20 edit, and an edit does not name its space. Give the space's id with ${option('space')}.`,
    )
  }
  const { quads, ...edit } = await applyEdit(writer, bytes, { ...job, space })
  const records = Object.values(edit.ops).reduce((sum, count) => sum + count, 0)
  return { kind: 'grc20', graphs: [iriOf(spaceGraph(space))], quads, records, edit }
}

async function wholeFile({ file, bytes }: ImportJob): Promise<Buffer> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of bytes) {
    size += chunk.length
    if (size > MAX_EDIT_BYTES) {
      const message = `${file} is larger than the ${MAX_EDIT_BYTES >> 20} MiB that an edit may have. Split its ops into several.`
      throw new StakegraphError('limit', message)
    }
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}
