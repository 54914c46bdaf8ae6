import { termToId } from 'n3'
import { groupBy } from './paths.js'
import { meaning, numberText, order } from './values.js'

/** What GROUP_CONCAT must separate with. The order of the parts is free. */
export const SEPARATOR = '~~'

const MAX_RETRIES = 100_000

/** A result of `graph.query`, as the judge takes it, less the columns of these `parameters`. */
export function answerOf(result, parameters = []) {
  const shown = (name) => !parameters.includes(name)
  if (result.type === 'ask') return { rows: result.value ? [{}] : [] }
  const rows = result.bindings ?? result.quads.map(({ subject, predicate, object }) => ({ subject, predicate, object }))
  const ids = (row) =>
    Object.fromEntries(
      Object.entries(row)
        .filter(([name]) => shown(name))
        .map(([name, term]) => [name, termToId(term)]),
    )
  return { variables: result.variables?.filter(shown), rows: rows.map(ids) }
}

/** Integers and decimals count to the last digit. A sum of floats depends on the order of its terms. */
function cell(name, id, digits) {
  const { kind, type, value, text } = meaning(id)
  // MIN and MAX may give any of the terms that tie, so a column named `extreme…` counts by value.
  const loose = name.startsWith('extreme')
  if (kind === 'dateTime' && loose) return `time ${value}`
  if (kind === 'string') return JSON.stringify(text.split(SEPARATOR).sort().join(SEPARATOR))
  if (kind !== 'number') return id
  const kept = { float: 5, double: 12 }[type] ?? digits
  return `${kept ? Number(Number(text).toPrecision(kept)) : numberText(value)}${loose ? '' : ` ${type}`}`
}

/**
 * What makes an answer wrong, given all that is allowed, or undefined. Each row must be there once, at a place that
 * the order allows it. With `digits`, decimals count to that many significant digits only.
 */
export function faultOf(answer, { variables, rows, descending, offset, limit }, digits = undefined) {
  const columns = (names) => names.toSorted().join()
  if (answer.variables && columns(answer.variables) !== columns(variables))
    return `columns ${answer.variables}, not ${variables}`
  const wanted = Math.max(0, Math.min(limit, rows.length - offset))
  if (answer.rows.length !== wanted) return `${answer.rows.length} rows, not ${wanted}`

  const ties = [...groupBy(rows, ({ keys }) => JSON.stringify(keys)).values()]
  const sign = (a, b) => order(a[0].keys, b[0].keys, descending)
  const count = (test) => ties.reduce((sum, tie) => sum + (test(tie) ? tie.length : 0), 0)
  const print = (row) =>
    Object.entries(row)
      .map(([name, id]) => `${name}=${cell(name, id, digits)}`)
      .sort()
      .join(' ')
  const places = ties.flatMap((tie) => {
    const [first, end] = [count((other) => sign(other, tie) < 0), rows.length - count((other) => sign(other, tie) > 0)]
    return tie.map(({ row }) => ({ text: print(row), tie, first, end }))
  })
  const byText = groupBy(
    places.sort((a, b) => a.end - b.end),
    ({ text }) => text,
  )
  const texts = answer.rows.map(print)
  let furthest = { index: -1, fault: '' }
  let steps = texts.length + MAX_RETRIES

  // Rows that look alike may differ in a hidden sort key, so a choice among them may have to be taken back.
  function placed(index, passed) {
    if (index === texts.length) return true
    const fits = ({ first, end }) => first <= offset + index && offset + index < end
    const free = (place) => !place.used && fits(place)
    const alike = groupBy((byText.get(texts[index]) ?? []).filter(free), ({ tie }) => tie)
    for (const [tie, [place]] of alike) {
      if (passed.some((earlier) => sign(earlier, tie) > 0) || steps-- <= 0) continue
      // A row that sorts before this one and has not come must be one that OFFSET skipped.
      if (
        places.filter((other) => !other.used && other.first < place.first && sign(other.tie, tie) < 0).length > offset
      )
        continue
      place.used = true
      if (placed(index + 1, passed.includes(tie) ? passed : [...passed, tie])) return true
      place.used = false
    }
    if (index > furthest.index)
      furthest = { index, fault: `row ${index + 1} is ${texts[index]}, not one like ${places.find(free)?.text}` }
    return false
  }
  return placed(0, []) ? undefined : furthest.fault
}
