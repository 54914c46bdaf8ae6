import { expect, test } from 'vitest'
import { exportedLines, testGraph } from '../../support/graphs.js'
import {
  encoded,
  entity,
  graphOf,
  hex,
  NAME,
  OTHER_SPACE,
  relation,
  SPACE,
  shortTriples,
  TYPES,
  update,
} from '../../support/grc20.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
let files = 0
const THIRD_SPACE = '5bace0000000400080000000000000cc'
const [TASK, SIZE] = [10, 13]

const edit = (space, ops, strict = false) => [save(`${++files}.grc2`, encoded(ops)), { space, strict }]
const older = (space, ...ops) => [save(`${++files}.json`, JSON.stringify(ops)), { space }]
const declares = (dataType) => ({ type: 'CREATE_PROPERTY', property: { id: hex(SIZE), dataType } })
const sets = (n, value) => ({ type: 'UPDATE_ENTITY', entity: { id: hex(n), values: [{ property: hex(SIZE), value }] } })
const byName = { name: 'tasks', applies: { grc20Type: hex(TASK) }, fields: { size: 'https://example.org/size' } }

async function built(edits, mapping) {
  const graph = await testGraph()
  if (mapping) await graph.addMapping(mapping)
  for (const [file, options] of edits) await graph.import(file, options)
  return graph
}

/** Removes OTHER_SPACE, and compares with a store that never had it. */
async function removed(edits, mapping) {
  const graph = await built(edits, mapping)
  const before = await shortTriples(graph)
  await graph.remove(OTHER_SPACE)
  const fresh = await built(
    edits.filter(([, { space }]) => space !== OTHER_SPACE),
    mapping,
  )
  expect(await exportedLines(graph)).toEqual(await exportedLines(fresh))
  const [status, expected] = [await graph.status(), await fresh.status()]
  expect([status.spaces, status.diagnostics.count]).toEqual([expected.spaces, expected.diagnostics.count])
  return { graph, before, after: await shortTriples(graph) }
}

test('values lose the data type that a removed space declared, and get their own text back', async () => {
  const { before, after } = await removed([
    older(OTHER_SPACE, declares('NUMBER')),
    older(SPACE, sets(1, ' 12 '), sets(2, 'large')),
  ])
  expect(before).toEqual(['#1 #13 "12"^^xsd:decimal', '#2 #13 "large"'])
  expect(after).toEqual(['#1 #13 " 12 "', '#2 #13 "large"'])
})

test('the next declaration takes over, and what a strict edit ignored stays ignored', async () => {
  const { after } = await removed([
    older(SPACE, sets(1, '1')),
    edit(SPACE, [update(2, [12, 'ignored'])], true),
    edit(SPACE, [entity(2, [NAME, 'Later']), update(3, [12, 'kept'])]),
    older(OTHER_SPACE, declares('STRING')),
    older(THIRD_SPACE, declares('NUMBER')),
  ])
  expect(after).toEqual(['#1 #13 "1"^^xsd:decimal', '#2 schema:name "Later"', '#3 #12 "kept"'])
})

test("a mapping loses a removed space's entities, and the property names that only it gave", async () => {
  const { before, after } = await removed(
    [
      edit(SPACE, [entity(1, [SIZE, 'small']), relation(31, 1, TYPES, TASK)]),
      edit(OTHER_SPACE, [entity(SIZE, [NAME, 'Size']), entity(2, [SIZE, 'large']), relation(32, 2, TYPES, TASK)]),
    ],
    byName,
  )
  const mapped = (lines) => lines.filter((line) => line.includes('example.org'))
  expect(mapped(before)).toEqual(['#1 <https://example.org/size> "small"', '#2 <https://example.org/size> "large"'])
  expect(mapped(after)).toEqual([])
})

test('an edge that two spaces state stays, and the removed space can be imported again', async () => {
  const shared = [entity(1, [NAME, 'Ada']), relation(31, 1, 20, 2)]
  const other = edit(OTHER_SPACE, shared)
  const { graph, after } = await removed([edit(SPACE, shared), other])
  expect(after).toContain('#1 #20 #2')
  expect(await graph.import(...other)).toMatchObject([{ edit: { applied: true } }])
  expect((await graph.status()).datasets).toContainEqual(
    expect.objectContaining({ name: OTHER_SPACE, kind: 'space', graphs: [graphOf(OTHER_SPACE)] }),
  )
})

test("naming a property leaves what an import put in a mapping's graph", async () => {
  const graph = await built([edit(SPACE, [entity(1, [SIZE, 'small']), relation(31, 1, TYPES, TASK)])])
  const quad = '<urn:a> <urn:b> "c" <urn:stakegraph:mapping:tasks> .'
  await graph.import(save('beside.nq', quad))
  await graph.addMapping(byName)
  await graph.import(...edit(OTHER_SPACE, [entity(SIZE, [NAME, 'Size'])]))
  await graph.remove(OTHER_SPACE)
  expect(await exportedLines(graph)).toContain(quad)
})
