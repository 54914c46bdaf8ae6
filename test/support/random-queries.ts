import { ex } from './random-data.js'
import { isIri, isNumber, patternWriter } from './random-patterns.js'

/**
 * A query as `text`, and the `reference` to judge it by: the same query without LIMIT and OFFSET, which also shows
 * its sort keys, in the columns `keys`.
 */
export function randomQuery(random, data) {
  const { int, chance, pick, times } = random
  const write = patternWriter(random, data)
  const scope = []
  const graphs = (clause) => times(1, 3, () => `${clause} ${pick([...data.graphs, ex('absent')])}`)
  const from = chance(0.07) ? [...graphs('FROM'), ...(chance(0.6) ? graphs('FROM NAMED') : [])].join(' ') : ''
  const some = () => [...new Set(times(1, 3, () => pick(scope)))]
  const names = (variables) => variables.map(({ name }) => name)
  const sortKey = ({ name, mixed }) => (mixed ? `STR(${name})` : name)
  const body = (pattern) => `${from} WHERE {\n  ${pattern}\n}`
  const whole = (text) => ({ text, reference: text, keys: [], offset: 0 })

  function select({ columns, pattern, distinct = false, grouping = '', order = [], sliced = chance(0.5) }) {
    const shown = (key) =>
      columns[0] === '*' || columns.some((column) => column === key || column.endsWith(`AS ${key})`))
    const keys = order.map((key, i) => (shown(key) ? key : `?key${i}`))
    const extra = order.flatMap((key, i) => (shown(key) ? [] : [`(${key} AS ?key${i})`]))
    const sort = order.map((key) => `${pick(['ASC', 'DESC'])}(${key})`).join(' ')
    const trailing = !grouping && scope.length > 0 && !columns.join().includes('AS') && chance(0.08)
    const end = trailing ? write.values(scope) : ''
    const limit = sliced ? pick([0, 1, 1, 2, 3, 3, 5, 5, 10, 10, 10, 25]) : undefined
    const offset = sliced && chance(0.25) ? int(1, 4) : 0
    const print = (list, slice) =>
      `SELECT ${distinct ? 'DISTINCT ' : ''}${list.join(' ')} ${body(pattern)} ${grouping} ${sort && `ORDER BY ${sort}`} ${slice} ${end}`
    const slice = `${sliced ? `LIMIT ${limit}` : ''} ${offset ? `OFFSET ${offset}` : ''}`
    const reference = print([...columns, ...extra], '')
    return { text: print(columns, slice), reference, keys: keys.map((key) => key.slice(1)), limit, offset }
  }

  function plain() {
    const pattern = write.where(scope)
    const chosen = chance(0.4) ? scope : some()
    const star = chosen === scope
    const distinct = chance(0.25)
    const sortable = star ? scope.filter(({ mixed }) => !mixed) : distinct ? chosen : scope
    const order = sortable.length > 0 && chance(0.4) ? times(1, 2, () => sortKey(pick(sortable))) : []
    return select({ columns: star ? ['*'] : names(chosen), pattern, distinct, order })
  }

  function top() {
    let quad = write.anyQuad()
    while (isIri(quad[2]) || (!isNumber(quad[2]) && chance(0.6))) quad = write.anyQuad()
    const ranked = `${write.fresh(scope, quad[0])} ${quad[1]} ${write.fresh(scope, quad[2])} .`
    const [subject, value] = scope
    const links = data.bySubject.get(quad[0]).filter(([, p]) => data.fanOut(p, 0) < 6)
    const beside = (links.length > 0 ? times(0, 2, () => pick(links)) : []).map(([, p, o]) => {
      const text = `${subject.name} ${p} ${chance(0.2) ? o : write.fresh(scope, o)} .`
      return chance(0.25) ? `OPTIONAL { ${text} }` : text
    })
    const parts = [
      ...(chance(0.5) ? [ranked, ...beside] : [...beside, ranked]),
      ...times(0, 2, () => write.label(scope)),
    ]
    if (chance(0.25)) parts.push(`FILTER(STR(${pick(scope).name}) != STR(${pick(scope).term}))`)
    if (chance(0.2)) parts.push(`FILTER(${value.name} ${pick(['<=', '>='])} ${quad[2]})`)
    const distinct = chance(0.15)
    const chosen = distinct ? [...new Set([value, ...some()])] : chance(0.6) ? scope : some()
    const columns = names(chosen)
    const key = pick([value.name, value.name, value.name, write.expression([value]), '?alias'])
    if (key === '?alias') columns.push(`(${write.expression([value])} AS ?alias)`)
    const order = [key, ...times(0, 1, () => sortKey(pick(chosen)))]
    return select({ columns, pattern: parts.join('\n  '), distinct, order, sliced: true })
  }

  function aggregated(pattern) {
    const { name } = pick(scope)
    const number = pick(scope.filter(({ term, mixed }) => isNumber(term) && !mixed))?.name
    const options = ['COUNT(*)', 'COUNT(*)', `COUNT(${name})`, `COUNT(DISTINCT ${name})`]
    if (chance(0.5)) options.push(`MIN(${sortKey(pick(scope))})`, `MAX(${sortKey(pick(scope))})`)
    if (number) options.push(`SUM(${number})`, `AVG(${number})`, `MAX(${number})`)
    const totals = times(1, 2, (i) => `(${pick(options)} AS ?total${i})`)
    const by = chance(0.6) ? some().slice(0, 2) : []
    if (by.length === 0) return select({ columns: totals, pattern, sliced: false })
    const grouping = `GROUP BY ${names(by).join(' ')} ${chance(0.15) ? 'HAVING(COUNT(*) > 1)' : ''}`
    const order = chance(0.6) ? [pick(['?total0', '?total0', 'COUNT(*)']), ...times(0, 1, () => sortKey(by[0]))] : []
    return select({ columns: [...names(by), ...totals], pattern, grouping, order })
  }

  function single() {
    if (chance(0.7))
      return chance(0.15) ? `GRAPH ${write.fresh(scope, ex('g1'))} { ${write.start(scope)} }` : write.start(scope)
    const [s, p, o] = write.anyQuad().map((term, i) => (i < 3 ? write.fresh(scope, term, i === 2) : term))
    return chance(0.25) ? `GRAPH ${write.fresh(scope, ex('g1'))} { ${s} ${p} ${o} }` : `${s} ${p} ${o}`
  }

  function overOnePattern() {
    const pattern = single()
    if (chance(0.6)) return aggregated(pattern)
    const distinct = chance(0.6)
    return select({
      columns: names(distinct ? [pick(scope)] : scope),
      pattern,
      distinct,
      sliced: !distinct || chance(0.3),
    })
  }

  function otherForm() {
    const pattern = body(write.where(scope))
    const [s, , o] = write.anyQuad()
    return whole(
      pick([
        `ASK ${pattern}`,
        `ASK ${from} { ${write.constant(s)} ?p ${write.constant(o)} }`,
        `CONSTRUCT { ${scope[0].name} ${ex('p')} ${pick(scope).name} . ${s} ${ex('q')} ${pick(scope).name} } ${pattern}`,
        `CONSTRUCT ${from} WHERE { ${s} ?p ?o }`,
        `DESCRIBE ${pick(scope).name} ${pattern}`,
        `DESCRIBE ${s} ${ex('absent')} ${from}`,
      ]),
    )
  }

  const grouped = () => aggregated(write.where(scope))
  return pick([plain, plain, plain, plain, top, top, grouped, overOnePattern, otherForm])()
}
