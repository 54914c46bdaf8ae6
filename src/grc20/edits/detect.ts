// biome-ignore-all lint/suspicious/noControlCharactersInRegex: they are the formats' bytes
import { isUtf8 } from 'node:buffer'
import type { Head } from '../../importer.js'
import type { EditFormat } from './edit.js'

// These read the first bytes as Latin-1. A protobuf decoder is no test: it reads another layout as an edit with no ops.
const VERSIONED = /^\n[\x05-\x08]\d+\.\d+\.\d+\x10(.)/s
const WITH_ID = /^\n\x10.{16}[\x12\x1a\x22]/s
// A name, which is text, and then a version. Its length takes one byte or two.
const BEFORE_SPECIFICATION = /^\n[\x80-\xff]?[\x00-\x7f][^\x00-\x08\x0e-\x1f]*\x12\x05\d\.\d\.\d[\x1a\x22\x2a]/

const STARTS_AS_JSON_LD = /^[\s[]*\{\s*"@/
const OP_NAMES =
  '(?:SET|DELETE)_(?:BATCH_)?TRIPLE(?:_BATCH)?|(?:CREATE|UPDATE|DELETE|UNSET|RESTORE)_?(?:ENTITY|RELATION|PROPERTY|VALUE)\\w*'
const JSON_OPS = new RegExp(`^\\s*[[{][^]{0,100000}?"type"\\s*:\\s*"(?:${OP_NAMES})"`, 'i')

/** The format that these first bytes are of. `proposal` is a 2024 message that is no edit. */
export function binaryFormat(head: Buffer): EditFormat | 'early' | 'proposal' | undefined {
  const start = head.toString('latin1', 0, 1 << 14)
  // A table may have a first column of that name, but no version byte after it.
  if (/^GRC2(?:[\x00-\x08]|Z.{1,10}\x28\xb5\x2f\xfd)/s.test(start)) return '2026'
  const action = VERSIONED.exec(start)?.[1]
  if (action) return action === '\x01' ? '2024' : 'proposal'
  // A name of 16 letters starts as an id does, and an edit with an id may be named like a version.
  if (WITH_ID.test(start) && !isUtf8(head.subarray(2, 18))) return '2025'
  if (BEFORE_SPECIFICATION.test(start)) return 'early'
  return WITH_ID.test(start) ? '2025' : undefined
}

/** With a space, a file that is not plainly something else is meant as an edit, and is refused as that. */
export function isEdit({ extension, bytes, text, hasSpace }: Head): boolean {
  if (binaryFormat(bytes) || /^\.(grc2z?|pb)$/.test(extension)) return true
  if (!['', '.json', '.txt', '.bin'].includes(extension)) return false
  return !STARTS_AS_JSON_LD.test(text) && (hasSpace || JSON_OPS.test(text))
}
