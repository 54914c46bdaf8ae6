// An expression becomes SQL where `operators.ts` has its calls. Oxigraph computes any other, once for each distinct input.
import { isArithmetic, multiplies } from '../../sparql/arithmetic.js'
import { type Call, type Expression, isCall, isVariable, type Node, type Projection } from '../../sparql/ast.js'
import { isNondeterministic } from '../../sparql/nondeterministic.js'
import { hasAggregate, hasExists, mentioned } from '../../sparql/variables.js'
import { TERM } from '../../store/encoding.js'
import { canonical } from '../plan/normalise.js'
import { call, literal } from '../repairs/build.js'
import { askOxigraph } from './ask-oxigraph.js'
import { type Branch, selectSql, valueIn, withValues } from './branch.js'
import type { Context } from './context.js'
import { arithmetic, operate, truthOf } from './operators.js'
import { checked, Untranslatable } from './program.js'
import { choice, constantValue, firstBound, keyed, TRUTH, UNBOUND, type Value } from './value.js'

/** Whether Oxigraph may be asked for a part. Without it, a part that SQL lacks leaves the whole undefined. */
type Mode = 'sql' | 'mixed'

const [TRUE, FALSE] = [literal('true', 'boolean'), literal('false', 'boolean')]

/** Binds each column that has an expression, in turn. */
export function extend(context: Context, branch: Branch, columns: readonly Projection[]): Branch {
  return columns.reduce(
    (before, { variable, expression }) =>
      expression ? withValues(before, [[variable, translate(context, before, expression, 'mixed')!]]) : before,
    branch,
  )
}

/** Conditions that SQL has come first, and leave Oxigraph fewer inputs. */
export function filtered(context: Context, branch: Branch, conditions: readonly Expression[]): Branch {
  const parts = (condition: Expression): Expression[] =>
    isCall(condition) && condition.call === '&&' ? condition.args.flatMap(parts) : [condition]
  let result = branch
  let pending = conditions.flatMap(parts)
  for (const mode of ['sql', 'mixed'] as const) {
    pending = pending.filter((condition) => {
      const test = truth(context, result, condition, mode)
      if (test) result = { ...result, where: [...result.where, test.keys[0]!] }
      return !test
    })
  }
  return result
}

/** The effective boolean value. */
function truth(context: Context, branch: Branch, expression: Expression, mode: Mode): Value | undefined {
  const value = translate(context, branch, expression, isLogical(expression) ? mode : 'sql')
  const known = value && truthOf(value)
  if (known || mode === 'sql') return known
  const { keys } = delegate(context, branch, expression, (test) => call('IF', test, TRUE, FALSE))
  return keyed(TRUTH, `(${keys[0]} = '${TRUE}')`, true)
}

function isLogical(expression: Expression): boolean {
  return isCall(expression) && ['&&', '||', '!'].includes(expression.call)
}

function translate(context: Context, branch: Branch, expression: Expression, mode: Mode): Value | undefined {
  const { catalog, program } = context
  if (typeof expression === 'string')
    return isVariable(expression) ? valueIn(branch, expression) : constantValue(canonical(expression), program.bind)
  if ('aggregate' in expression) throw new Untranslatable()
  if (
    mentioned(expression).size === 0 &&
    !hasExists(expression) &&
    !hasAggregate(expression) &&
    !isNondeterministic(expression)
  ) {
    const term = catalog.evaluate(expression)
    return term ? constantValue(term, program.bind) : UNBOUND
  }
  const value = 'exists' in expression ? tested(context, branch, expression) : called(context, branch, expression, mode)
  for (const key of value?.keys ?? []) checked(key)
  return value ?? (mode === 'mixed' ? delegate(context, branch, expression) : undefined)
}

function tested(
  context: Context,
  branch: Branch,
  { exists, negated }: Extract<Expression, { exists: unknown }>,
): Value | undefined {
  const sql = context.exists(context, exists, branch)
  return sql === undefined ? undefined : keyed(TRUTH, negated ? `(NOT ${sql})` : sql, false)
}

function called(context: Context, branch: Branch, expression: Call, mode: Mode): Value | undefined {
  const { call: name, args } = expression
  const all = (parts: readonly Expression[], read: typeof translate, how = mode): Value[] | undefined => {
    const values = parts.map((part) => read(context, branch, part, how))
    return values.includes(undefined) ? undefined : (values as Value[])
  }
  const optional = (values: readonly Value[]): boolean => values.some((value) => value.optional)
  if (isLogical(expression)) {
    const tests = all(args, truth)
    const keys = tests?.map(({ keys }) => keys[0]!) ?? []
    return (
      tests &&
      keyed(TRUTH, name === '!' ? `(NOT ${keys[0]})` : balanced(keys, name === '&&' ? 'AND' : 'OR'), optional(tests))
    )
  }
  if (name === 'IF') {
    const [test, values] = [truth(context, branch, args[0]!, mode), all(args.slice(1), translate)]
    const pick = ([yes, no]: string[]): string => `CASE ${test!.keys[0]} WHEN 1 THEN ${yes} WHEN 0 THEN ${no} END`
    return test && values && choice(values, pick, optional([test, ...values]))
  }
  if (name === 'COALESCE') {
    const values = all(args, translate)
    return values && firstBound(values)
  }
  if (name === 'IN' || name === 'NOT IN') {
    const any = call('||', FALSE, ...args.slice(1).map((item) => call('=', args[0]!, item)))
    return args.length > 1 ? called(context, branch, name === 'IN' ? any : call('!', any), 'sql') : undefined
  }
  if (isArithmetic(expression)) return arithmetic(expression, (operand) => translate(context, branch, operand, 'sql'))
  const values = all(args, translate, 'sql')
  return values && operate(name, values, context.program.bind)
}

/** SQLite refuses an expression that is 1,000 deep. */
function balanced(parts: readonly string[], operator: string): string {
  const half = parts.length >> 1
  return half === 0
    ? parts[0]!
    : `(${balanced(parts.slice(0, half), operator)} ${operator} ${balanced(parts.slice(half), operator)})`
}

/** Has Oxigraph fill a table with the expression's value for each input that the branch gives it. */
function delegate(context: Context, branch: Branch, expression: Expression, wrap = (own: Expression) => own): Value {
  const { program } = context
  if (isNondeterministic(expression) || (context.graph && hasExists(expression))) throw new Untranslatable()
  const inputs = new Map<Node, Value>()
  // The inputs are the largest parts that SQL has: a month has fewer values than a time.
  const reduced = (part: Expression, whole = false): Expression => {
    const isRaw = [...mentioned(part)].every((variable) => valueIn(branch, variable).encoding === TERM)
    const isPart = typeof part !== 'string' && !whole && !multiplies(part) && !isRaw
    const value = isPart ? translate(context, branch, part, 'sql') : undefined
    if (value && !value.constant && value !== UNBOUND) {
      const variable = `?input·${inputs.size}`
      inputs.set(variable, value)
      return variable
    }
    if (isCall(part)) return { ...part, args: part.args.map((arg) => reduced(arg)) }
    for (const variable of mentioned(part))
      if (valueIn(branch, variable) !== UNBOUND) inputs.set(variable, valueIn(branch, variable))
    return part
  }
  const where = [{ type: 'bind' as const, variable: '?value·', expression: wrap(reduced(expression, true)) }]
  const { from, on, alias } = askOxigraph(program, branch, inputs, where, ['?value·'])
  return keyed(TERM, `(${selectSql({ from, where: on }, [`${alias}.c0`]).replaceAll('\n', ' ')})`, true)
}
