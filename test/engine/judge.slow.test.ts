import { expect, test } from 'vitest'
import { judgeOf } from '../support/judge/index.js'
import { literal } from '../support/judge/values.js'
import { typed } from '../support/random-data.js'

const quad = (s, p, o) => `<urn:${s}> <urn:${p}> ${o} <urn:g> .`
const rule = judgeOf([
  quad('a', 'amount', typed('1000000.000000000000000001', 'decimal')),
  quad('b', 'amount', typed('0.000000000000000002', 'decimal')),
  ...[typed(9, 'integer'), typed(true, 'boolean')].map((score) => quad('a', 'score', score)),
  quad('b', 'score', typed(10, 'integer')),
  quad('c', 'score', '"x"'),
])
const subjects = (names) => ({ variables: ['s'], rows: [...names].map((name) => ({ s: `urn:${name}` })) })

test('the judge refuses a sum that is one wei off', async () => {
  const { faultOf, dispute } = await rule('SELECT (SUM(?v) AS ?t) { ?s <urn:amount> ?v }')
  const total = (text) => ({ variables: ['t'], rows: [{ t: literal(text, 'decimal') }] })
  expect(dispute).toBeUndefined()
  expect(faultOf(total('1000000.000000000000000003'))).toBeUndefined()
  expect(faultOf(total('1000000.000000000000000002'))).toMatch(/^row 1/)
})

test('the judge takes any order between kinds of literal, and one order within a kind', async () => {
  const { faultOf } = await rule('SELECT ?s { ?s <urn:score> ?v } ORDER BY DESC(?v)')
  for (const right of ['baac', 'acba', 'abca', 'caba']) expect(faultOf(subjects(right)), right).toBeUndefined()
  for (const wrong of ['aabc', 'caab', 'bac', 'bbac']) expect(faultOf(subjects(wrong)), wrong).toBeDefined()
})

test('the judge gives no verdict where the specification leaves the rows open', async () => {
  expect(await rule('SELECT ?s { { SELECT ?s { ?s <urn:score> ?v } LIMIT 1 } }')).toBeUndefined()
})
