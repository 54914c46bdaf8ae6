import { loadFormatter } from '../../src/results/format.js'

/** An answer as one text. */
export async function formatResult(result, format, options = {}) {
  return [...(await loadFormatter(format, options))(result)].join('')
}
