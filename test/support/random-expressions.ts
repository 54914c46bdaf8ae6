import { SEPARATOR } from './judge/compare.js'

// A variable is `{ name, kind, predicate }`. Its kind is a literal's, `number` for one that may be a double, `mixed`,
// or the class of an IRI.
const LITERALS = ['integer', 'decimal', 'number', 'string', 'time', 'date', 'boolean', 'mixed']
const CONSTANTS = {
  integer: ['0', '1', '2', '7', '-3', '60'],
  decimal: ['"0"^^xsd:decimal', '"1"^^xsd:decimal', '0.5', '-2.25', '10.5', '0.000000000001', '3.000000000000000001'],
  number: ['2', '0.25', '1.5e0', '1e1'],
  string: ['""', '"a"', '"0x"', '"has tag"', '"Rust"', '"É"', '"2025-01"'],
  time: ['"2025-01-10T12:12:40Z"', '"2025-01-12T03:00:00.5+02:00"', '"2025-01-15T00:00:00"'].map(
    (text) => `${text}^^xsd:dateTime`,
  ),
  date: ['"2025-01-10"^^xsd:date', '"2025-01-14"^^xsd:date'],
  boolean: ['true', 'false'],
  mixed: ['"5x"', '2', '"Rust"@en', 'sg:Atom'],
  iri: ['sg:Atom', 'sg:Deposit', '<ethereum:0x0>'],
}
const COMPARISONS = ['=', '!=', '<', '<=', '>', '>=']

export const kindOf = ({ kind }) => (LITERALS.includes(kind) ? kind : 'iri')

