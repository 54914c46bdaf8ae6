// Orders the scans of one branch by estimated cost.
import { isVariable, type Node } from '../../sparql/ast.js'
import type { SqlValue } from '../../store/connection.js'
import type { Range } from '../../store/quads/pattern.js'
import { type Branch, SEEK, STORE } from './branch.js'
import type { Context } from './context.js'
import { aliased, MAX_COUNT, type Scan, type Use } from './scans.js'
import { keysIn, type Value } from './value.js'

/** The bounds that filters put on variables, to estimate by. */
export type Ranges = ReadonlyMap<Node, Range>

/** A scan with what its constants leave of it. */
interface Sized {
  scan: Scan
  size: number
  rows: number
  /** The rows that are read to find those. */
  read: number
  /** The constant by which an index finds them. */
  anchor?: Use | undefined
}

/** How a loop finds its rows for each row before it. */
export interface Loop {
  sized: Sized
  /** `column` needs no loop: the scan only adds columns, which are looked up where they are used. */
  access: 'scan' | 'index' | 'stored' | 'column'
  by?: Use | undefined
  rows: number
  cost: number
}

// With no index to count by, a condition is taken to leave this part of the rows.
const SELECTIVITY = 0.2
const MAX_STARTS = 12
const MAX_NAMED = 100

export function joinOrder(context: Context, outer: Branch, given: readonly Scan[], ranges: Ranges): Loop[] {
  const scans = withSkew(
    context,
    merged(given).map((scan) => sized(context, scan, outer, ranges)),
    outer,
  )
  const starts = scans.length > MAX_STARTS ? scans.toSorted((a, b) => a.rows - b.rows).slice(0, 2) : scans
  const orders = starts.map((start) => ordered(context, outer, scans, start))
  const costOf = (loops: readonly Loop[]): number => loops.reduce((sum, { cost }) => sum + cost, 0)
  return orders.sort((a, b) => costOf(a) - costOf(b))[0] ?? []
}

function merged(scans: readonly Scan[]): Scan[] {
  const all: Scan[] = []
  for (const scan of scans) {
    const i = all.findIndex(({ table, uses }) => table && table === scan.table && uses[0]!.node === scan.uses[0]!.node)
    const known = all[i]
    if (!known) all.push(scan)
    else
      all[i] = {
        ...known,
        conditions: [...new Set([...known.conditions, ...scan.conditions])],
        uses: [...known.uses, ...scan.uses.slice(1)],
      }
  }
  return all
}

function constantAt({ node }: Use, outer: Branch): Node | undefined {
  return isVariable(node) ? outer.values.get(node)?.constant : node
}

function sized({ catalog }: Context, scan: Scan, outer: Branch, ranges: Ranges): Sized {
  const size = Math.max(scan.size(), 1)
  const result: Sized = { scan, size, rows: size, read: size }
  const narrow = (rows: number, anchor: Use | undefined): void => {
    result.rows *= Math.min(Math.max(rows, 0.5) / size, 1)
    if (rows <= result.read) Object.assign(result, { read: rows, anchor })
  }
  // A count that stops at its cap says only that there are many.
  const count = (where: string, ...values: SqlValue[]): number => {
    const counted = catalog.figure(
      `SELECT count(*) FROM (SELECT 1 FROM ${scan.from} WHERE ${where} LIMIT ${MAX_COUNT})`,
      ...values,
    )
    return counted < MAX_COUNT ? counted : Math.max(counted, size * SELECTIVITY)
  }
  for (const use of scan.uses.filter(({ value }) => !value.constant)) {
    const [constant, range, { field }] = [constantAt(use, outer), ranges.get(use.node), use]
    if (constant && use.match) {
      const key = field?.key(constant)
      narrow(use.unique ? 1 : field ? (key ? count(field.where, ...key) : 0) : (use.fanOut ?? size), use)
    } else if (range && field?.order?.indexed && field.order.scale === range.scale) {
      narrow(count(`${scan.scope} AND ${field.order.sql} BETWEEN ? AND ?`, range.min, range.max), undefined)
    } else if (constant || range) result.rows *= SELECTIVITY
  }
  return result
}

/**
 * A term that the query names, as by its label, may have far more rows than the average: "I" is the subject of most
 * follows. So where a constant leaves a few rows of a table, the rows that refer to those are counted.
 */
