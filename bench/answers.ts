type Cell = string | number
type Row = Record<string, Cell>

/** The rows of a SELECT, in a form that different engines can agree on. */
export type Answer = Row[]

const NUMERIC = /XMLSchema#(integer|decimal|double|float)$/
const EXACT = /XMLSchema#(integer|decimal)$/
// Comunica computes decimals in floating point, Virtuoso rounds them, and a sum of doubles depends on its order.
const TOLERANCE = 1e-9

export function cell(value: string, datatype = ''): Cell {
  return NUMERIC.test(datatype) ? Number(value) : value
}

/** Keeps an integer or a decimal as text, which only the same digits agree with. */
export function exactCell(value: string, datatype = ''): Cell {
  return EXACT.test(datatype) ? decimalText(value) : cell(value, datatype)
}

/** Without the zeros that lead or trail. */
export function decimalText(decimal: string): string {
  return decimal.replace(/^(-?)0+(?=\d)/, '$1').replace(/(\.\d*[1-9])0+$|\.0*$/, '$1')
}

/** Reads SPARQL results in JSON. */
export function readAnswer(json: string, read = cell): Answer {
  const solutions: Record<string, { value: string; datatype?: string }>[] = JSON.parse(json).results.bindings
  return solutions.map((solution) =>
    Object.fromEntries(Object.entries(solution).map(([name, { value, datatype }]) => [name, read(value, datatype)])),
  )
}

/** How the peer's answer differs from ours, or undefined when they agree. */
export function difference(ours: Answer, peer: Answer): string | undefined {
  if (ours.length !== peer.length) return `${peer.length} rows where we have ${ours.length}`
  const cells = ours.flatMap((row, index) =>
    differing(row, peer[index]!).map((name) => ({ index, name, mine: row[name], theirs: peer[index]![name] })),
  )
  if (cells.length === 0) return undefined
  if (cells.every(({ theirs }) => theirs === undefined)) return `leaves ${cells.length} of our values unbound`
  if (isReordering(ours, peer)) return 'the same rows in another order'
  const { index, name, mine, theirs } = cells[0]!
  return `row ${index + 1} has ?${name} ${theirs ?? 'unbound'} where we have ${mine ?? 'unbound'}`
}

/** An answer without the columns that it has gained since an earlier one. */
export function withColumnsOf(earlier: Answer, answer: Answer): Answer {
  const columns = new Set(earlier.flatMap(Object.keys))
  return answer.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => columns.has(name))))
}

function isReordering(ours: Answer, peer: Answer): boolean {
  const left = [...peer]
  return ours.every((row) => {
    const index = left.findIndex((other) => differing(row, other).length === 0)
    return index >= 0 && left.splice(index, 1)
  })
}

function differing(a: Row, b: Row): string[] {
  return Object.keys({ ...a, ...b }).filter((name) => !agree(a[name], b[name]))
}

function agree(a: Cell | undefined, b: Cell | undefined): boolean {
  if (typeof a !== 'number' && typeof b !== 'number') return a === b
  const [x, y] = [Number(a), Number(b)]
  return Math.abs(x - y) <= TOLERANCE * Math.max(Math.abs(x), Math.abs(y))
}