/** Writes expressions. `departs` is called for one where docs/conformance.md lets the answer differ from the standard's. */
export function expressionWriter({ int, chance, pick, times }, data, departs) {
  /** A term that the variable may have. */
  const near = (variable) => pick(data.byPredicate.get(variable.predicate) ?? [])?.[variable.position ?? 2]
  const like = (variable) => (chance(0.8) && near(variable)) || pick(CONSTANTS[kindOf(variable)])

  function expression(kind, scope, depth = 2) {
    const of = (...kinds) => expression(pick(kinds), scope, depth - 1)
    const own = scope.filter((variable) => kindOf(variable) === kind)
    if (depth <= 0 || (own.length > 0 && chance(0.35)))
      return own.length > 0 && chance(0.9) ? pick(own).name : pick(CONSTANTS[kind])
    if (chance(0.12))
      return chance(0.5) ? `IF(${of('boolean')}, ${of(kind)}, ${of(kind)})` : `COALESCE(${of(kind)}, ${of(kind)})`
    const variable = pick(scope)
    const exact = () => of('decimal', 'decimal', 'integer')
    const inexact = (text) => {
      departs()
      return text
    }
    const forms = {
      integer: [
        () => `${pick(['YEAR', 'MONTH', 'DAY', 'HOURS', 'MINUTES'])}(${of('time')})`,
        () => `(${of('integer')} ${pick(['+', '-', '*'])} ${of('integer')})`,
        () => `${pick(['-', 'ABS', 'FLOOR'])}(${of('integer')})`,
        () => `STRLEN(${of('string')})`,
      ],
      decimal: [
        () => `(${of('decimal')} ${pick(['+', '-'])} ${exact()})`,
        () => `${pick(['-', 'ABS', 'FLOOR', 'CEIL', 'ROUND'])}(${of('decimal')})`,
      ],
      number: [
        () => inexact(`(${exact()} ${pick(['*', '/'])} ${exact()})`),
        () => inexact(`(${exact()} * ${exact()} / ${exact()} - ${exact()})`),
        () => inexact(`(${of('number')} ${pick(['+', '-', '*'])} ${exact()})`),
        () => inexact(`xsd:double(${exact()})`),
        () => `IF(${of('boolean')}, ${of('decimal')}, ${of('integer')})`,
      ],
      string: [
        () => `STR(${variable.kind === 'number' ? inexact(variable.name) : variable.name})`,
        () => `SUBSTR(STR(${of('time', 'decimal', 'string', 'iri')}), ${int(1, 3)}${pick(['', ', 1', ', 7'])})`,
        () => `CONCAT(${times(1, 3, () => of('string')).join(', ')})`,
        () => `${pick(['LCASE', 'UCASE'])}(${of('string')})`,
        () => `LANG(${variable.name})`,
      ],
      date: [() => inexact(`xsd:date(${of('time')})`)],
      mixed: [() => `COALESCE(${variable.name}, ${of('string', 'integer', 'iri')})`],
      iri: [() => `DATATYPE(${variable.name})`],
      boolean: [
        ...Array(4).fill(() => {
          const operators = kindOf(variable) === 'iri' || variable.kind === 'boolean' ? ['=', '!='] : COMPARISONS
          return `(${variable.name} ${pick(operators)} ${like(variable)})`
        }),
        () => `(${of('decimal', 'integer', 'number')} ${pick(COMPARISONS)} ${exact()})`,
        () => {
          const shared = pick(['string', 'time', 'date', 'integer'])
          return `(${of(shared)} ${pick(COMPARISONS)} ${of(shared)})`
        },
        () => `(${variable.name} ${pick(['=', '!='])} ${pick(scope).name})`,
        () => `sameTerm(${variable.name}, ${chance(0.5) ? like(variable) : pick(scope).name})`,
        () => `(${variable.name} ${pick(['IN', 'NOT IN'])} (${times(1, 3, () => like(variable)).join(', ')}))`,
        () => `(${of('boolean')} ${pick(['&&', '||', '||'])} ${of('boolean')})`,
        () => `(!(${of('boolean', 'boolean', 'decimal', 'integer', 'string')}))`,
        () => `${pick(['BOUND', 'BOUND', 'isIRI', 'isURI'])}(${variable.name})`,
        () => `${pick(['CONTAINS', 'STRSTARTS', 'STRENDS'])}(${of('string')}, ${pick(CONSTANTS.string)})`,
        () => `REGEX(STR(${of('string', 'iri', 'decimal')}), "[a-e1]$", "i")`,
      ],
    }[kind]
    return forms ? pick(forms)() : expression(kind, scope, 0)
  }

  /** An expression, mostly of a kind that the variables have. */
  function computed(scope) {
    const kind = chance(0.5) ? kindOf(pick(scope)) : pick(LITERALS)
    return { kind, text: expression(kind, scope) }
  }

  /** `prefix` starts its column's name, which tells how closely it is compared. */
  function aggregate(scope, keys) {
    const variable = pick(scope)
    const any = chance(0.7) ? { kind: kindOf(variable), text: variable.name } : computed(scope)
    const distinct = chance(0.25) ? 'DISTINCT ' : ''
    const numeric = () => {
      const kind = pick(scope.filter(({ kind }) => /^(integer|decimal|number)$/.test(kind)))?.kind
      const chosen = kind && chance(0.8) ? kind : pick(['integer', 'decimal', 'number'])
      return chance(0.1) ? any : { kind: chosen, text: expression(chosen, scope) }
    }
    const total = (name) => {
      const { kind, text } = numeric()
      const call = `${name}(${distinct}${text})`
      if (kind !== 'integer' && kind !== 'decimal') return { text: call, prefix: 'rough' }
      return { text: call, kind: name === 'AVG' ? 'decimal' : kind }
    }
    const extreme = (name) =>
      /^(number|mixed|time)$/.test(any.kind)
        ? { text: `${name}(${any.text})`, prefix: 'extreme' }
        : { text: `${name}(${any.text})`, kind: any.kind }
    return pick([
      () => ({ text: 'COUNT(*)', kind: 'integer' }),
      () => ({ text: `COUNT(${pick(['', 'DISTINCT '])}${any.text})`, kind: 'integer' }),
      () => ({ text: `COUNT(DISTINCT ${variable.name})`, kind: 'integer' }),
      ...['SUM', 'SUM', 'SUM', 'AVG'].map((name) => () => total(name)),
      ...['MIN', 'MAX'].map((name) => () => extreme(name)),
      () => {
        if (any.kind === 'number') departs()
        return { text: `GROUP_CONCAT(${distinct}${any.text}; SEPARATOR = "${SEPARATOR}")`, prefix: 'list' }
      },
      // Only of a key is there one right sample.
      () => ({ text: keys.length > 0 ? `SAMPLE(${pick(keys).name})` : 'COUNT(*)', prefix: 'sample' }),
    ])()
  }

  return { expression, computed, aggregate, like }
}
