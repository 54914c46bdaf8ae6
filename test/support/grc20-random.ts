import { encodeEdit, languageId } from '@geoprotocol/grc-20'
import fc from 'fast-check'
import { DESCRIPTION, editOf, id, NAME, TYPES } from './grc20.js'
import { LANGUAGES } from './grc20-model.js'

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 })
const among = (min, max) => fc.integer({ min, max }).map(id)
const pad = (n) => String(n).padStart(2, '0')

// Few ids, and now and then one of another kind, so that ops meet.
const anyId = among(1, 9)
const mostly = (min, max) => fc.oneof({ arbitrary: among(min, max), weight: 8 }, { arbitrary: anyId, weight: 1 })
const [entityId, relationId, refId] = [mostly(1, 3), mostly(4, 7), mostly(8, 9)]
const language = maybe(fc.constantFrom(...LANGUAGES).map(languageId))
const unit = maybe(among(20, 21))
// The reference decoder drops a byte-order mark at the start.
const text = fc.string({ unit: 'binary', maxLength: 6 }).filter((value) => !value.startsWith('\ufeff'))
const eighths = (limit) => fc.integer({ min: -8 * limit, max: 8 * limit }).map((n) => n / 8)
const zone = fc.constantFrom('Z', '+05:30', '-08:00')
const day = fc
  .date({ min: new Date('0100-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, 10))
const clock = fc
  .tuple(fc.nat(23), fc.nat(59), fc.nat(59), fc.constantFrom('', '.5', '.000001'))
  .map(([h, m, s, fraction]) => `${pad(h)}:${pad(m)}:${pad(s)}${fraction}`)
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''))
const i64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })

const FIELDS = {
  boolean: { value: fc.boolean() },
  integer: { value: i64, unit },
  float: { value: fc.oneof(eighths(1e6), fc.constantFrom(Infinity, -Infinity)), unit },
  decimal: {
    exponent: fc.integer({ min: -30, max: 30 }),
    mantissa: fc.oneof(
      fc.record({ type: fc.constant('i64'), value: i64 }),
      fc.record({ type: fc.constant('big'), bytes: fc.uint8Array({ minLength: 1, maxLength: 14 }) }),
    ),
    unit,
  },
  text: { value: text, language },
  bytes: { value: fc.uint8Array({ maxLength: 8 }) },
  date: { value: joined(day, zone) },
  time: { value: joined(clock, zone) },
  datetime: { value: joined(day, fc.constant('T'), clock, zone) },
  schedule: { value: fc.constant('DTSTART:20240315T090000Z\nRRULE:FREQ=WEEKLY') },
  point: { lat: eighths(90), lon: eighths(180), alt: maybe(eighths(9000)) },
  rect: { minLat: eighths(90), minLon: eighths(180), maxLat: eighths(90), maxLon: eighths(180) },
  embedding: { subType: fc.constant(1), dims: fc.constant(3), data: fc.uint8Array({ minLength: 3, maxLength: 3 }) },
}
export const DATA_TYPES = Object.keys(FIELDS)

/** Each data type has a property of its own, and text has three. */
const PROPERTIES = [...DATA_TYPES.map((type, i) => [id(100 + i), type]), [id(NAME), 'text'], [id(DESCRIPTION), 'text']]
const assignment = ([property, type]) =>
  fc.record({ property: fc.constant(property), value: fc.record({ type: fc.constant(type), ...FIELDS[type] }) })
const values = fc.array(fc.oneof(...PROPERTIES.map(assignment), assignment([id(NAME), 'text'])), { maxLength: 5 })
const property = fc.constantFrom(...PROPERTIES.map(([own]) => own))
const unset = fc.oneof(
  fc.record({ property, language: fc.constant({ type: 'all' }) }),
  fc.record({
    property: fc.constant(id(NAME)),
    language: language.map((given) => (given ? { type: 'specific', language: given } : { type: 'english' })),
  }),
)
const pin = maybe(among(50, 51))
const details = {
  fromSpace: pin,
  fromVersion: pin,
  toSpace: pin,
  toVersion: pin,
  position: maybe(fc.constantFrom('a0', 'Zz')),
}

const context = maybe(fc.constant({ rootId: id(60), edges: [{ typeId: id(61), toEntityId: id(62) }] }))

const OPS = {
  createEntity: { id: entityId, values, context },
  updateEntity: { id: entityId, set: values, unset: fc.array(unset, { maxLength: 3 }) },
  deleteEntity: { id: entityId },
  restoreEntity: { id: entityId },
  createRelation: {
    id: relationId,
    from: entityId,
    to: fc.oneof(among(1, 2), refId),
    toIsValueRef: fc.boolean(),
    relationType: fc.constantFrom(id(30), id(TYPES)),
    entity: maybe(entityId),
    ...details,
  },
  updateRelation: { id: relationId, ...details, unset: fc.subarray(Object.keys(details), { maxLength: 2 }) },
  deleteRelation: { id: relationId },
  restoreRelation: { id: relationId },
  createValueRef: { id: refId, entity: among(1, 2), property: fc.constant(id(NAME)), language, space: pin },
}
export const OP_TYPES = Object.keys(OPS)

export const randomOps = fc.array(
  fc.oneof(...Object.entries(OPS).map(([type, fields]) => fc.record({ type: fc.constant(type), ...fields }))),
  { minLength: 1, maxLength: 60, size: 'max' },
)

// The encoder guesses a property's data type if its first use is an unset or a ref, so each edit starts with this op.
const PRIMER = {
  type: 'createEntity',
  id: id(99),
  values: PROPERTIES.map((own) => fc.sample(assignment(own), { seed: 1, numRuns: 1 })[0]),
}

/** The ops as edits of up to `size` that the reference encoder takes. An op that it takes in no edit is dropped. */
export function asEdits(ops, size) {
  const isTaken = (list) => {
    try {
      return encodeEdit(editOf(list)).length > 0
    } catch {
      return false
    }
  }
  const edits = [[PRIMER]]
  for (const op of ops.filter((one) => isTaken([PRIMER, one]))) {
    if (edits.at(-1).length > size || !isTaken([...edits.at(-1), op])) edits.push([PRIMER])
    edits.at(-1).push(op)
  }
  return edits.map(editOf)
}
