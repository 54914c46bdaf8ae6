import { Parser } from 'n3'
import { SEPARATOR } from './judge/compare.js'
import { ex } from './random-data.js'
import { isIri, isNumber, patternWriter } from './random-patterns.js'

const termOf = (text) => new Parser().parse(`<urn:s> <urn:p> ${text} .`)[0].object

/** A query as `text` with its `params`, and the `reference` to judge it by, which has their values written in. */
export function randomQuery(random, data) {
  const { int, chance, pick, times } = random
  const write = patternWriter(random, data)
  const scope = []
  const graphs = (clause) => times(1, 3, () => `${clause} ${pick([...data.graphs, ex('absent')])}`)
  const from = chance(0.07) ? [...graphs('FROM'), ...(chance(0.6) ? graphs('FROM NAMED') : [])].join(' ') : ''
  const some = () => [...new Set(times(1, 3, () => pick(scope)))]
  const names = (variables) => variables.map(({ name }) => name)
  const sortKey = ({ name, mixed }) => (mixed && chance(0.3) ? `STR(${name})` : name)
  const body = (pattern) => `${from} WHERE {\n  ${pattern}\n}`

  function select({ columns, pattern, distinct = false, grouping = '', order = [], sliced = chance(0.5) }) {
    const sort = order.map((key) => `${pick(['ASC', 'DESC'])}(${key})`).join(' ')
    const trailing = !grouping && scope.length > 0 && !columns.join().includes('AS') && chance(0.08)
    const limit = sliced ? `LIMIT ${pick([0, 1, 1, 2, 3, 3, 5, 5, 10, 10, 10, 25])}` : ''
    const offset = sliced && chance(0.25) ? `OFFSET ${int(1, 4)}` : ''
    const modifiers = [grouping, sort && `ORDER BY ${sort}`, limit, offset, trailing ? write.values(scope) : '']
    return `SELECT ${distinct ? 'DISTINCT ' : ''}${columns.join(' ')} ${body(pattern)} ${modifiers.filter(Boolean).join(' ')}`
  }

  function plain() {
    const pattern = write.where(scope)
    const chosen = chance(0.4) ? scope : some()
    const star = chosen === scope
    const distinct = chance(0.25)
    const sortable = distinct ? chosen : scope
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
    if (chance(0.5)) options.push(`GROUP_CONCAT(${pick(['', 'DISTINCT '])}${name}; SEPARATOR = "${SEPARATOR}")`)
    if (chance(0.5)) options.push(`MIN(${sortKey(pick(scope))})`, `MAX(${sortKey(pick(scope))})`)
    if (number) options.push(`SUM(${number})`, `AVG(${number})`, `MAX(${number})`)
    const calls = times(1, 2, () => pick(options))
    const aliases = calls.map((call, i) => `?${/^M/.test(call) ? 'extreme' : 'total'}${i}`)
    const totals = calls.map((call, i) => `(${call} AS ${aliases[i]})`)
    const counts = /^(COUNT|SUM)/.test(calls[0])
    if (counts && chance(0.2)) totals.push(`(${aliases[0]} - ${pick(['1', 'COUNT(*)'])} AS ?rest)`)
    const by = chance(0.6) ? some().slice(0, 2) : []
    if (by.length === 0) return select({ columns: totals, pattern, sliced: false })
    const keys = names(by)
    if (chance(0.2)) {
      keys[0] = `(${pick([keys[0], `STR(${keys[0]})`])} AS ?key)`
      by[0] = { name: '?key' }
    }
    const grouping = `GROUP BY ${keys.join(' ')} ${chance(0.15) ? 'HAVING(COUNT(*) > 1)' : ''}`
    const rank = /^(GROUP|AVG)/.test(calls[0]) || chance(0.3) ? 'COUNT(*)' : aliases[0]
    const order = chance(0.6) ? [rank, ...times(0, 1, () => sortKey(by[0]))] : []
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
    return pick([
      `ASK ${pattern}`,
      `ASK ${from} { ${write.constant(s)} ?p ${write.constant(o)} }`,
      `CONSTRUCT { ${scope[0].name} ${ex('p')} ${pick(scope).name} . ${s} ${ex('q')} ${pick(scope).name} } ${pattern}`,
      `CONSTRUCT ${from} WHERE { ${s} ?p ?o }`,
      `DESCRIBE ${pick(scope).name} ${pattern}`,
      `DESCRIBE ${s} ${ex('absent')} ${from}`,
    ])
  }

  /** A parameter on both sides of an operator gives the rows that VALUES gives. */
  function sharedParameter() {
    const [s, p] = write.anyQuad()
    const q = pick([pick(data.bySubject.get(s)), write.anyQuad()])[1]
    const pattern = `$x ${p} ?a ${pick(['MINUS', 'OPTIONAL', 'FILTER NOT EXISTS'])} { $x ${q} ?b }`
    const print = (values) => `SELECT ?a ?b { ${values}${pattern} }`
    return { text: print(''), params: { x: termOf(s) }, reference: print(`VALUES $x { ${s} } `) }
  }

  const grouped = () => aggregated(write.where(scope))
  if (chance(0.02)) return sharedParameter()
  const text = pick([plain, plain, plain, plain, top, top, grouped, grouped, overOnePattern, otherForm])()
  const used = Object.keys(write.params).filter((name) => new RegExp(`\\$${name}\\b`).test(text))
  return {
    text,
    params: Object.fromEntries(used.map((name) => [name, termOf(write.params[name])])),
    reference: write.withoutParameters(text),
  }
}
