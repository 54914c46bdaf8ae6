import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative, sep } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from './support/cli.js'

const SOURCE = join(ROOT, 'src')
const partOf = (path) =>
  relative(SOURCE, path)
    .split(sep)[0]
    .replace(/\.[jt]s$/, '')

/** The rows of the manual's table, which lists the layers from the bottom up. */
const layers = [
  ...readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').matchAll(/^\| (\d+) \| (.*?) \|/gm),
].flatMap(([, layer, cell]) => cell.match(/(?<=`)[\w-]+(?=(\/|\.ts)`)/g).map((part) => [part, Number(layer)]))
const layerOf = new Map(layers)

const imports = readdirSync(SOURCE, { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => {
    const path = join(SOURCE, file)
    const named = readFileSync(path, 'utf8').matchAll(/(?:from |import\(|meta\.url\)\()'([^']+)'/g)
    return [...named].map(([, name]) => ({
      file,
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
