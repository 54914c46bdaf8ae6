/**
 * A term in N-Triples form, a variable (`?name`) or a pattern's blank node (`_:name`). In a pattern, the parts of a
 * triple term (`<<( a b c )>>`) may be variables too. In an expression, a triple term is a call of `TRIPLE`.
 */
export type Node = string

export type Path =
  | Node
  | { path: '/' | '|'; items: Path[] }
  | { path: '^' | '*' | '+' | '?'; item: Path }
  | { path: '!'; forward: Node[]; backward: Node[] }

export type Expression =
  | Node
  /** An operator, a built-in in upper case, or a function's IRI. `IN` and `NOT IN` have their list after the operand. */
  | { call: string; args: Expression[]; distinct?: boolean }
  | { aggregate: string; arg: Expression | undefined; distinct: boolean; separator?: string | undefined }
  | { exists: Group; negated: boolean }

export type Call = Extract<Expression, { call: string }>
export type Aggregate = Extract<Expression, { aggregate: string }>

export interface TriplePattern {
  type: 'triple'
  s: Node
  p: Path
  o: Node
}

export interface Values {
  type: 'values'
  variables: Node[]
  rows: (Node | undefined)[][]
}

export type Element =
  | TriplePattern
  | Values
  | { type: 'group' | 'optional' | 'minus' | 'lateral'; group: Group }
  | { type: 'graph'; name: Node; group: Group }
  | { type: 'union'; groups: Group[] }
  | { type: 'filter'; expression: Expression }
  | { type: 'bind'; variable: Node; expression: Expression }
  | { type: 'select'; select: Select }

export type Group = Element[]

export interface Projection {
  variable: Node
  expression?: Expression | undefined
}

/** A pattern with its solution modifiers. */
export interface Select {
  /** Undefined for `*`, and in the other query forms. */
  projection: Projection[] | undefined
  modifier: 'DISTINCT' | 'REDUCED' | undefined
  where: Group
  groupBy: { expression: Expression; variable?: Node | undefined }[]
  having: Expression[]
  orderBy: { expression: Expression; descending: boolean }[]
  limit: number | undefined
  offset: number
  values: Values | undefined
}

export interface Dataset {
  default: Node[]
  named: Node[]
}

export interface Query extends Select {
  form: 'SELECT' | 'ASK' | 'CONSTRUCT' | 'DESCRIBE'
  base: string | undefined
  /** `FROM` and `FROM NAMED`. The engine builds the dataset itself, so they are never printed. */
  dataset: Dataset | undefined
  template: TriplePattern[]
  /** What `DESCRIBE` describes; empty for `*`. */
  targets: Node[]
}

/** In a pattern a blank node is a variable too. */
export function isVariable(node: Path | Expression): node is `?${string}` | `_${string}` {
  return typeof node === 'string' && (node[0] === '?' || node[0] === '_')
}

export const isCall = (expression: Expression): expression is Call =>
  typeof expression !== 'string' && 'call' in expression

export const isAggregate = (expression: Expression): expression is Aggregate =>
  typeof expression !== 'string' && 'aggregate' in expression

// In a triple term, anything between spaces but its brackets. Only a string can hold a space.
const LEAF = /(?<= )(?:"[^"\\]*(?:\\.[^"\\]*)*"[^ ]*|(?!<<\(|\)>>)[^ ]+)/g

/** Replaces a node or, in a triple term, each of its parts however deep. */
export function mapNode(node: Node, replace: (leaf: Node) => Node): Node {
  return node.startsWith('<<(') ? node.replace(LEAF, (leaf) => replace(leaf)) : replace(node)
}

/** The node itself, or all the nodes inside a triple term, in order. */
export function leavesOf(node: Node): Node[] {
  return node.startsWith('<<(') ? [...node.match(LEAF)!] : [node]
}

/** The node if it is a variable, or the variables in a triple term. */
export function variablesIn(node: Path): Node[] {
  return typeof node === 'string' ? leavesOf(node).filter(isVariable) : []
}

/** A `SELECT` with the query's base and dataset. */
export function asSelect(query: Query, select: Select): Query {
  return { ...query, ...select, form: 'SELECT' }
}

export function selectOf(where: Group, parts: Partial<Select> = {}): Select {
  return {
    projection: undefined,
    modifier: undefined,
    where,
    groupBy: [],
    having: [],
    orderBy: [],
    limit: undefined,
    offset: 0,
    values: undefined,
    ...parts,
  }
}
