// Chooses who does a query's work: Oxigraph, over the quads that it needs, or SQLite.
import { isIri, isTripleTerm, typed } from '../rdf/terms.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import type { RawResult, RowStream } from '../results/raw.js'
import { asSelect, type Element, isVariable, type Node, type Path, type Query, selectOf } from '../sparql/ast.js'
import { printQuery } from '../sparql/print.js'
import { someElement } from '../sparql/rewrite.js'
import { inScope, isGrouped } from '../sparql/variables.js'
import { rowsOf } from './oxigraph/solutions.js'
import { withConstantsFolded } from './plan/constants.js'
import { namesTerm } from './plan/filters.js'
import { fromFirstRows, type Guess } from './plan/first-rows.js'
import { withLateOptionals } from './plan/late-optionals.js'
import { TooManyQuads } from './plan/needs.js'
import { canonical, partsOf } from './plan/normalise.js'
import type { Runner } from './runner.js'
import { catalogOf } from './sql/catalog.js'
import { runSql } from './sql/run.js'
import { type Translation, translate } from './sql/translate.js'

/** What was learnt about a query at one revision of the store. It holds choices and bounds, never an answer. */
export interface PlanChoices extends Guess {
  folded?: Query
  /** Set once it is known that Oxigraph runs the query in one piece. */
  direct?: { key: string }
  /** Set once it is known that SQLite does. */
  sql?: Translation | undefined
}

// Finding and loading this many quads takes a tenth of a second or two, once. Past that, SQLite is the quicker.
const FEW_QUADS = 8000
// SQLite leaves paths and triple terms to Oxigraph, which then has to load much of them anyway.
const FEW_QUADS_WITH_PATHS = 500_000
// So few rows cost SQLite less than loading them would.
const SMALL_COST = 100_000

/** Answers a normalised query. */
export function execute(given: Query, runner: Runner, choices: PlanChoices): RawResult | RowStream {
  choices.folded ??= withConstantsFolded(given, runner)
  const query = choices.folded
  if (query.form === 'DESCRIBE') return describe(query, runner)
  const onQuads = (): RawResult => {
    const guessed = !choices.direct && fromFirstRows(query, runner, choices)
    if (guessed) return guessed
    const key = choices.direct?.key ?? printQuery(query)
    const plan = runner.plan(query, undefined, key)
    choices.direct = { key }
    return runner.evaluate(plan.query)
  }
  if (choices.direct) return onQuads()
  const inSql = (translation: Translation | undefined): RawResult | RowStream => {
    const result = translation && runSql(query, translation, runner)
    choices.sql = result && translation
    return result ?? onQuads()
  }
  const translated = (): Translation | undefined => translate(withLateOptionals(query), catalogOf(runner, query), now())
  if (choices.sql) return inSql(choices.sql.timed ? translated() : choices.sql)

  const hasPaths = someElement(query, isPathOrTripleTerm)
  const translation = reducesOrMultiplies(query) && !hasPaths ? translated() : undefined
  // A temporary table is filled whole, where loading on demand from a given term might get by with a few of its rows.
  if (
    translation &&
    (translation.steps.length === 0 || translation.cost < SMALL_COST || !someElement(query, startsFromTerm))
  )
    return inSql(translation)
  try {
    return runner.within(hasPaths ? FEW_QUADS_WITH_PATHS : FEW_QUADS, onQuads)
  } catch (error) {
    if (!(error instanceof TooManyQuads)) throw error
  }
  return inSql(translation ?? translated())
}

function now(): Node {
  return canonical(typed(new Date().toISOString(), `${PREFIXES.xsd}dateTime`))
}

function startsFromTerm(element: Element): boolean {
  return (
    namesTerm(element) ||
    element.type === 'values' ||
    (element.type === 'bind' && typeof element.expression === 'string')
  )
}

/** Normalising has unfolded the sequences and inverses that it can, and SQL takes alternatives of those. */
function isPathOrTripleTerm(element: Element): boolean {
  if (element.type !== 'triple') return false
  const { s, p, o } = element
  return isTripleTerm(s) || isTripleTerm(o) || (typeof p !== 'string' && (p.path !== '|' || repeatsOrNegates(p)))
}

function repeatsOrNegates(path: Path): boolean {
  if (typeof path === 'string') return false
  return 'items' in path ? path.items.some(repeatsOrNegates) : path.path !== '^' || repeatsOrNegates(path.item)
}

/** Whether it aggregates, or has patterns that share no variable, so that few quads may give very many rows. */
function reducesOrMultiplies(query: Query): boolean {
  if (isGrouped(query) || someElement(query, (element) => element.type === 'select' && isGrouped(element.select)))
    return true
  let parts: Set<Node>[] = []
  for (const element of partsOf(query.where).joined) {
    const own = [...inScope([element])]
    const met = parts.filter((part) => own.some((variable) => part.has(variable)))
    if (own.length > 0)
      parts = [...parts.filter((part) => !met.includes(part)), new Set([...own, ...met.flatMap((part) => [...part])])]
  }
  return parts.length > 1
}

/** Finds the resources first, then loads their statements. */
function describe(query: Query, runner: Runner): RawResult {
  const variables = [...new Set(query.targets.filter(isVariable))]
  const projection = variables.map((variable) => ({ variable }))
  const select = asSelect(query, { ...query, projection: variables.length > 0 ? projection : [{ variable: '?any·' }] })
  const result = execute(select, runner, {})
  const found = result.type === 'rows' ? [...result.rows] : rowsOf(result, variables)
  const named = found.length > 0 ? query.targets : []
  const targets = [...new Set([...named, ...found.flat()])].filter((term): term is Node => !!term && isIri(term))
  if (targets.length === 0) return { type: 'construct', ntriples: '' }
  const subjects: Element = { type: 'values', variables: ['?s'], rows: targets.map((target) => [target]) }
  runner.plan(asSelect(query, selectOf([subjects, { type: 'triple', s: '?s', p: '?p', o: '?o' }])))
  return runner.evaluate({ ...query, ...selectOf([subjects]), targets: ['?s'] })
}
