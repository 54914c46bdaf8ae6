import { expect, test } from 'vitest'
import { loadDriver } from '../../src/store/driver.js'

const [NEW, OLD] = ['better-sqlite3-13', 'better-sqlite3']

/** The drivers that are tried when, as in the real ones, each fails only as it opens a database. */
function failing(node, napi, broken = [NEW, OLD]) {
  const tried = []
  const load = (name) => {
    tried.push(name)
    return class {
      constructor() {
        if (broken.includes(name)) throw new Error(`no binary of ${name}\nRequire stack:\n- somewhere`)
      }
      close() {}
    }
  }
  try {
    loadDriver({ node, napi }, load)
    return { tried }
  } catch (error) {
    return { tried, error }
  }
}

test.each([
  ['20.20.2', '9', [OLD]],
  ['22.12.0', '9', [OLD]],
  ['22.14.0', '10', [NEW, OLD]],
  ['24.2.0', '10', [NEW, OLD]],
  ['24.19.0', '10', [NEW]],
  ['24.20.0', '10', [NEW]],
  ['24.21.0', '10', [NEW]],
  ['24.22.0', '10', [NEW, OLD]],
])('Node %s never loads a driver that would crash it', (node, napi, drivers) => {
  expect(failing(node, napi).tried).toEqual(drivers)
})

test('the older driver is loaded only where the newer does not load', () => {
  expect(failing('22.23.3', '10', [])).toEqual({ tried: [NEW] })
  expect(failing('22.23.3', '10', [NEW])).toEqual({ tried: [NEW, OLD] })
})

test.each([
  ['20.20.2', '9', /Node 20\.20\.2 \(better-sqlite3: no binary of better-sqlite3\)\. .*C\+\+ compiler/],
  ['24.21.0', '10', /Node 24\.21\.0 \(better-sqlite3-13: no binary of better-sqlite3-13\)\. .*--ignore-scripts/],
])('with no driver on Node %s, the error names the cause and the next step', (node, napi, message) => {
  expect(failing(node, napi).error).toMatchObject({ code: 'store', message: expect.stringMatching(message) })
})
