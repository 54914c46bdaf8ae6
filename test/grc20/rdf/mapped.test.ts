import { expect, test } from 'vitest'
import { scratchFolder, stakegraph } from '../../support/cli.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import {
  encoded,
  entity,
  hex,
  id,
  iriOf,
  NAME,
  OTHER_SPACE,
  on,
  relation,
  SPACE,
  shortTriples,
  TYPES,
  update,
} from '../../support/grc20.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const folder = scratchFolder()
let files = 0
const apply = (graph, ops, space = SPACE) => graph.import(save(`${++files}.grc2`, encoded(ops)), { space })

const [TASK, TEAM, CHORE, DONE, OWNERS, ROLE] = [10, 11, 12, 20, 21, 22]
const TASKS = [
  entity(1, [NAME, 'Write the manual'], [DONE, { type: 'boolean', value: true }]),
  relation(31, 1, TYPES, TASK),
  entity(2, [NAME, 'Docs team']),
  relation(32, 2, TYPES, TEAM),
  relation(33, 1, OWNERS, 2, { entity: id(43) }),
  entity(43, [ROLE, 'reviewer']),
  entity(3, [NAME, 'Sweep']),
  relation(34, 3, TYPES, CHORE),
]
const dashed = (n) => hex(n).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
const Team = { properties: { name: NAME } }
const BEFORE_08 = {
  Task: {
    typeIds: [dashed(TASK)],
    properties: { title: NAME, done: dashed(DONE) },
    relations: { owners: hex(OWNERS) },
  },
  Team: { typeIds: [hex(TEAM)], ...Team },
}
const SINCE_08 = {
  Task: {
    types: [hex(TASK)],
    properties: { title: NAME, done: hex(DONE), owners: { propertyId: hex(OWNERS), properties: { role: hex(ROLE) } } },
  },
  Team: { types: [hex(TEAM)], ...Team },
}
const APP = 'PREFIX app: <urn:stakegraph-app:tasks:>'
const OWNED = `${APP} SELECT ?title ?done ?team { ?t a app:Task ; app:title ?title ; app:done ?done ; app:owners [ a app:Team ; app:name ?team ] }`

test.each([
  ['before 0.8', BEFORE_08],
  ['since 0.8', SINCE_08],
])("an app's names work in SPARQL from a mapping as it is %s, added before or after the data", async (_, mapping) => {
  const [early, late] = [await testGraph(), await testGraph()]
  const file = save('tasks.json', JSON.stringify(mapping))
  await early.addMapping(file)
  for (const op of TASKS) await apply(early, [op])
  await apply(late, TASKS)
  const reports = await late.addMapping(mapping, { name: 'tasks' })
  expect(reports.flatMap(({ warnings }) => warnings)).toEqual([])
  expect(await late.rows(OWNED)).toEqual([{ title: 'Write the manual', done: true, team: 'Docs team' }])
  expect(await exportedLines(early)).toEqual(await exportedLines(late))
})

test("the values on a relation's entity have names too", async () => {
  const graph = await testGraph()
  await apply(graph, TASKS)
  await graph.addMapping(SINCE_08, { name: 'tasks' })
  const roles = () =>
    graph.rows(`${APP} SELECT ?team ?role { [] sg:to/app:name ?team ; sg:relationEntity/app:role ?role }`)
  expect(await roles()).toEqual([{ team: 'Docs team', role: 'reviewer' }])
  await apply(graph, [on('deleteRelation', 33)])
  expect((await exportedLines(graph)).filter((line) => /:(role|owners)>/.test(line))).toEqual([])
})

test('a type may have several ids and a lower-case name, and a property two names', async () => {
  const graph = await testGraph()
  await apply(graph, TASKS)
  await graph.addMapping(
    { job: { types: [hex(TASK), hex(CHORE)], properties: { name: NAME, title: NAME } } },
    { name: 'tasks' },
  )
  expect(
    await graph.rows(`${APP} SELECT ?name { ?job a app:job ; app:name ?name ; app:title ?name } ORDER BY ?name`),
  ).toEqual([{ name: 'Sweep' }, { name: 'Write the manual' }])
})

