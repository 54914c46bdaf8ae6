import { expect, test } from 'vitest'
import { StakegraphError } from '../../src/errors.js'
import { QuerySyntaxError } from '../../src/sparql/syntax-error.js'
import { errorOf, failureOf } from '../../src/threads/messages.js'

const crossed = (error) => errorOf(structuredClone(failureOf(error)), { QuerySyntaxError })

test.each([
  new StakegraphError('locked', 'Another sync runs.'),
  new QuerySyntaxError('No brace.', 3, 14),
  new TypeError('x is not a function'),
  Object.assign(new Error('no such table'), { code: 'SQLITE_ERROR' }),
])('%s crosses threads with its class, fields and stack', (error) => {
  const copy = crossed(error)
  expect(copy.constructor).toBe(error.constructor)
  expect(copy).toMatchObject({ ...error, message: error.message, stack: error.stack })
})

test('an unlisted subclass stays an expected failure, without the fields that cannot cross', () => {
  class Refused extends StakegraphError {
    status = 403
    retry = () => {}
  }
  const copy = crossed(new Refused('network', 'Refused.'))
  expect(copy).toBeInstanceOf(StakegraphError)
  expect(copy).toMatchObject({ code: 'network', status: 403 })
  expect(copy).not.toHaveProperty('retry')
})
