import { EX, ex, LABEL, typed } from './random-data.js'

const ROW_BUDGET = 400
const ABSENT = [ex('absent'), '"absent"', '424242']

export const isIri = (term) => term.startsWith('<')
export const isNumber = (term) => /#(integer|int|decimal|double|float)>$/.test(term)

/**
 * Writes the graph patterns of one query by walking the data. A scope lists variables, each with a `term` that it
 * takes in some solution, and `mixed` if it may hold literals of kinds that have no consistent order.
 */
export function patternWriter(random, data) {
  const { int, chance, pick, times } = random
  const imported = data.predicates.filter((p) => p.includes(EX))
  let count = 0
  let rows = 1
  // The specification does not settle what a subquery or MINUS means inside EXISTS.
  let inExists = false
  const params = {}

  const fresh = (scope, term, mixed = false) => scope[scope.push({ name: `?v${count++}`, term, mixed }) - 1].name
  const constant = (term) => (chance(0.06) ? pick(ABSENT) : chance(0.15) ? parameter(term) : term)
  const anyQuad = () => pick(data.byPredicate.get(pick(chance(0.35) ? imported : data.predicates)))
  const peer = (term) => pick(data.byPredicate.get(pick(data.byObject.get(term) ?? data.quads)[1]))[2]
  const anchor = (scope) => pick(chance(0.85) && scope.some(isNode) ? scope.filter(isNode) : scope)
  const isNode = ({ term }) => data.bySubject.has(term)

  function parameter(term) {
    const name = `param${count++}`
    params[name] = term
    return `$${name}`
  }

  const withoutParameters = (text) => text.replace(/\$(param\d+)/g, (_, name) => params[name])
  // A parameter links the sides of a MINUS as a variable does, so there it is not the same as its value.
  const minus = (text) => `MINUS { ${withoutParameters(text)} }`

  /** Keeps a rough upper bound on the number of solutions within the budget. */
  function afford(factor) {
    if (rows * factor > ROW_BUDGET) return false
    rows *= factor
    return true
  }

  function start(scope, quad = anyQuad()) {
    const [s, p, o] = quad
    const shape = pick(['?p?', '?p?', '?p?', '?p?', '?p?', '?po', '?po', 'sp?', 's??', '??o', 's?o'])
    const open = shape[1] === '?'
    const matches = open ? (shape[0] === 's' ? data.bySubject.get(s) : data.byObject.get(o)) : data.byPredicate.get(p)
    rows *= matches.filter((q) => (shape[0] === '?' || q[0] === s) && (shape[2] === '?' || q[2] === o)).length
    const subject = shape[0] === '?' ? fresh(scope, s) : constant(s)
    const predicate = open ? fresh(scope, p) : chance(0.02) ? ex('absent') : p
    return `${subject} ${predicate} ${shape[2] === '?' ? fresh(scope, o, open) : constant(o)} .`
  }

  function triple(scope, wrap = (text, _graph) => text) {
    for (let attempt = 0; attempt < 8; attempt++) {
      const from = anchor(scope)
      const forward = isNode(from) && chance(0.7)
      const quad = pick((forward ? data.bySubject : data.byObject).get(from.term) ?? [])
      if (!quad) continue
      const [s, p, o, g] = quad
      const far = forward ? o : s
      const open = chance(0.1) && (forward || from.term.includes(EX))
      const met = scope.find(({ term }) => term === far)
      const fixed = met && chance(0.6) ? met.name : chance(0.15) ? constant(far) : undefined
      if (!afford(fixed ? 1 : open ? 12 : data.fanOut(p, forward ? 0 : 2))) continue
      const other = fixed ?? (chance(0.05) ? '[]' : fresh(scope, far, open))
      const predicate = open ? fresh(scope, p) : p
      return wrap(forward ? `${from.name} ${predicate} ${other} .` : `${other} ${predicate} ${from.name} .`, g)
    }
    return ''
  }

  function path(scope) {
    const from = scope.length > 0 ? anchor(scope) : undefined
    const links = (term) => (data.bySubject.get(term) ?? []).filter(([, , o]) => isIri(o))
    const [s, p, o] = pick(links(from?.term)) ?? pick(data.byPredicate.get(ex('knows')))
    const [, q, end] = pick(data.bySubject.get(o) ?? [[o, ex('partOf'), o]])
    const twin = pick(links(s).filter((quad) => quad[2] === o))?.[1] ?? p
    if (!afford(from ? 8 : 20)) return ''
    const [text, far] = pick([
      [`${p}*`, pick([s, o])],
      [`${p}+`, o],
      [`${p}?`, pick([s, o])],
      [`${p}/${q}`, end],
      [`${p}*/${q}`, end],
      [`${p}/${q}?`, o],
      [`${p}|${q}`, o],
      [`${p}|${pick([p, twin, `^${p}`])}`, o],
      [`(${p}|${twin})/${q}`, end],
      [`${p}?|${twin}*`, s],
      [`${p}?/${q}*`, s],
      [`(${p}|${ex('partOf')})+`, o],
      [`(${p}/${q})*`, s],
      [`(${ex('knows')}|^${ex('knows')})*`, s],
      [`^${ex('knows')}/${p}?`, s],
      [`${ex('absent')}*`, s],
      [`!(${LABEL}|${ex('score')})`, o],
      [`!(${q}|^${p})`, o],
    ])
    // With both ends free, a zero-length path matches every term of the graph.
    const free = !from && chance(0.4) && !text.startsWith('!')
    if (free) rows = ROW_BUDGET
    const near = from?.name ?? (free ? fresh(scope, s, true) : chance(0.2) ? ex('absent') : constant(s))
    const other = (from || free) && chance(0.25) ? pick([constant(far), near]) : fresh(scope, far, true)
    const pattern = chance(0.25) ? `${other} ^(${text}) ${near} .` : `${near} ${text} ${other} .`
    return chance(0.12) ? inGraph(scope, pattern, ex('g1')) : pattern
  }

  function condition(scope) {
    const literals = scope.filter(({ term }) => !isIri(term))
    const { name, term } = pick(literals.length > 0 && chance(0.7) ? literals : scope)
    const compare = () => pick(['<', '<=', '>=', '>', '=', '!=', '<=', '>='])
    const options = [
      `${name} = ${constant(term)}`,
      `sameTerm(${name}, ${term})`,
      `${name} != ${peer(term)}`,
      `${name} ${pick(['IN', 'IN', 'NOT IN'])} (${term}, ${peer(term)})`,
      `${name} ${pick(['=', '!=', '!='])} ${pick(scope).name}`,
      `${pick(['', '', '!'])}BOUND(${scope.at(-1).name})`,
    ]
    const word = JSON.stringify(/\w{1,3}/.exec(term)?.[0] ?? '')
    if (isIri(term)) options.push(`isIRI(${name})`, `STR(${name}) = "${term.slice(1, -1)}"`)
    else if (isNumber(term)) {
      const value = term.split('"')[1]
      const bound = pick([term, peer(term), typed(value, 'double'), typed(value, 'decimal'), int(0, 10)])
      options.push(...times(5, 5, () => `${name} ${compare()} ${bound}`), `${bound} ${compare()} ${name}`)
      options.push(`${name} * 0.5 ${compare()} ${bound}`, `${name} = ${typed(value, 'double')}`)
    } else if (/#date(Time)?>$/.test(term)) {
      const zoneless = typed(`${term.slice(1, 11)}T10:00:00`, 'dateTime')
      const bound = pick([term, peer(term), typed('2025-01-06T15:00:00+05:00', 'dateTime'), zoneless])
      options.push(...times(5, 5, () => `${name} ${compare()} ${bound}`), `YEAR(${name}) = 2025`)
    } else {
      options.push(
        `CONTAINS(${name}, ${word})`,
        `CONTAINS(LCASE(STR(${name})), ${word.toLowerCase()})`,
        `STRSTARTS(${name}, ${word})`,
        `REGEX(${name}, ${word.toUpperCase()}, "i")`,
        `STR(${name}) = STR(${term})`,
        `${name} ${compare()} ${term}`,
        pick([`LANG(${name}) = ""`, `LANGMATCHES(LANG(${name}), "en")`]),
      )
    }
    const chosen = chance(0.03) ? pick(['false', '1 = 2', parameter(typed(chance(0.5), 'boolean'))]) : pick(options)
    if (chance(0.05)) return `!(${chosen})`
    return chance(0.2) ? `(${chosen} ${pick(['||', '||', '&&'])} ${condition(scope)})` : chosen
  }

  function expression(scope) {
    const { name, term, mixed } = pick(scope)
    if (isNumber(term) && !mixed)
      return pick([`${name} + 1`, `-${name}`, `${name} * 2`, `ABS(${name} - 2)`, `${name} - 2 - 3`])
    return pick([`STR(${name})`, `STRLEN(STR(${name}))`, `LCASE(STR(${name}))`, `COALESCE(STR(${name}), "none")`])
  }

  function values(scope) {
    const columns = [...new Set(times(1, 2, () => pick(scope)))]
    const cell = ({ term }, row) => (chance(0.15) ? 'UNDEF' : row === 0 ? term : pick([peer(term), term, ...ABSENT]))
    const lines = times(1, 3, (row) => `(${columns.map((column) => cell(column, row)).join(' ')})`)
    for (const column of columns) column.mixed ||= /"absent"|424242/.test(lines.join()) && !isIri(column.term)
    return `VALUES (${columns.map(({ name }) => name).join(' ')}) { ${lines.join(' ')} }`
  }

  /** A group that joins with `scope` on at least one variable. Its filters may name variables it does not bind. */
  function inner(scope, depth) {
    const own = [...scope]
    const first = chance(0.12) ? path(own) : triple(own)
    const bound = own.filter(({ name }) => new RegExp(`\\${name}\\b`).test(first))
    if (bound.length === 0) return { text: '', added: [], bound }
    // Joining again with an outer variable is what makes a nested OPTIONAL badly designed.
    const stray = depth < 2 && chance(0.15) && pick(scope)
    const rest = times(0, 1, () => element(bound, depth + 1))
    if (stray && !bound.includes(stray)) {
      const [, p] = pick(data.byObject.get(stray.term) ?? [[]])
      if (p && afford(data.fanOut(p, 0))) rest.push(`OPTIONAL { ${anchor(bound).name} ${p} ${stray.name} }`)
      stray.mixed = true
    }
    if (chance(0.2)) rest.push(`FILTER(${condition([...scope, ...bound])})`)
    return { text: [first, ...rest].join(' '), bound, added: bound.filter((variable) => !scope.includes(variable)) }
  }

  function nested(scope, depth) {
    const { text, added } = inner(scope, depth)
    const doubled = chance(0.2) && `{ { ${text} FILTER(${condition(scope)}) } }`
    scope.push(...added)
    return doubled || `{ ${text} }`
  }

  function label(scope) {
    if (!afford(2)) return ''
    const labelled = scope.filter(({ term }) => data.bySubject.get(term)?.some(([, p]) => p === LABEL))
    const text = `${(pick(labelled) ?? anchor(scope)).name} ${LABEL} ${fresh(scope, '"Rust"')} .`
    return labelled.length > 0 && chance(0.5) ? text : `OPTIONAL { ${text} }`
  }

  function union(scope, depth) {
    if (!afford(2)) return ''
    const [left, right] = [inner(scope, depth), inner(scope, depth)]
    const [shared, renamed] = [left.added[0], right.added[0]]
    if (shared && renamed && chance(0.5)) {
      right.text = right.text.replace(new RegExp(`\\${right.added.shift().name}\\b`, 'g'), shared.name)
      shared.mixed = true
    }
    scope.push(...left.added, ...right.added)
    return `{ ${left.text} } UNION { ${right.text} }`
  }

  function subquery(scope, depth) {
    const { text, bound, added } = inner(scope, depth)
    const joined = bound.filter((variable) => !added.includes(variable))
    if (joined.length === 0) return ''
    const grouped = chance(0.4)
    const kept = grouped ? joined : [...joined, ...added.filter(() => chance(0.6))]
    scope.push(...kept.filter((variable) => added.includes(variable)))
    const names = kept.map(({ name }) => name).join(' ')
    const total = grouped ? fresh(scope, typed(1, 'integer')) : ''
    // The order is total, so that the limit leaves no choice.
    const first = total || pick(kept.filter(({ mixed }) => !mixed))?.name
    const ties = kept.map(({ name }) => `STR(${name}) LANG(${name}) DATATYPE(${name})`).join(' ')
    const slice = `ORDER BY ${first ? `DESC(${first})` : ''} ${ties} LIMIT ${int(1, 60)} OFFSET ${pick([0, 0, 2])}`
    const head = grouped ? `${names} (COUNT(*) AS ${total})` : `${pick(['', 'DISTINCT '])}${names}`
    return `{ SELECT ${head} { ${text} } ${grouped ? `GROUP BY ${names}` : ''} ${chance(0.5) ? slice : ''} }`
  }

  /** A subquery alone in its group, whose hidden variables are used again beside it. */
  function hiding(scope) {
    const own = []
    const text = start(own)
    const kept = pick(own)
    const hidden = pick(own.filter((variable) => variable !== kept)) ?? kept
    scope.push(kept)
    const beside = pick([
      () => `FILTER(${condition([hidden])})`,
      () => `FILTER ${pick(['', 'NOT '])}EXISTS { ${triple([hidden])} ${triple([kept, hidden])} }`,
      () =>
        `OPTIONAL { ${text.replace(kept.name, fresh(scope, kept.term, true))} FILTER(${kept.name} = ${scope.at(-1).name}) }`,
      () => `BIND(BOUND(${hidden.name}) AS ${fresh(scope, typed(false, 'boolean'))})`,
    ])
    return `{ SELECT ${pick(['', 'DISTINCT '])}${kept.name} { ${text} } } ${beside()}`
  }

  /** Under GRAPH ?g, what has no triple pattern of its own, or has its own scope, still goes graph by graph. */
  function perGraph(scope) {
    const quad = anyQuad()
    const own = []
    const text = start(own, quad)
    const shown = (pattern) => {
      scope.push(...own)
      return pattern
    }
    const body = pick([
      () => `SELECT (COUNT(*) AS ${fresh(scope, typed(1, 'integer'))}) { ${text} }`,
      () => `BIND(${quad[0]} AS ${fresh(scope, quad[0])}) FILTER EXISTS { ${scope.at(-1).name} ${quad[1]} [] }`,
      () => shown(`SELECT DISTINCT * { ${text} }`),
      () => shown(`OPTIONAL { ${text} }`),
      () => shown(`${values(own)} ${pick(['', text, `OPTIONAL { ${text} }`])}`),
      () => shown(`${text} ${minus(start([]))}`),
      () => shown(`${text} ${element(own, 0)}`),
    ])()
    return inGraph(scope, body, quad[3])
  }

  function exists(scope, depth) {
    const before = inExists
    inExists = true
    const { text } = inner(scope, depth)
    inExists = before
    return `${pick(['', 'NOT '])}EXISTS { ${text} }`
  }

  function inGraph(scope, text, graph) {
    const name = chance(0.5) ? fresh(scope, graph) : chance(0.85) ? graph : pick([...data.graphs, ex('absent')])
    return `GRAPH ${name} { ${text} }`
  }

  function bind(scope) {
    const { name, term } = pick(scope)
    const [value, witness] = pick([
      [expression(scope), '"1"'],
      [name, term],
      [term, term],
      [`COALESCE(${scope.at(-1).name}, ${name})`, scope.at(-1).term],
    ])
    return `BIND(${value} AS ${fresh(scope, witness, true)})`
  }

  function element(scope, depth) {
    const flat = [triple, triple, triple, label, path, bind, values].map((write) => () => write(scope))
    const filter = () => `FILTER(${condition(scope)})`
    const optional = () => `OPTIONAL ${nested(scope, depth)}`
    const deep = [
      optional,
      optional,
      () => nested(scope, depth),
      () => union(scope, depth),
      () => `FILTER ${exists(scope, depth)}`,
      () => triple(scope, (text, graph) => inGraph(scope, text, graph)),
    ]
    const scoped = [
      () => subquery(scope, depth),
      () => minus(`${inner(scope, depth).text} FILTER(${condition(scope)})`),
      () => minus(inner(scope, depth).text),
      () => `BIND(IF(${exists(scope, depth)}, 1, 0) * 2 AS ${fresh(scope, typed(2, 'integer'))})`,
    ]
    return pick([...flat, filter, filter, ...(depth < 2 ? [...deep, ...(inExists ? [] : scoped)] : [])])()
  }

  function where(scope) {
    const quad = anyQuad()
    const first = chance(0.25) ? pick([path, path, hiding, perGraph])(scope) : start(scope, quad)
    const parts = [chance(0.08) ? inGraph(scope, first, quad[3]) : first]
    if (chance(0.1) && !first.includes('BIND')) parts.unshift(values(scope))
    return [...parts, ...times(0, 3, () => element(scope, 0))].join('\n  ')
  }

  return { where, start, label, values, expression, anyQuad, fresh, constant, params, withoutParameters }
}
