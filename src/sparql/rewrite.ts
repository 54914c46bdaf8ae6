import type { Element, Expression, Group, Select } from './ast.js'

/** Each hook gets a part whose own parts are already rewritten, and gives its replacement. */
export interface Rewriter {
  expression?(expression: Expression): Expression
  element?(element: Element): Element
  group?(group: Group): Group
  select?<S extends Select>(select: S): S
}

/** A copy of `select` with its pattern and each expression outside that replaced. `key` is for those of `GROUP BY`. */
export function mapClauses<S extends Select>(
  select: S,
  where: (group: Group) => Group,
  expression: (expression: Expression) => Expression,
  key = expression,
): S {
  return {
    ...select,
    projection: select.projection?.map((item) => ({
      ...item,
      expression: item.expression && expression(item.expression),
    })),
    where: where(select.where),
    groupBy: select.groupBy.map((item) => ({ ...item, expression: key(item.expression) })),
    having: select.having.map(expression),
    orderBy: select.orderBy.map((item) => ({ ...item, expression: expression(item.expression) })),
  }
}

/** A copy of `select`, rewritten from the leaves up. */
export function rewriteSelect<S extends Select>(select: S, rewriter: Rewriter): S {
  const expression = (value: Expression): Expression => rewriteExpression(value, rewriter)
  const copy = mapClauses(select, (where) => rewriteGroup(where, rewriter), expression)
  return rewriter.select?.(copy) ?? copy
}

export function rewriteGroup(group: Group, rewriter: Rewriter): Group {
  const elements = group.map((element) => {
    const copy = rewriteParts(element, rewriter)
    return rewriter.element?.(copy) ?? copy
  })
  return rewriter.group?.(elements) ?? elements
}

function rewriteParts(element: Element, rewriter: Rewriter): Element {
  if ('group' in element) return { ...element, group: rewriteGroup(element.group, rewriter) }
  if ('groups' in element) return { ...element, groups: element.groups.map((group) => rewriteGroup(group, rewriter)) }
  if ('expression' in element) return { ...element, expression: rewriteExpression(element.expression, rewriter) }
  if ('select' in element) return { ...element, select: rewriteSelect(element.select, rewriter) }
  return element
}

export function rewriteExpression(expression: Expression, rewriter: Rewriter): Expression {
  let copy = expression
  if (typeof copy !== 'string') {
    if ('exists' in copy) copy = { ...copy, exists: rewriteGroup(copy.exists, rewriter) }
    else if ('call' in copy) copy = { ...copy, args: copy.args.map((arg) => rewriteExpression(arg, rewriter)) }
    else copy = { ...copy, arg: copy.arg && rewriteExpression(copy.arg, rewriter) }
  }
  return rewriter.expression?.(copy) ?? copy
}

/** Each hook is shown a part after that part's own parts. */
export interface Visitor {
  expression?(expression: Expression): void
  element?(element: Element): void
  group?(group: Group): void
  select?(select: Select): void
}

export function visit(whole: Select | Group | Expression, visitor: Visitor): void {
  const rewriter: Rewriter = {
    expression: (part) => shown(part, visitor.expression),
    element: (part) => shown(part, visitor.element),
    group: (part) => shown(part, visitor.group),
    select: (part) => shown(part, visitor.select as (select: typeof part) => void),
  }
  if (Array.isArray(whole)) rewriteGroup(whole, rewriter)
  else if (typeof whole !== 'string' && 'where' in whole) rewriteSelect(whole, rewriter)
  else rewriteExpression(whole, rewriter)
}

function shown<Part>(part: Part, hook: ((part: Part) => void) | undefined): Part {
  hook?.(part)
  return part
}

/** Whether any element, however deep, passes `test`. */
export function someElement(whole: Select, test: (element: Element) => boolean): boolean {
  let found = false
  visit(whole, { element: (element) => (found ||= test(element)) })
  return found
}

/** Whether any expression or operand, however deep, passes `test`. */
export function someExpression(whole: Select | Group | Expression, test: (part: Expression) => boolean): boolean {
  let found = false
  visit(whole, { expression: (part) => (found ||= test(part)) })
  return found
}
