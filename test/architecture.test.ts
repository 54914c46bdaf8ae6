import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from './support/cli.js'

const SOURCE = join(ROOT, 'src')
const partOf = (path) =>
  relative(SOURCE, path)
    .split(sep)[0]
    .replace(/\.[jt]s$/, '')

const manual = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8')
const inSource = (path) => relative(SOURCE, path).replaceAll(sep, '/')
const entries = readdirSync(SOURCE, { recursive: true }).map(
  (name) => inSource(join(SOURCE, name)) + (statSync(join(SOURCE, name)).isDirectory() ? '/' : ''),
)

/** The rows of the manual's table, which lists the layers from the bottom up. */
const layers = [...manual.matchAll(/^\| (\d+) \| (.*?) \|/gm)].flatMap(([, layer, cell]) =>
  cell.match(/(?<=`)[\w-]+(?=(\/|\.ts)`)/g).map((part) => [part, Number(layer)]),
)
const layerOf = new Map(layers)

const imports = entries
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => {
    const path = join(SOURCE, file)
    const named = readFileSync(path, 'utf8').matchAll(/(?:from |import\(|meta\.url\)\()'([^']+)'/g)
    return [...named].map(([, name]) => ({
      file,
      target: name.startsWith('.') ? inSource(join(dirname(path), name)).replace(/\.js$/, '.ts') : undefined,
      from: partOf(path),
      to: name.startsWith('.') ? partOf(join(dirname(path), name)) : name,
    }))
  })

test('the manual gives every folder and file of src/ a layer', () => {
  expect([...layerOf.keys()].sort()).toEqual(
    readdirSync(SOURCE)
      .map((name) => name.replace(/\.ts$/, ''))
      .sort(),
  )
})

test('imports, of types too, point only to lower layers', () => {
  const own = imports.filter(({ from, to }) => from !== to && layerOf.has(to))
  expect(own.length).toBeGreaterThan(500)
  expect(own.filter(({ from, to }) => layerOf.get(to) >= layerOf.get(from))).toEqual([])
})

test.each([
  ['better-sqlite3', 'store'],
  ['oxigraph', 'engine'],
])('%s is used only in %s/', (name, part) => {
  expect([...new Set(imports.filter(({ to }) => to === name).map(({ from }) => from))]).toEqual([part])
})

/** The files and folders that the manual names. `*` stands for a protocol's folder. */
const paths = [...new Set(manual.match(/(?<=`)[\w*][\w./-]*(?:\/|\.m?[jt]s)(?=`)/g))]
const protocols = entries.flatMap((entry) => /^([^/]+)\/protocol\.ts$/.exec(entry)?.[1] ?? [])
const meanings = (path) => protocols.map((name) => path.replace('*', name))

test('every path that the manual names exists', () => {
  const exists = (path) => entries.includes(path) || existsSync(join(ROOT, path))
  expect(paths.length).toBeGreaterThan(80)
  expect(paths.filter((path) => !meanings(path).some(exists))).toEqual([])
})

test('the manual maps every subfolder', () => {
  const mapped = paths.flatMap(meanings)
  expect(entries.filter((entry) => entry.endsWith('/') && !mapped.includes(entry))).toEqual([])
})

test("only the registration names a protocol's folder", () => {
  expect(protocols).toEqual(expect.arrayContaining(['grc20', 'intuition', 'verax']))
  const outside = imports.filter(
    ({ file, from, to }) => protocols.includes(to) && from !== to && file !== 'protocols.ts',
  )
  // A Data Populator row must read exactly as the atom that it would create.
  expect(outside.map(({ file, target }) => [file, target])).toEqual([
    ['imports/drafts.ts', 'intuition/atoms/atom.ts'],
    ['imports/drafts.ts', 'intuition/atoms/label.ts'],
  ])
})

test('no files import each other in a circle, even for types', () => {
  const circles = []
  const done = new Set()
  function visit(trail) {
    const last = trail.at(-1)
    for (const { target } of imports.filter(({ file, target }) => file === last && target && !done.has(target))) {
      if (trail.includes(target)) circles.push(trail.slice(trail.indexOf(target)))
      else visit([...trail, target])
    }
    done.add(last)
  }
  for (const entry of entries) visit([entry])
  expect(circles).toEqual([])
})
