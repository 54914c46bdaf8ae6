import { type CurveFigures, type Entry, type Figures, isReading, LOGGED, same } from './figures.js'

export interface Known {
  figures: Figures
  /** Set when a figure was carried over blocks whose change events may be missing. */
  carried: boolean
}

/**
 * What a source's entries prove about `block`. Every change event after block `unreadTo` is among them. A figure holds
 * from its entry on, and back from a reading to the event before it. Where the two disagree, it changed with no event.
 */
export function knownAt(entries: readonly Entry[], block: number, unreadTo: number): Known {
  const figures: Figures = {}
  let carried = false
  for (const part of LOGGED) {
    const [before, after] = around(entries, block, (entry) => entry.figures[part] !== undefined)
    const read = after && isReading(after) ? after.figures[part] : undefined
    const unbroken = before && before.block >= Math.min(block, unreadTo)
    if (!unbroken && read && block >= unreadTo) Object.assign(figures, { [part]: read })
    else if (before && (!read || before.block === block || same(read, before.figures[part]))) {
      Object.assign(figures, { [part]: before.figures[part] })
      carried ||= !unbroken
    }
  }
  const registry = figures.registry?.address
  const [before, after] = around(
    entries,
    block,
    (entry) => entry.figures.curves !== undefined && entry.figures.registry?.address === registry,
  )
  if (before?.block === block) figures.curves = before.figures.curves
  else if (before || after) figures.curves = curvesBetween(before?.figures.curves, after?.figures.curves)
  return { figures, carried }
}

/** Whether something changed between two readings that no event between them accounts for. */
export function changedUnlogged(entries: readonly Entry[], first: Entry, second: Entry): boolean {
  const between = entries.filter(
    (entry) => !isReading(entry) && entry.block > first.block && entry.block <= second.block,
  )
  const expected: Figures = Object.assign({}, first.figures, ...between.map(({ figures }) => figures))
  return [...LOGGED, 'curves' as const].some(
    (part) => expected[part] && second.figures[part] && !same(expected[part], second.figures[part]),
  )
}

function around(entries: readonly Entry[], block: number, counts: (entry: Entry) => boolean): (Entry | undefined)[] {
  const counted = entries.filter(counts)
  return [counted.findLast((entry) => entry.block <= block), counted.find((entry) => entry.block > block)]
}

// A curve has no setter, but an upgrade has changed its rounding before, so that is only assumed for earlier blocks.
function curvesBetween(before: Figures['curves'] = {}, after: Figures['curves'] = {}): Record<number, CurveFigures> {
  const curves = { ...before }
  for (const [key, later] of Object.entries(after)) {
    const id = Number(key)
    const earlier = before[id]
    if (same(earlier, later)) continue
    if (earlier && shapeOf(earlier) !== shapeOf(later)) delete curves[id]
    else curves[id] = typeof later === 'string' ? later : { ...later, assumed: true }
  }
  return curves
}

function shapeOf(curve: CurveFigures): string {
  return typeof curve === 'string' ? curve : `${curve.slope} ${curve.offset}`
}
