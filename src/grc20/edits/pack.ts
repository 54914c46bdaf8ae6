import { compress, encodeEdit, type Op, type PropertyValue, Writer } from '@geoprotocol/grc-20'
import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import { deriveId, hexOf } from '../ids.js'
import { binaryId } from './encode-values.js'
import { expandsTooMuch } from './limits.js'

/** The most that Geo's SDK publishes. */
export const GEO_EDIT_BYTES = 10 << 20

// Upper bounds, with each id counted as new to the edit's dictionaries.
const HEADER_BYTES = 128
const ID_BYTES = 16 + 4
const OP_BYTES = 12
const VALUE_BYTES = 2 * ID_BYTES + 48
const ID_OFFSET = 'GRC2'.length + 1

/** The ops as edits of up to `maxBytes`. The same ops always give the same bytes. */
export function* packEdits(ops: Iterable<Op>, maxBytes: number): Generator<Uint8Array> {
  // They come last and alone: the reference decoder refuses an edit that has one, and so would lose all the rest.
  const embeddings: Op[] = []
  function* others(): Generator<Op> {
    for (const op of ops) {
      if (typesIn(op).some(([, type]) => type === 'embedding')) embeddings.push(op)
      else yield op
    }
  }
  let count = 0
  for (const group of [others(), embeddings]) for (const batch of batches(group, maxBytes)) yield encode(batch, ++count)
}

function* batches(ops: Iterable<Op>, maxBytes: number): Generator<Op[]> {
  // In one edit a property has one data type. An op that disagrees waits for another round.
  for (let round: Iterable<Op> | undefined = ops; round; ) {
    const waiting: Op[] = []
    const types = new Map<string, string>()
    let batch: Op[] = []
    let room = maxBytes - HEADER_BYTES
    for (const op of round) {
      const claims = typesIn(op)
      if (claims.some(([property, type]) => (types.get(property) ?? type) !== type)) {
        waiting.push(op)
        continue
      }
      for (const [property, type] of claims) types.set(property, type)
      const size = sizeOf(op)
      if (size > maxBytes - HEADER_BYTES)
        throw new StakegraphError(
          'limit',
          `${hexOf(op.id)} does not fit in an edit of ${maxBytes} bytes. Raise ${option('maxEditBytes')}.`,
        )
      if (size > room) {
        yield batch
        batch = []
        room = maxBytes - HEADER_BYTES
      }
      batch.push(op)
      room -= size
    }
    if (batch.length > 0) yield batch
    round = waiting.length > 0 ? waiting : undefined
  }
}

/** The `GRC2Z` form, unless that is no smaller, or so much smaller that an import would refuse it. */
export async function compressEdit(edit: Uint8Array): Promise<Uint8Array> {
  const writer = new Writer()
  writer.writeBytes(Buffer.from('GRC2Z'))
  writer.writeVarintNumber(edit.length)
  writer.writeBytes(await compress(edit))
  const packed = writer.finish()
  return packed.length >= edit.length || expandsTooMuch(packed.length, edit.length) ? edit : packed
}

/** The edit's id comes from its content. It has no author and no time, which replaying ignores. */
function encode(ops: Op[], number: number): Uint8Array {
  const edit = encodeEdit({
    id: binaryId('0'.repeat(32)),
    name: `Stakegraph export ${number}`,
    authors: [],
    createdAt: 0n,
    ops,
  })
  edit.set(binaryId(deriveId(edit)), ID_OFFSET)
  return edit
}

function typesIn(op: Op): [property: string, type: string][] {
  if (op.type === 'createEntity') return op.values.map(({ property, value }) => [hexOf(property), value.type])
  // The encoder guesses the data type of a ref's property, and would then write its values under that.
  return op.type === 'createValueRef' ? [[hexOf(op.property), 'guessed']] : []
}

function sizeOf(op: Op): number {
  const ids = Object.values(op).filter((field) => field instanceof Uint8Array).length
  const position = op.type === 'createRelation' ? (op.position?.length ?? 0) : 0
  const values =
    op.type === 'createEntity' ? op.values.reduce((sum, value) => sum + VALUE_BYTES + payloadOf(value), 0) : 0
  return OP_BYTES + ids * ID_BYTES + position + values
}

function payloadOf({ value }: PropertyValue): number {
  if (value.type === 'embedding') return value.data.length
  if (value.type === 'decimal') return value.mantissa.type === 'big' ? value.mantissa.bytes.length : 0
  return value.type === 'text' || value.type === 'schedule' || value.type === 'bytes'
    ? Buffer.byteLength(value.value)
    : 0
}
