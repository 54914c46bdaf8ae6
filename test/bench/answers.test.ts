import { expect, test } from 'vitest'
import { cell, difference, exactCell, withColumnsOf } from '../../bench/answers.js'

const XSD = 'http://www.w3.org/2001/XMLSchema#'
const [first, second] = [
  { name: 'a', value: 1 },
  { name: 'b', value: 2 },
]

test('a number agrees with itself in another notation, but text does not', () => {
  expect(difference([{ n: cell('1.50', `${XSD}decimal`) }], [{ n: cell('15E-1', `${XSD}double`) }])).toBeUndefined()
  expect(difference([{ n: cell('1.50') }], [{ n: cell('1.5') }])).toBe('row 1 has ?n 1.5 where we have 1.50')
})

test.each([
  ['1 rows where we have 2', [first]],
  ['the same rows in another order', [second, first]],
  ['leaves 1 of our values unbound', [first, { name: 'b' }]],
  ['row 2 has ?value 2.001 where we have 2', [first, { name: 'b', value: 2.001 }]],
])('a difference is named: %s', (message, peer) => {
  expect(difference([first, second], peer)).toBe(message)
})

test('exact decimals differ by a wei, and agree with a rounded one', () => {
  const exact = (value: string) => [{ n: exactCell(value, `${XSD}decimal`) }]
  expect(difference(exact('100.50'), exact('0100.500'))).toBeUndefined()
  expect(difference(exact('100'), exact('100.0'))).toBeUndefined()
  expect(difference(exact('100'), exact('100.000000000000000001'))).toMatch(/^row 1/)
  expect(difference(exact('100.000000000000000001'), [{ n: 100 }])).toBeUndefined()
})

test('a query may gain columns, but not change those that it had', () => {
  expect(difference(withColumnsOf([first], [{ ...first, profit: 3 }]), [first])).toBeUndefined()
  expect(difference(withColumnsOf([first], [{ ...second, profit: 3 }]), [first])).toMatch(/^row 1/)
})