function withSkew({ catalog }: Context, scans: readonly Sized[], outer: Branch): Sized[] {
  const fanOut = ({ from }: Scan, use: Use): number | undefined => {
    const named = scans.find(
      ({ scan, anchor, read }) => anchor?.field && read <= MAX_NAMED && scan.uses[0]!.node === use.node,
    )
    if (!named || !use.field || !use.match || use.unique) return undefined
    const [subject, field] = [named.scan.uses[0]!.value, named.anchor!.field!]
    const key = field.key(constantAt(named.anchor!, outer)!)
    if (!key || subject.encoding.name !== use.value.encoding.name) return undefined
    const rows = `SELECT 1 FROM ${aliased(named.scan.from as string, 'named')} CROSS JOIN ${from}
      WHERE ${aliased(field.where, 'named')} AND ${use.match(subject.keys.map((own) => `+${aliased(own, 'named')}`))}`
    const each = catalog.figure(`SELECT count(*) FROM (${rows} LIMIT ${MAX_COUNT})`, ...key) / Math.max(named.read, 1)
    return each > MAX_NAMED ? each : undefined
  }
  return scans.map((one) => {
    const uses = one.scan.uses.map((use) =>
      use === one.anchor ? use : { ...use, fanOut: fanOut(one.scan, use) ?? use.fanOut },
    )
    return { ...one, scan: { ...one.scan, uses } }
  })
}

/** From `start`, each next loop is the one that costs least, counting the rows that it leaves to the others. */
function ordered(context: Context, outer: Branch, scans: readonly Sized[], start: Sized): Loop[] {
  const bound = new Map([...outer.values].filter(([, { optional, constant }]) => !optional && !constant))
  const loops: Loop[] = []
  for (let pending = scans; pending.length > 0; ) {
    const [rows, first] = [loops.at(-1)?.rows ?? outer.rows, loops.length + outer.from.length === 0]
    const candidates = (loops.length === 0 ? [start] : pending).map((next) => {
      const others = new Set(scans.flatMap((other) => (other === next ? [] : other.scan.uses.map(({ node }) => node))))
      return loopFor(
        context,
        next,
        bound,
        rows,
        first,
        (node) => others.has(node) || outer.values.has(node) || context.computed.has(node),
      )
    })
    const weight = (loop: Loop): number => loop.cost + 2 * SEEK * loop.rows
    const loop = candidates.reduce((a, b) => (weight(b) < weight(a) ? b : a))
    loops.push(loop)
    pending = pending.filter((other) => other !== loop.sized)
    for (const { node, value } of loop.sized.scan.uses)
      if (isVariable(node) && !value.optional && !value.constant && !bound.has(node)) bound.set(node, value)
  }
  return loops
}

function loopFor(
  { catalog }: Context,
  sized: Sized,
  bound: ReadonlyMap<Node, Value>,
  before: number,
  first: boolean,
  isJoined: (node: Node) => boolean,
): Loop {
  const { scan, size, rows, read } = sized
  const own = typeof scan.from === 'string' ? read * (sized.anchor ? SEEK : 1) : scan.from.cost
  if (first) return { sized, access: 'scan', rows, cost: own }
  const shared = scan.uses.filter(({ node, value }) => bound.has(node) && !value.constant && !value.optional)
  const fanOut = ({ unique, fanOut, value }: Use): number => {
    const distinct = value.encoding.size ? catalog.figure(`SELECT ${value.encoding.size}`) : size / 2
    return unique ? 1 : (fanOut ?? Math.max(size / Math.max(distinct, 1), 1))
  }
  const least = Math.min(size, ...shared.map(fanOut))
  // Each further variable that is bound already leaves few of the rows.
  const after = Math.max(before * least * (rows / size) * SELECTIVITY ** Math.max(shared.length - 1, 0), 0.5)
  const loops: Loop[] = [{ sized, access: 'stored', rows: after, cost: own + STORE * rows + SEEK * before + after }]
  if (sized.anchor || (shared.length === 0 && typeof scan.from === 'string' && before <= 1))
    loops.push({ sized, access: 'scan', rows: after, cost: before * (own + SEEK) })
  for (const use of shared.filter(({ match, value, node }) => match && keysIn(value.encoding, bound.get(node)!))) {
    const same = use.value.encoding.name === bound.get(use.node)!.encoding.name
    const addsColumns =
      use.unique &&
      same &&
      scan.table?.complete &&
      scan.conditions.length === 0 &&
      scan.uses.every(
        (other, i) =>
          other === use ||
          (isVariable(other.node)
            ? !isJoined(other.node) &&
              other.value.encoding.type !== 'decimal' &&
              scan.uses.findIndex(({ node }) => node === other.node) === i
            : other.value.constant),
      )
    if (addsColumns) return { sized, access: 'column', by: use, rows: after, cost: 0 }
    const cost = before * SEEK * ((same ? 1 : 4) + (use.unique ? 0 : fanOut(use)))
    loops.push({ sized, access: 'index', by: use, rows: after, cost })
  }
  return loops.reduce((a, b) => (b.cost <= a.cost ? b : a))
}
