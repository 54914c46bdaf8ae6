import { readFileSync } from 'node:fs'
import { Store } from 'oxigraph'
import { describe, expect, test } from 'vitest'
import { GROUPS, groupQueries } from '../../src/queries/groups.js'
import { parseHeader } from '../../src/queries/header.js'
import { shippedQueries, shippedQuery } from '../../src/queries/shipped.js'
import { followPattern } from '../../src/ranking/follows.js'

const manual = readFileSync(new URL('../../docs/queries.md', import.meta.url), 'utf8')

describe.each(shippedQueries())('$name', ({ name, title, group, description, text, params }) => {
  test('is SPARQL that plain Oxigraph runs with no prefixes of ours', () => {
    expect(new Store().query(text)).toEqual([])
  })

  test('declares exactly the $variables that it uses, and uses none of them as a ?variable', () => {
    const used = new Set(text.match(/(?<=\$)\w+/g))
    expect(params.map((param) => param.name).sort()).toEqual([...used].sort())
    expect(text.match(/(?<=\?)\w+/g).filter((variable) => used.has(variable))).toEqual([])
  })

  test('is documented', () => {
    expect([title, description]).not.toContain('')
    expect(GROUPS).toContain(group)
    for (const param of params) expect(param.default ?? param.example).toBeTruthy()
    expect(manual).toContain(`| \`${name}\` |`)
  })
})

test.each(['../queries/search', 'search.rq', 'SELECT * {}', 'constructor', ''])('%j names no query', (name) => {
  expect(shippedQuery(name)).toBeUndefined()
})

test('groups come in their order, then those of other names, and empty ones are left out', () => {
  const [own, claim, none, term] = [{ group: 'Mine' }, { group: 'Claims' }, {}, { group: 'Terms' }]
  expect(groupQueries([own, claim, none, term, claim])).toEqual([
    ['Terms', [term]],
    ['Claims', [claim, claim]],
    ['Mine', [own]],
    ['More', [none]],
  ])
})

test.each([
  ['followers', followPattern('?follower', '$account')],
  ['circle-backs', followPattern('$account', '?member')],
])('%s means the same by following as a ranking does', (name, pattern) => {
  const unindented = (text) => text.replace(/^ +/gm, '')
  expect(unindented(shippedQuery(name).text)).toContain(unindented(pattern))
})

test("a header joins continued lines and passes over a user's own comments", () => {
  const lines = ['# title: A', '#   B', '# param: see below', '# default: 1', '# param: n (number)', '#   default: 2']
  expect(parseHeader([...lines, '# a remark', 'ASK {}', '# title: C'].join('\r\n'))).toEqual({
    title: 'A B',
    description: '',
    params: [{ name: 'n', type: 'number', description: '', default: '2' }],
  })
})

test('a header is read with old Mac line ends, no-break spaces and a blank line before it', () => {
  const { params } = parseHeader('\r#\u00a0param:\u00a0n\u00a0(number)\r#default: 2\rASK {}')
  expect(params).toEqual([{ name: 'n', type: 'number', description: '', default: '2' }])
})
