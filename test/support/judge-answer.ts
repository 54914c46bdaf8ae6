const exact = (term) => (term ? JSON.stringify([term.value, term.language, term.datatype?.value]) : '')

/** Terms that tie in a sort, such as 1 and 1.0, get the same text. */
function byValue(term) {
  const type = term?.datatype?.value ?? ''
  if (/#(integer|int|decimal|double|float)$/.test(type)) return `number ${Number(term.value)}`
  return type.endsWith('#dateTime') ? `time ${Date.parse(term.value)}` : exact(term)
}

export function rowsOf(result) {
  if (result.type === 'ask') return result.value ? [{}] : []
  if (result.type === 'select') return result.bindings
  return result.quads.map(({ subject, predicate, object }) => ({ subject, predicate, object }))
}

/**
 * What makes `actual` an invalid answer, given the `unlimited` one, or undefined. Each row must come, once, from
 * the run of tied rows that covers its place. Without sort keys all rows tie.
 */
export function faultOf(actual, unlimited, { keys, limit = Infinity, offset }) {
  const columns = (result) => result.variables?.filter((name) => !name.startsWith('key')).join()
  if (columns(actual) !== columns(unlimited)) return `columns ${columns(actual)}, not ${columns(unlimited)}`
  // MIN and MAX may give any of the terms that tie.
  const cell = ([name, term]) => `${name}=${name.startsWith('total') ? byValue(term) : exact(term)}`
  const print = (row) =>
    Object.entries(row)
      .filter(([name]) => !name.startsWith('key'))
      .map(cell)
      .sort()
      .join(' ')
  const runs = new Map()
  const places = rowsOf(unlimited).map((row) => {
    const key = keys.map((name) => byValue(row[name])).join(' ')
    const run = runs.get(key) ?? runs.set(key, new Map()).get(key)
    const text = print(row)
    run.set(text, (run.get(text) ?? 0) + 1)
    return run
  })
  const window = places.slice(offset, offset + limit)
  const rows = rowsOf(actual).map(print)
  if (rows.length !== window.length) return `${rows.length} rows, not ${window.length}`
  for (const [i, row] of rows.entries()) {
    const left = window[i].get(row)
    if (!left) return `row ${i + 1} is ${row}, not one like ${window[i].keys().next().value}`
    window[i].set(row, left - 1)
  }
  return undefined
}