test("adding an app again replaces all its types, and removing it leaves the space's own statements", async () => {
  const store = folder()
  const graph = await testGraph({ store })
  await apply(graph, TASKS)
  const before = await exportedLines(graph)
  const added = await stakegraph(['map', 'add', save('tasks.json', JSON.stringify(SINCE_08)), '--store', store])
  expect(added.stdout).toContain(APP)
  await graph.addMapping({ Team: BEFORE_08.Team }, { name: 'tasks' })
  expect((await graph.listMappings()).map(({ name }) => name)).toEqual(['tasks.Team'])
  await graph.removeMapping('tasks')
  expect(await exportedLines(graph)).toEqual(before)
})

test.each([
  [{ Task: { typeIds: ['Task'] } }, /each type of Task must be an id/],
  [SINCE_08.Team, /has each type under its name/],
  [{ Task: { types: [] } }, /Task must have "typeIds" or "types"/],
  [
    { Task: { types: [hex(TASK)], properties: { owners: { properties: {} } } } },
    /Task.owners.propertyId must be an id/,
  ],
  [{ Task: { types: [hex(TASK)], properties: { 'a> <b': NAME } } }, /"a> <b" cannot be a name/],
])('a faulty Hypergraph mapping is refused with its cause: %j', async (mapping, message) => {
  const graph = await testGraph()
  await expect(graph.addMapping(mapping)).rejects.toThrow(message)
  expect(await graph.listMappings()).toEqual([])
})

const ACTIONS = {
  name: 'actions',
  applies: { grc20Type: dashed(TASK) },
  context: 'https://schema.org/Action',
  fields: { Name: '@alternateName', [dashed(DONE)]: '@actionStatus', 'Owned By': '@agent' },
}
const mapped = (graph) => shortTriples(graph, { graph: 'urn:stakegraph:mapping:actions' })

test('a context mapping takes properties by id or by name, and follows later edits', async () => {
  const graph = await testGraph()
  await apply(graph, TASKS)
  await graph.addMapping(ACTIONS)
  const always = ['#1 a schema:Action', '#1 schema:actionStatus "true"^^xsd:boolean']
  expect(await mapped(graph)).toEqual([...always, '#1 schema:alternateName "Write the manual"'])
  await apply(graph, [entity(OWNERS, [NAME, 'Owned by'])], OTHER_SPACE)
  await apply(graph, [update(1, [NAME, 'Cut the manual'])])
  expect(await mapped(graph)).toEqual([...always, '#1 schema:agent #2', '#1 schema:alternateName "Cut the manual"'])
  await apply(graph, [on('deleteRelation', 31), relation(35, 3, TYPES, TASK)])
  expect(await mapped(graph)).toEqual(['#3 a schema:Action', '#3 schema:alternateName "Sweep"'])
  await apply(graph, [on('deleteEntity', 3)])
  expect((await graph.listMappings())[0].statements).toBe(0)
})

test('a word for grc20Type is a warning, and suggestions name the unmapped properties of each type', async () => {
  const graph = await testGraph()
  await apply(graph, [...TASKS, entity(OWNERS, [NAME, 'Creator'])])
  const [{ warnings }] = await graph.addMapping({ ...ACTIONS, applies: { grc20Type: 'Task' } })
  expect(warnings).toEqual([expect.stringContaining('"Task" matches nothing')])
  const drafts = await graph.suggestMappings()
  expect(drafts).toMatchObject([
    { applies: { grc20Type: hex(TASK) }, fields: { creator: '@creator', [hex(DONE)]: expect.any(String) } },
  ])
  await graph.addMapping(drafts)
  expect(await graph.rows('SELECT ?who { ?task schema:creator ?who }')).toEqual([{ who: iriOf(2) }])
})
