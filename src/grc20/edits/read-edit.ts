import { messageOf, refuse, StakegraphError } from '../../errors.js'
import { parseJsonFile } from '../../files/json.js'
import { readTextFile } from '../../files/text.js'
import { hexOf, type Id, parseId } from '../ids.js'
import { languageTag } from '../rdf/languages.js'
import { decode2026 } from './decode-2026.js'
import { binaryFormat } from './detect.js'
import type { Edit, EditFormat, Op, Report } from './edit.js'
import { BadOp, bad, type Fields, isFields } from './fields.js'
import { EDIT_2024, readOp2024 } from './format-2024.js'
import { asJsonOp, EDIT_2025, readOp2025 } from './format-2025.js'
import { readOp2026 } from './format-2026.js'
import { checkOpCount, MAX_EDIT_BYTES } from './limits.js'
import { decodeMessage } from './protobuf.js'

export interface Reading {
  file: string
  /** Told of each op that could not be read as it was meant, by its number from 1. */
  onProblem(op: number, problem: string): void
  onWarning(text: string): void
}

/** An edit whose ops are not read yet. */
interface Envelope {
  format: EditFormat
  fields: Fields
  ops: unknown[]
  /** A user can mend JSON, so a bad op refuses it. A published edit is as it is, and only that op is left out. */
  isJson: boolean
}

/** Reads an edit in any of the three formats, or a JSON list of ops. */
export async function readEdit(bytes: Buffer, reading: Reading): Promise<Edit> {
  const { file } = reading
  const format = binaryFormat(bytes)
  if (format === 'early') {
    refuse(
      `${file} is in a pre-spec layout of mid-2024, older than GRC-20, which cannot be read. Get the space's later edits.`,
    )
  }
  if (format === 'proposal') refuse(`${file} is a GRC-20 proposal about members or subspaces, not an edit.`)
  const envelope = format ? await decode(bytes, format, reading) : await parse(bytes, reading)
  checkOpCount(file, envelope.ops.length)
  return readOps(envelope, reading)
}

async function decode(bytes: Buffer, format: EditFormat, reading: Reading): Promise<Envelope> {
  const { file, onWarning } = reading
  let fields: Fields
  try {
    fields =
      format === '2026'
        ? { ...(await decode2026(file, bytes, onWarning)) }
        : decodeMessage(bytes, format === '2024' ? EDIT_2024 : EDIT_2025)
  } catch (error) {
    if (error instanceof StakegraphError) throw error
    const cause = error instanceof RangeError ? 'it ends too soon' : messageOf(error).replace(/^\[E\d+\] /, '')
    refuse(
      `${file} starts as a GRC-20 edit of ${format}, but is truncated or damaged: ${cause}. Copy or download it again.`,
    )
  }
  const ops = (fields.ops ?? []) as unknown[]
  if (ops.length === 0 && format !== '2026')
    refuse(`${file} starts as a GRC-20 edit of ${format}, but has no ops. It is truncated, or in another layout.`)
  // Protobuf has no end mark, so only this shows a file that was cut between two ops.
  if (format !== '2026' && !fields.authors) onWarning(`${file} names no author, which comes last. It may be truncated.`)
  return { format, fields, ops, isJson: false }
}

async function parse(bytes: Buffer, { file, onWarning }: Reading): Promise<Envelope> {
  const notAnEdit = (): never =>
    refuse(
      `${file} is not a GRC-20 edit: it is ${bytes.length === 0 ? 'empty' : 'in none of the three binary formats, and no JSON list of ops'}.`,
    )
  if (!/[[{]/.test(bytes.toString('latin1', 0, 1024))) notAnEdit()
  async function* chunks(): AsyncGenerator<Buffer> {
    yield bytes
  }
  const text = await readTextFile(file, { bytes: chunks(), maxBytes: MAX_EDIT_BYTES, onWarning })
  const json = /^\s*[[{]|"type"\s*:/.test(text) ? parseJsonFile(file, text) : undefined
  const fields = isFields(json) ? json : { ops: json }
  const ops = fields.ops ?? fields.data
  return Array.isArray(ops) ? { format: formatOf(ops), fields, ops, isJson: true } : notAnEdit()
}

/** The older two share some names of ops, but not their fields. */
function formatOf(ops: readonly unknown[]): EditFormat {
  for (const { type, relation, entity } of ops.filter(isFields)) {
    if (typeof type !== 'string') continue
    if (/^[a-z]/.test(type)) return '2026'
    if (/TRIPLE|IMPORT_FILE/.test(type) || (type.startsWith('DELETE') && (relation || entity))) return '2024'
    if (type !== 'CREATE_RELATION') return '2025'
    if (isFields(relation) && ('index' in relation || 'entity' in relation))
      return 'index' in relation ? '2024' : '2025'
  }
  return '2025'
}

function readOps({ format, fields, ops, isJson }: Envelope, { file, onProblem }: Reading): Edit {
  const language = languageTag(lenientId(fields.language))
  const counts = new Map<string, number>()
  const read: Op[] = []
  let skipped = 0
  for (const [i, given] of ops.entries()) {
    const report: Report = (problem) => onProblem(i + 1, problem)
    try {
      if (!isFields(given)) bad('type', 'an op', undefined)
      const [name, op] = format === '2025' && !isJson ? asJsonOp(given) : [given.type, given]
      if (format === '2024') for (const one of readOp2024(op, report)) read.push(one)
      else read.push(format === '2025' ? readOp2025(op, language) : readOp2026(op, report))
      counts.set(name as string, (counts.get(name as string) ?? 0) + 1)
    } catch (error) {
      if (!(error instanceof BadOp)) throw error
      if (isJson) refuse(`${file}: op ${i + 1} ${error.message}. Fix or remove it and run the command again.`)
      if (++skipped > ops.length / 2)
        refuse(
          `${file} is in another layout than GRC-20's of ${format}, or damaged: most ops are like op ${i + 1}, which ${error.message}.`,
        )
      report(`${error.message}, and is left out`)
    }
  }
  const name = typeof fields.name === 'string' ? fields.name : ''
  return { format, id: lenientId(fields.id), name, ops: read, counts: Object.fromEntries(counts) }
}

/** An edit can do without its own id and language. */
function lenientId(value: unknown): Id | undefined {
  if (value instanceof Uint8Array) return value.length === 16 ? hexOf(value) : undefined
  return typeof value === 'string' ? parseId(value) : undefined
}
