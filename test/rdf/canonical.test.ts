import fc from 'fast-check'
import { Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { canonicalLiteral } from '../../src/rdf/canonical.js'
import { typed } from '../../src/rdf/terms.js'
import { PREFIXES } from '../../src/rdf/vocabulary.js'

function throughOxigraph(literal) {
  const store = new Store()
  store.load(`<a:s> <a:p> ${literal} .`, { format: 'nt' })
  const stored = store.dump({ format: 'nq' }).slice('<a:s> <a:p> '.length, -' .\n'.length)
  store.free()
  return stored
}

function expectSameAsOxigraph(type, value) {
  const datatype = PREFIXES.xsd + type
  expect(canonicalLiteral(value, datatype), `${type} ${value}`).toBe(throughOxigraph(typed(value, datatype)))
}

const EDGES = {
  boolean: '1 0 true TRUE',
  integer: '+01 -0 9223372036854775807 +9223372036854775808 -09223372036854775808 1.0 x',
  byte: '300',
  nonNegativeInteger: '-1',
  unsignedLong: '007 18446744073709551615',
  decimal: `1.50 1.0 +.5 5. . -0.0 1.0000000000000000001 1.0000000000000000000 1e3 170141183460469231732.0
    170141183460469231731.6873037158841057270 -170141183460469231731.6873037158841057280`,
  double: '1.5E0 1e21 1e-7 +INF inf -infinity nan -0 1e999 1. .5 5e-324 1.7976931348623157e308 0x10',
  float: '0.1 1.10 16777217 1e20 3.4e39 1e-45',
  dateTime: `2020-01-01T00:00:00.000Z 2020-01-01T00:00:00.10+00:00 2020-12-31T24:00:00 2021-02-29T00:00:00.0
    2020-01-01T00:00:60.0 2020-01-01T00:00:00.0+14:01 -0001-01-01T00:00:00.0 02020-01-01T00:00:00.0`,
  dateTimeStamp: '2020-01-01T00:00:00.0Z',
  date: '2020-01-01+00:00 2020-02-29-00:00 1900-02-29+00:00',
  time: '24:00:00 01:00:00.50+00:00',
  gYear: '2020+00:00 -0000',
  gMonthDay: '--02-29+00:00 --02-28+00:00',
  duration: 'PT90M P13M -P0D PT1.50S P1W P PT P1DT PT36H PT.5S',
  dayTimeDuration: 'PT90M P0D P0M',
  yearMonthDuration: 'P13M P0Y P0D',
  hexBinary: 'ab',
  string: '1.50',
}

test.each(Object.entries(EDGES))('edge cases of xsd:%s take the form that Oxigraph gives back', (type, values) => {
  for (const value of values.split(/\s+/)) expectSameAsOxigraph(type, value)
})

const DAY = '-?(19|20|00)\\d\\d-(0[1-9]|1[0-3])-[0-3]\\d'
const CLOCK = '([0-2]\\d:[0-6]\\d:[0-6]\\d|24:00:00)(\\.[05]{1,20})?'
const ZONE = '(Z|[+-](00|05|14):[03]0)?'
const SPAN = '-?P(\\d{1,3}Y)?(\\d{1,3}M)?(\\d{1,3}D)?(T(\\d{1,3}H)?(\\d{1,4}M)?(\\d{1,6}(\\.\\d{1,4})?S)?)?'
const SHAPES = {
  integer: '[+-]?\\d{1,21}',
  decimal: '[+-]?\\d{0,22}(\\.\\d{0,19}0{0,3})?',
  double: '[+-]?\\d{0,19}(\\.\\d{0,19})?([eE][+-]?\\d{1,3})?',
  float: '[+-]?\\d{0,9}(\\.\\d{0,9})?([eE][+-]?\\d{1,2})?',
  dateTime: `${DAY}T${CLOCK}${ZONE}`,
  date: DAY + ZONE,
  time: CLOCK + ZONE,
  gYearMonth: `\\d{4,5}-[01]\\d${ZONE}`,
  gMonthDay: `--[01]\\d-[0-3]\\d${ZONE}`,
  gMonth: `--[01]\\d${ZONE}`,
  gDay: `---[0-3]\\d${ZONE}`,
  duration: SPAN,
  dayTimeDuration: SPAN,
  yearMonthDuration: SPAN,
}

test.each(Object.entries(SHAPES))('generated xsd:%s values take the form that Oxigraph gives back', (type, shape) => {
  const values = fc.stringMatching(new RegExp(`^${shape}$`), { size: 'medium' })
  fc.assert(
    fc.property(values, (value) => expectSameAsOxigraph(type, value)),
    { seed: 1, numRuns: 400 },
  )
})
