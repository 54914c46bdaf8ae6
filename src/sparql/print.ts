import { text } from '../rdf/terms.js'
import type { Element, Expression, Group, Path, Query, Select, Values } from './ast.js'

const INFIX = new Set(['||', '&&', '=', '!=', '<', '>', '<=', '>=', '+', '-', '*', '/'])
const PREFIX = new Set(['!', '-', '+'])

/** SPARQL for Oxigraph. Every operation gets parentheses: without them Oxigraph reads `10 - 2 - 3` as 11. */
export function printQuery(query: Query): string {
  const heads = {
    SELECT: () => projection(query),
    ASK: () => 'ASK',
    CONSTRUCT: () => `CONSTRUCT ${group(query.template, '')}`,
    DESCRIBE: () => `DESCRIBE ${query.targets.join(' ') || '*'}`,
  }
  return `${query.base ? `BASE <${query.base}>\n` : ''}${heads[query.form]()} ${body(query, '')}`
}

function projection({ projection, modifier }: Select): string {
  const items = projection?.map((item) =>
    item.expression ? `(${printExpression(item.expression)} AS ${item.variable})` : item.variable,
  )
  return `SELECT ${modifier ? `${modifier} ` : ''}${items?.join(' ') ?? '*'}`
}

function body(select: Select, indent: string): string {
  const clause = (name: string, parts: string[]): string => (parts.length > 0 ? ` ${name} ${parts.join(' ')}` : '')
  const keys = select.groupBy.map(({ expression, variable }) =>
    typeof expression === 'string' && expression[0] === '?' && !variable
      ? expression
      : `(${printExpression(expression)}${variable ? ` AS ${variable}` : ''})`,
  )
  const order = select.orderBy.map((key) => `${key.descending ? 'DESC' : 'ASC'}(${printExpression(key.expression)})`)
  const count = (value: number): string => String(Math.min(value, 2 ** 31 - 1))
  return [
    `WHERE ${group(select.where, indent)}`,
    clause('GROUP BY', keys),
    clause(
      'HAVING',
      select.having.map((condition) => `(${printExpression(condition)})`),
    ),
    clause('ORDER BY', order),
    select.limit === undefined ? '' : ` LIMIT ${count(select.limit)}`,
    select.offset ? ` OFFSET ${count(select.offset)}` : '',
    select.values ? ` ${values(select.values)}` : '',
  ].join('')
}

function group(elements: Group, indent: string): string {
  const inner = `${indent}  `
  const [first] = elements
  if (!first) return '{}'
  if (elements.length === 1 && first.type === 'select') return element(first, indent)
  if (elements.length === 1 && first.type === 'triple') return `{ ${element(first, indent)} }`
  return `{\n${elements.map((item) => `${inner}${element(item, inner)}\n`).join('')}${indent}}`
}

function element(item: Element, indent: string): string {
  switch (item.type) {
    case 'triple':
      return `${item.s} ${printPath(item.p)} ${item.o} .`
    case 'values':
      return values(item)
    case 'group':
      return group(item.group, indent)
    case 'graph':
      return `GRAPH ${item.name} ${group(item.group, indent)}`
    case 'union':
      return item.groups.map((branch) => group(branch, indent)).join(' UNION ')
    case 'filter':
      return `FILTER(${printExpression(item.expression, indent)})`
    case 'bind':
      return `BIND(${printExpression(item.expression, indent)} AS ${item.variable})`
    case 'select':
      return `{ ${projection(item.select)} ${body(item.select, indent)} }`
    default:
      return `${item.type.toUpperCase()} ${group(item.group, indent)}`
  }
}

function values({ variables, rows }: Values): string {
  return `VALUES (${variables.join(' ')}) { ${rows.map((row) => `(${row.map((term) => term ?? 'UNDEF').join(' ')})`).join(' ')} }`
}

export function printPath(path: Path): string {
  if (typeof path === 'string') return path
  switch (path.path) {
    case '/':
    case '|':
      return `(${path.items.map(printPath).join(path.path)})`
    case '!':
      return `(!(${[...path.forward, ...path.backward.map((item) => `^${item}`)].join('|')}))`
    case '^':
      return `(^${printPath(path.item)})`
    default:
      return `(${printPath(path.item)}${path.path})`
  }
}

export function printExpression(expression: Expression, indent = ''): string {
  if (typeof expression === 'string') return expression
  if ('exists' in expression) return `(${expression.negated ? 'NOT ' : ''}EXISTS ${group(expression.exists, indent)})`
  const distinct = expression.distinct ? 'DISTINCT ' : ''
  if ('aggregate' in expression) {
    const separator = expression.separator === undefined ? '' : `; SEPARATOR = ${text(expression.separator)}`
    return `${expression.aggregate}(${distinct}${expression.arg ? printExpression(expression.arg) : '*'}${separator})`
  }
  const { call } = expression
  const args = expression.args.map((arg) => printExpression(arg, indent))
  if (call === 'IN' || call === 'NOT IN') return `(${args[0]} ${call} (${args.slice(1).join(', ')}))`
  if (args.length === 1 && PREFIX.has(call)) return `(${call}${args[0]})`
  return INFIX.has(call) ? `(${args.join(` ${call} `)})` : `${call}(${distinct}${args.join(', ')})`
}
