import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { PREFIXES, xsd } from '../../src/rdf/vocabulary.js'
import { ROOT, scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const [save, folder] = [scratchFiles(), scratchFolder()]
const fixture = (name) => join(ROOT, 'test/fixtures/imports', name)
const line = (object) => `<urn:s> <urn:p> ${object} .`

async function imported(file, options = {}) {
  const graph = await testGraph()
  const [report] = await graph.import(file, options)
  return { ...report, lines: await exportedLines(graph, { format: 'ntriples' }) }
}

test.each([
  [fixture('big-decimal.ttl'), '880000000000000000000000.0'],
  [save('fine.ttl', line('0.0000000000000000001')), '0.0000000000000000001'],
  [save('long.ttl', line(`"9223372036854775808"^^${xsd('unsignedLong')}`)), '9223372036854775808'],
])('a number that no query can compute with is kept, with a warning: %#', async (file, number) => {
  const { warnings, lines } = await imported(file)
  expect(warnings).toEqual([expect.stringContaining(`to compute with, such as "${number}"`)])
  expect(lines.join()).toContain(`"${number}"`)
})

test('the largest numbers that a query can compute with get no warning', async () => {
  const file = save('edge.ttl', line('-9223372036854775808, 170141183460469231731.687303715884105727'))
  expect((await imported(file)).warnings).toEqual([])
})

test('derived types become their base type, as the manual says', async () => {
  expect((await imported(fixture('derived-int.nt'))).lines[0]).toContain(`"5"^^${xsd('integer')}`)
  const stamp = save('stamp.nt', line(`"2025-01-01T00:00:00Z"^^${xsd('dateTimeStamp')}`))
  expect((await imported(stamp)).lines).toEqual([line(`"2025-01-01T00:00:00Z"^^${xsd('dateTime')}`)])
})

describe('--skip-invalid', () => {
  test('is offered for a dirty dump, and gives its valid lines and a count', async () => {
    const args = ['import', fixture('dump-dirt.nt'), '--store', folder()]
    expect((await stakegraph(args)).stderr).toMatch(/line 2 .*--skip-invalid/)
    expect(await stakegraph([...args, '--skip-invalid'])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/1 quad in .*, 3 invalid lines skipped/),
      stderr: expect.stringMatching(/3 invalid lines.*line 2: .*IRI.*line 4: .*language tag.*line 6: .*langString/),
    })
  })

  test.each(['a.nq', 'a.ttl', 'a.tql'])('in %s, a broken line takes nothing from the next', async (name) => {
    const bad = ['<urn:cut>', line('"open'), line('<urn:a b>'), line('"\\q"'), line('"\xff"'), line('<<( <urn:a>')]
    const good = bad.map((_, i) => line(`"é${i}"`))
    const bytes = bad.flatMap((text, i) => [Buffer.from(`${good[i]}\r\n`), Buffer.from(`${text}\r\n`, 'latin1')])
    expect(await imported(save(name, Buffer.concat(bytes)), { skipInvalid: true })).toMatchObject({
      lines: good,
      skipped: 6,
      warnings: [expect.stringMatching(/line 10: it has bytes that are not UTF-8; and 1 more/)],
    })
  })

  test('keeps lines and blank nodes whole across chunks', async () => {
    const lines = Array.from({ length: 300 }, (_, i) => `_:a <urn:p> "${String(i).padEnd(5000)}" .`)
    const file = save('long.nt', lines.join('\r\n'))
    expect(await imported(file, { skipInvalid: true })).toEqual({ ...(await imported(file)), skipped: 0 })
  })

  test('never drops part of a statement that spans lines, or a whole file', async () => {
    const turtle = save('b.ttl', '<urn:s> <urn:p> 1 ;\n  <urn:q> <a b> .\n')
    await expect(imported(turtle, { skipInvalid: true })).rejects.toThrow(/line 2 .*does not apply/)
    await expect(imported(save('c.nt', 'oops\n'), { skipInvalid: true })).rejects.toThrow(/no valid line/)
  })
})

describe('--context', () => {
  const URL = 'http://127.0.0.1:1/c?v=1'
  const document = save('a.jsonld', JSON.stringify({ '@context': URL, '@id': 'urn:s', p: 'x' }))
  const context = save('c=1.json', '\uFEFF{"@context":{"p":"urn:p"}}')

  test('is offered, and stands in for a context and those that it names', async () => {
    const args = ['import', document, '--store', folder()]
    expect((await stakegraph(args)).stderr).toContain(`--context "${URL}=FILE"`)
    const outer = save('outer.json', '{"@context":["inner"]}')
    const both = ['--context', `${URL}=${outer}`, '--context', `http://127.0.0.1:1/inner=${context}`]
    expect(await stakegraph([...args, ...both])).toMatchObject({
      stderr: '',
      stdout: expect.stringContaining('1 quad'),
    })
  })

  test('holds for one import only', async () => {
    expect((await imported(document, { context: { [URL]: context } })).lines).toEqual([line('"x"')])
    await expect(imported(document)).rejects.toThrow(/remote context/)
  })

  test("replaces schema.org's, also once that was used", async () => {
    const file = save('s.jsonld', '{"@context":"https://schema.org","@id":"urn:s","p":"x"}')
    expect((await imported(file)).lines[0]).toContain(`${PREFIXES.schema}p`)
    expect((await imported(file, { context: `https://schema.org=${context}` })).lines).toEqual([line('"x"')])
  })

  test.each([
    [context.replace('=', ''), /takes URL=FILE/],
    [`${URL}=missing.json`, /missing.json does not exist/],
    [`${URL}=${save('page.json', '<html>')}`, /page.json line 1 is not JSON/],
  ])('refuses bad value %#', async (value, message) => {
    await expect(imported(document, { context: value })).rejects.toThrow(message)
  })
})

test.each([
  [fixture('json-named.csv'), /is JSON, not CSV.*`format: 'jsonld'`/],
  [save('list.tsv', '[{"a":1},{"a":2}]'), /is JSON, not CSV/],
  [save('turtle.csv', '# Notes\n@prefix : <urn:> .\n:a :b :c, :d .'), /is Turtle/],
  [save('lines.json', line('"x"')), /is N-Triples/],
  [save('xml.ttl', '<?xml version="1.0"?><a/>'), /is XML.*`format: 'rdfxml'`/],
  [save('page.rdf', '\n<!DOCTYPE html><html lang="en">'), /is an HTML page/],
  [save('table.json', 'a,b\n1,2\n3,4\n'), /is CSV.*`format: 'csv'`/],
  [save('functional.owl', 'Prefix(:=<urn:>)\nOntology()'), /functional syntax/],
])('misnamed file %# is refused as what it is', async (file, message) => {
  await expect(imported(file)).rejects.toThrow(message)
})

test('--format overrides the name', async () => {
  expect((await imported(fixture('json-named.csv'), { format: 'jsonld' })).quads).toBe(2)
})
