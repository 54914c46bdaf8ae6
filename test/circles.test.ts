import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from './support/cli.js'

const SOURCE = join(ROOT, 'src')

function importsOf(file) {
  const named = readFileSync(join(SOURCE, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g)
  return [...named].map(([, name]) => join(dirname(file), `${name}.ts`))
}

test('no file imports itself by way of others, even for a type', () => {
  const [done, circles] = [new Set(), []]
  function walk(file, path) {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' → '))
    if (done.has(file)) return
    done.add(file)
    for (const next of importsOf(file)) walk(next, [...path, file])
  }
  for (const file of readdirSync(SOURCE, { recursive: true })) if (file.endsWith('.ts')) walk(file, [])
  expect(done.size).toBeGreaterThan(400)
  expect(circles).toEqual([])
})
