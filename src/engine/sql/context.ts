import type { Quad, Term } from '../../rdf/terms.js'
import type { Expression, Group, Node, Select } from '../../sparql/ast.js'
import type { SqlValue } from '../../store/connection.js'
import type { Table } from '../../store/table.js'
import type { Graphs } from '../plan/planner.js'
import type { Branch } from './branch.js'
import type { ProgramBuilder } from './program.js'

/** What a translation knows of the store, as one view shows it at one revision. */
export interface Catalog {
  tables: readonly Table[]
  /** SQL that is true for the statements `r` in the view. */
  statementFilter: string
  /** Quads that are read as if stored. */
  extra: readonly Quad[]
  /** Whether claims reify their edges, which no table says. */
  reifiers: boolean
  graphs: Graphs
  /** The one number that this SQL gives. It must be quick. */
  figure(sql: string, ...values: SqlValue[]): number
  /** The id of a statement's subject, predicate or graph. */
  node(term: Term): number | undefined
  /** The value of an expression that has no variable, or undefined for an error. */
  evaluate(expression: Expression): Term | undefined
}

/** What holds where a part of a query is translated. Patterns, expressions and subqueries nest, and meet here. */
export interface Context {
  catalog: Catalog
  program: ProgramBuilder
  /** The catalog's, with its strings as parameters. */
  statementFilter: string
  /** The name of the `GRAPH` around the part. */
  graph?: Node | undefined
  /** How often the whole query names each variable. */
  mentions: ReadonlyMap<Node, number>
  /** The variables that an expression or an aggregate reads, perhaps several times for a row. */
  computed: ReadonlySet<Node>
  /** Translates a part that does not depend on the branch around it once, so that all branches share its tables. */
  once(part: object, translate: () => Branch): Branch
  /** The branches that extend `outer` by a group, whose patterns and filters see its values. */
  group(context: Context, group: Group, outer: Branch): Branch[]
  select(context: Context, select: Select): Branch
  /** SQL that is 1 or 0. Undefined when it has no exact translation. */
  exists(context: Context, group: Group, outer: Branch): string | undefined
}
