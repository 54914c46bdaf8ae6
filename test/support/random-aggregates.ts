import { expressionWriter, kindOf } from './random-expressions.js'

export const NAMESPACES = {
  sg: 'urn:stakegraph:vocab:',
  schema: 'http://schema.org/',
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  xsd: 'http://www.w3.org/2001/XMLSchema#',
  ex: 'http://example.org/',
}
const PROLOGUE = Object.entries(NAMESPACES)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>`)
  .join(' ')
const expand = (name) => name.replace(/^\^?(\w+):(\w+)$/, (_, prefix, rest) => `<${NAMESPACES[prefix]}${rest}>`)

const EVENT = 'sg:at time, sg:atBlock integer, sg:inVault vault, sg:inTransaction string, rdf:type iri'
const TRADE = `${EVENT}, sg:sender account, sg:receiver account, sg:fee decimal`
const TERM = 'rdfs:label string, sg:staked decimal, sg:holders integer, sg:creator account, sg:createdAt time'
// For each class, its properties with the kinds of their values. Those with ^ lead to many rows.
const LINKS = Object.fromEntries(
  Object.entries({
    Position: 'sg:account account, sg:shares decimal, sg:vault vault',
    Deposit: `${TRADE}, sg:assetsIn decimal, sg:sharesMinted decimal`,
    Redemption: `${TRADE}, sg:assetsOut decimal`,
    PriceChange: `${EVENT}, sg:newPrice decimal`,
    trade: TRADE,
    DailyActivity: 'sg:day date, sg:deposited decimal, sg:depositCount integer',
    Portfolio: 'sg:owner account, sg:positionCount integer, sg:portfolioValue decimal',
    Triple: `${TERM}, rdf:subject term, rdf:predicate term, rdf:object term, sg:support decimal, sg:opposition decimal`,
    Atom: `${TERM}, sg:kind string, sg:data mixed, sg:wallet account, schema:name string, schema:url iri, rdf:type iri`,
    term: `${TERM}, schema:name string, schema:keywords term, rdf:type iri, rdf:object term, ^sg:term vault, ^schema:keywords term`,
    vault:
      'sg:term term, sg:term term, sg:curveId integer, sg:totalAssets decimal, ^sg:vault Position, ^sg:inVault trade',
    account: '^sg:account Position, ^sg:sender Redemption, ^sg:owner Portfolio, ^sg:identifies term',
    document: 'schema:name string, schema:description string, schema:keywords term, rdfs:label string, rdf:type iri',
    imported: 'ex:score mixed, ex:when time, ex:knows imported, rdfs:label string',
  }).map(([name, links]) => [name, links.split(', ').map((link) => link.split(' '))]),
)
const STARTS = [
  'Position',
  'Position',
  'Deposit',
  'Deposit',
  ...Object.keys(LINKS).filter((name) => name !== 'account'),
]

/** The predicates that the queries read forwards. */
export const PREDICATES = [...new Set(Object.values(LINKS).flatMap((links) => links.map(([name]) => expand(name))))]

/**
 * An analyst's aggregate over the `data` of `indexQuads`. When it is `ordered`, only one order of its rows is right.
 * It is `standard` unless it has an expression that the engine knowingly computes otherwise than the specification.
 */
export function randomAggregate(random, data) {
  const { int, chance, pick, times } = random
  let standard = true
  const write = expressionWriter(random, data, () => {
    standard = false
  })
  let count = 0
  let fanOuts = 2

  function fresh(scope, kind, rest = {}) {
    scope.push({ name: `?v${++count}`, kind, ...rest })
    return scope.at(-1)
  }

  /** A triple from a variable in `scope`. It never starts at one that may be unbound, which would match everything. */
  function link(scope, given = undefined) {
    const from = given ?? pick(scope.filter(({ kind, optional }) => LINKS[kind] && !optional))
    const usable = LINKS[from?.kind]?.filter(([name]) => fanOuts > 0 || name[0] !== '^') ?? []
    if (usable.length === 0) return ''
    const [name, kind] = pick(usable)
    const inverse = name[0] === '^'
    if (inverse) fanOuts -= from.kind === 'term' ? 1 : 2
    const end = { kind, predicate: expand(name), position: inverse ? 0 : 2 }
    const known = pick(scope.filter((other) => other.kind === kind && other !== from))
    const bound = chance(0.06) ? write.like(end) : known && chance(0.1) ? known.name : undefined
    const to = bound && (!inverse || bound[0] !== '"') ? bound : fresh(scope, kind, end).name
    return inverse ? `${to} ${name.slice(1)} ${from.name} .` : `${from.name} ${name} ${to} .`
  }

  const filter = (scope) => `FILTER(${write.expression('boolean', scope)})`

  function bind(scope) {
    const { kind, text } = write.computed(scope)
    return `BIND(${text} AS ${fresh(scope, kind).name})`
  }

  /** A group that hangs on one variable of `scope`. Its filter may see them all. */
  function nested(scope, { sees = false, simple = false } = {}) {
    const anchor = pick(scope.filter(({ kind, optional }) => LINKS[kind] && !optional))
    const inner = [anchor]
    const parts = times(1, 2, () => link(inner))
    if (!simple && chance(0.15)) parts.push(optional(inner))
    if (!simple && chance(0.2)) parts.push(bind(inner))
    if (chance(0.35)) parts.push(filter(sees ? [...inner, ...scope] : inner))
    return { text: `{ ${parts.join(' ')} }`, added: inner.slice(1) }
  }

  function optional(scope) {
    const { text, added } = nested(scope, { sees: true })
    scope.push(...added.map((variable) => ({ ...variable, optional: true })))
    return `OPTIONAL ${text}`
  }

  function union(scope) {
    const sides = times(2, 3, () => nested(scope))
    const shared = { name: `?v${++count}`, optional: true }
    const firsts = sides.flatMap(({ added }) => added.slice(0, 1))
    const kinds = new Set(firsts.map(kindOf))
    scope.push({ ...firsts[0], ...shared, kind: kinds.size === 1 ? [...kinds][0] : 'mixed' })
    return sides
      .map(({ text, added }) => (added[0] ? text.replace(new RegExp(`\\${added[0].name}\\b`, 'g'), shared.name) : text))
      .join(' UNION ')
  }

  function values(scope) {
    const variable = pick(scope)
    const rows = times(1, 7, () => `(${chance(0.1) ? 'UNDEF' : write.like(variable)} ${pick(['1', '2.50', 'UNDEF'])})`)
    return `VALUES (${variable.name} ${fresh(scope, 'number').name}) { ${rows.join(' ')} }`
  }

  /** Totals for each value of a variable, to join with. */
  function subquery(scope) {
    const anchor = pick(scope.filter(({ kind, optional }) => LINKS[kind] && !optional))
    const inner = [anchor]
    const { text, columns } = grouped(times(1, 2, () => link(inner)).join(' '), inner, { by: [anchor], inner: true })
    scope.push(...columns.slice(1))
    return pick([`{ ${text} }`, `OPTIONAL { ${text} }`])
  }

  function where(scope) {
    const subject = fresh(
      scope,
      pick(STARTS.filter((kind) => kind !== 'imported' || data.byPredicate.has(expand('ex:score')))),
    )
    const type = /^[A-Z]/.test(subject.kind) && chance(0.6) ? `${subject.name} a sg:${subject.kind} .` : ''
    let start = [type, ...times(1, 3, () => link(scope, subject))].join(' ')
    if (chance(0.04)) start += ` ${subject.name} ${fresh(scope, 'iri').name} ${fresh(scope, 'mixed').name} .`
    if (chance(0.1)) start = `GRAPH ${chance(0.7) ? fresh(scope, 'iri').name : pick(data.graphs)} { ${start} }`
    const exists = () => `${pick(['NOT ', 'NOT ', ''])}EXISTS ${nested(scope, { sees: true, simple: true }).text}`
    const more = [
      ...[link, link, link, optional, optional, filter, filter, bind, union, values, subquery],
      () => `FILTER ${exists()}`,
      () => `BIND(${exists()} AS ${fresh(scope, 'boolean').name})`,
      () => `MINUS ${nested(scope).text}`,
    ]
    return [start, ...times(0, 4, () => pick(more)(scope))].join('\n  ')
  }

  /** Terms of one value tie in ORDER BY, as 1 and 1.0 do. */
  const sortKeys = ({ name, kind }) =>
    /^(mixed|number|time|date|decimal)$/.test(kind) ? [name, `DATATYPE(${name})`, `STR(${name})`] : [name]

  function grouped(pattern, scope, { by = undefined, inner = false, from = '' }) {
    const keys = by ?? [...new Set(times(0, 2, () => pick(scope)))]
    const grouping = keys.map(({ name }) => name)
    if (!by && chance(0.25)) {
      const { kind, text } = write.computed(scope)
      grouping.push(`(${text} AS ${fresh(keys, kind).name})`)
    }
    // A total with no kind has several right values, so nothing may depend on it.
    const totals = times(1, 3, () =>
      write.aggregate(
        scope,
        keys.filter((key) => scope.includes(key)),
      ),
    )
      .map((total) => (inner && !total.kind ? { text: 'COUNT(*)', kind: 'integer' } : total))
      .map((total) => ({ ...total, name: `?${total.prefix ?? 'v'}${++count}` }))
    const sure = totals.filter(({ kind }) => kind)
    const calls = sure
      .map(({ text, kind }) => ({ name: text, kind }))
      .filter(({ kind }) => /^(integer|decimal)$/.test(kind))
    const test = () => `${pick(calls).name} ${pick(['>', '>', '>=', '!=', '<'])} ${pick(['0', '1', '2', '2.5'])}`
    const having = calls.length > 0 && chance(0.25) ? `HAVING(${test()})` : ''
    if (sure.length > 0 && chance(0.25)) {
      const { kind, text } = write.computed([...sure, ...keys])
      totals.push({ name: `?v${++count}`, kind, text })
    }
    const distinct = !by && totals.every(({ kind }) => kind) && chance(0.12)
    const columns = [...(distinct ? [] : keys), ...totals]
    const ordered = chance(inner ? 0.2 : 0.5)
    const sorted = distinct ? totals : [...sure.slice(0, int(0, 1)), ...keys]
    const order = ordered ? sorted.flatMap(sortKeys).map((key) => `${pick(['ASC', 'DESC'])}(${key})`) : []
    const text = [
      `SELECT ${distinct ? 'DISTINCT ' : ''}${columns.map(({ name, text }) => (totals.some((total) => total.name === name) ? `(${text} AS ${name})` : name)).join(' ')}`,
      `${from} {\n  ${pattern}\n}`,
      grouping.length > 0 && `GROUP BY ${grouping.join(' ')}`,
      having,
      order.length > 0 && `ORDER BY ${order.join(' ')}`,
      order.length > 0 && chance(0.6) && `LIMIT ${pick([1, 3, 10])}${chance(0.2) ? ' OFFSET 2' : ''}`,
    ]
    return {
      text: text.filter(Boolean).join(' '),
      columns: columns.map(({ name, kind, predicate, position }) => ({ name, kind, predicate, position })),
      ordered,
    }
  }

  const graphs = (clause) => times(2, 5, () => `${clause} ${pick(data.graphs)}`)
  const from = chance(0.08) ? [...graphs('FROM'), ...graphs('FROM NAMED')].join(' ') : ''
  let scope = []
  let pattern = where(scope)
  if (chance(0.15)) {
    const { text, columns } = grouped(pattern, scope, { inner: true })
    ;[pattern, scope] = [`{ ${text} }`, columns]
  }
  const { text, ordered } = grouped(pattern, scope, { from })
  return { text: `${PROLOGUE}\n${text}`, ordered, standard }
}
