// The 2026 format's replay rules and our vocabulary, as plainly as they can be put. It shares no code with the source.
import { formatId, languageId, relationEntityId } from '@geoprotocol/grc-20'
import { DESCRIPTION, graphOf, iriOf, NAME, TYPES } from './grc20.js'

const SG = 'urn:stakegraph:vocab:'
const XSD = 'http://www.w3.org/2001/XMLSchema#'
const RDF_TYPE = '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>'
const PINS = ['fromSpace', 'fromVersion', 'toSpace', 'toVersion', 'position']
export const LANGUAGES = ['en', 'fr', 'ja', 'fil', 'pt-br', 'zh-hant']

const node = (id) => `<${iriOf(id)}>`
const typed = (value, type) => `"${value}"^^<${XSD}${type}>`
const wkt = (value) => `"${value}"^^<http://www.opengis.net/ont/geosparql#wktLiteral>`
const base64 = (bytes) => typed(Buffer.from(bytes).toString('base64'), 'base64Binary')

function tagOf(language) {
  const tag = language && LANGUAGES.find((code) => formatId(languageId(code)) === formatId(language))
  return tag === 'en' ? '' : (tag ?? '')
}

function decimal({ mantissa, exponent }) {
  const bits = [...(mantissa.bytes ?? [])].reduce((sum, byte) => sum * 256n + BigInt(byte), 0n)
  const whole = mantissa.value ?? (mantissa.bytes[0] < 128 ? bits : bits - 256n ** BigInt(mantissa.bytes.length))
  const scaled = (whole < 0n ? -whole : whole) * 10n ** BigInt(exponent + 30)
  const fraction = String(scaled % 10n ** 30n)
    .padStart(30, '0')
    .replace(/0+$/, '')
  return `${whole < 0n ? '-' : ''}${scaled / 10n ** 30n}${fraction && '.'}${fraction}`
}

function box({ minLat: s, minLon: w, maxLat: n, maxLon: e }) {
  const ring = (a, b) => `((${a} ${s}, ${b} ${s}, ${b} ${n}, ${a} ${n}, ${a} ${s}))`
  return w <= e ? `POLYGON${ring(w, e)}` : `MULTIPOLYGON(${ring(w, 180)}, ${ring(-180, e)})`
}

const LITERALS = {
  boolean: ({ value }) => typed(value, 'boolean'),
  integer: ({ value }) => typed(value, 'integer'),
  float: ({ value }) => typed(String(value).replace('Infinity', 'INF'), 'double'),
  decimal: (value) => typed(decimal(value), 'decimal'),
  text: ({ value, language }) => JSON.stringify(value) + (tagOf(language) && `@${tagOf(language)}`),
  bytes: ({ value }) => base64(value),
  date: ({ value }) => typed(value, 'date'),
  time: ({ value }) => typed(value, 'time'),
  datetime: ({ value }) => typed(value, 'dateTime'),
  schedule: ({ value }) => JSON.stringify(value),
  point: ({ lat, lon, alt }) => wkt(alt === undefined ? `POINT(${lon} ${lat})` : `POINT Z(${lon} ${lat} ${alt})`),
  rect: (value) => wkt(box(value)),
  embedding: ({ data }) => base64(data),
}

export class SpaceModel {
  objects = new Map()

  constructor(strict) {
    this.strict = strict
  }

  apply(op) {
    const key = formatId(op.id)
    const [, verb, kind] = /^([a-z]+)(.*)$/.exec(op.type)
    const creates = verb === 'create' || (op.type === 'updateEntity' && !this.strict)
    const isNew = creates && !this.objects.has(key)
    if (isNew) this.objects.set(key, kind === 'Entity' ? { kind, values: new Map() } : { ...op, kind })
    const object = this.objects.get(key)
    if (object?.kind !== kind) return
    if (verb === 'delete' || verb === 'restore') object.deleted = verb === 'delete'
    else if (object.deleted) return
    else if (kind === 'Entity') this.#assign(object.values, op)
    else if (kind === 'ValueRef') this.#name(key, op)
    else if (verb === 'update')
      for (const pin of PINS) object[pin] = op.unset.includes(pin) ? undefined : (op[pin] ?? object[pin])
    else if (isNew) {
      object.entity ??= relationEntityId(op.id)
      const entity = formatId(object.entity)
      if (!this.objects.has(entity)) this.objects.set(entity, { kind: 'Entity', values: new Map() })
    }
  }

  #assign(values, op) {
    for (const { property, language } of op.unset ?? []) {
      const slot = `${formatId(property)} ${tagOf(language.language)}`
      for (const held of values.keys())
        if (language.type === 'all' ? held.startsWith(slot) : held === slot) values.delete(held)
    }
    for (const { property, value } of op.set ?? op.values)
      values.set(`${formatId(property)} ${tagOf(value.language)}`, value)
  }

  #name(key, op) {
    const slotOf = (ref) => [ref.entity, ref.property, tagOf(ref.language), ref.space].join(' ')
    for (const [other, object] of this.objects)
      if (object.kind === 'ValueRef' && slotOf(object) === slotOf(op)) this.objects.delete(other)
    this.objects.set(key, { ...op, kind: 'ValueRef' })
  }

  /** The space's graph, as sorted N-Triples lines. */
  lines(space) {
    const lines = new Set()
    const add = (s, p, o) => o && lines.add(`${s} ${p.startsWith('<') ? p : `<${SG}${p}>`} ${o} .`)
    const graph = (id) => id && `<${graphOf(formatId(id))}>`
    const slot = (s, entity, property) => {
      add(s, RDF_TYPE, `<${SG}ValueSlot>`)
      add(s, 'slotEntity', node(entity))
      add(s, 'slotProperty', node(property))
    }
    for (const [key, object] of this.objects) {
      const s = node(key)
      if (object.deleted) continue
      for (const [where, value] of object.values ?? []) {
        const property = where.slice(0, 32)
        const common = { [NAME]: 'name', [DESCRIPTION]: 'description' }[property]
        add(s, 'entityId', `"${key}"`)
        add(s, 'space', `<${graphOf(space)}>`)
        add(s, common ? `<http://schema.org/${common}>` : node(property), LITERALS[value.type](value))
        const about = `<${iriOf(key)}:${property}>`
        if (value.unit || value.dims !== undefined) slot(about, key, property)
        add(about, 'unit', value.unit && node(value.unit))
        add(
          about,
          'vector',
          value.dims !== undefined && `"${['float32', 'int8', 'binary'][value.subType]}[${value.dims}]"`,
        )
      }
      if (object.kind === 'ValueRef') {
        slot(s, object.entity, object.property)
        add(s, 'slotLanguage', tagOf(object.language) && `"${tagOf(object.language)}"`)
        add(s, 'slotSpace', graph(object.space))
      }
      if (object.kind !== 'Relation') continue
      add(
        node(object.from),
        formatId(object.relationType) === TYPES ? RDF_TYPE : node(object.relationType),
        node(object.to),
      )
      add(s, RDF_TYPE, `<${SG}Relation>`)
      add(s, 'relationId', `"${key}"`)
      add(s, 'space', `<${graphOf(space)}>`)
      for (const end of ['from', 'to', 'relationType']) add(s, end, node(object[end]))
      add(s, 'relationEntity', node(object.entity))
      add(s, 'position', object.position && `"${object.position}"`)
      for (const pin of ['fromSpace', 'toSpace']) add(s, pin, graph(object[pin]))
      for (const pin of ['fromVersion', 'toVersion']) add(s, pin, object[pin] && `"${formatId(object[pin])}"`)
    }
    return [...lines].sort()
  }
}
