// Writes the scans of one branch as nested loops.
import { isVariable } from '../../sparql/ast.js'
import { type Branch, collapse, joinedWith, stoppable, storeForLookup, UNIT } from './branch.js'
import type { Context } from './context.js'
import type { Loop } from './join-order.js'
import { aliased, type Use } from './scans.js'
import { compatible, constantValue, firstBound, keysIn, UNBOUND, type Value } from './value.js'

export function withLoop(context: Context, branch: Branch, loop: Loop): Branch {
  const { scan } = loop.sized
  const estimated = { ...branch, rows: loop.rows, cost: branch.cost + loop.cost }
  if (loop.access === 'stored') {
    const constants = new Map([...branch.values].filter(([, { constant }]) => constant))
    const alone = withLoop(context, { ...UNIT, values: constants }, { ...loop, access: 'scan', by: undefined })
    const variables = scan.uses.map(({ node }) => node).filter((node) => !constants.has(node))
    const lookup = storeForLookup(context.program, collapse(context.program, [alone], variables), branch.values)
    return { ...joinedWith(estimated, lookup), witness: lookup.witness }
  }

  const byKeys = loop.by && keysIn(loop.by.value.encoding, branch.values.get(loop.by.node)!)
  // The order was chosen by an earlier loop's encoding, but a constant from VALUES keeps its own.
  if (loop.by && !byKeys) return withLoop(context, branch, { ...loop, access: 'scan', by: undefined })

  const alias = context.program.alias()
  const own = (sql: string): string => (typeof scan.from === 'string' ? aliased(sql, alias) : sql)
  const values = new Map(branch.values)
  const found = byKeys && own(loop.by!.match!(byKeys.map((key) => `+${key}`)))
  if (loop.access === 'column') {
    for (const { node, value } of scan.uses.filter((use) => use !== loop.by && isVariable(use.node))) {
      const keys = value.keys.map((key) => `(SELECT ${own(key)} FROM ${own(scan.from as string)} WHERE ${found})`)
      values.set(node, value.constant ? value : { ...value, keys, determinedBy: loop.by!.node })
    }
    return { ...estimated, values }
  }

  const anchor = loop.by ? undefined : loop.sized.anchor
  const where = found ? [found] : anchor || !scan.scope ? [] : [own(scan.scope)]
  for (const use of scan.uses.filter((use) => use !== loop.by)) {
    const value = { ...use.value, keys: use.value.keys.map(own) }
    const known = isVariable(use.node) ? values.get(use.node) : constantValue(use.node, context.program.bind)
    // An index may serve this one too, as a position's does both its account and its vault.
    const alsoBy =
      loop.by &&
      !loop.by.unique &&
      known &&
      !known.optional &&
      branch.values.has(use.node) &&
      use.match &&
      (known.encoding.name === value.encoding.name || (use.field && known.encoding.type === 'iri')) &&
      keysIn(value.encoding, known)
    // One subject may have very many statements, as "I" has an edge for each account that anyone follows.
    const refined = use.refine && loop.by === scan.uses[0] && known && !known.optional && branch.values.has(use.node)
    const refinedBy = refined && keysIn(value.encoding, known)
    if (refinedBy) where.push(own(use.refine!(refinedBy.map((key) => `+${key}`))))
    else if (alsoBy) where.push(own(use.match!(alsoBy.map((key) => `+${key}`))))
    else if (known?.constant && use === anchor) where.push(own(anchorSql(context, use, known)))
    else if (known && !(known.constant && known.constant === value.constant)) where.push(compatible(known, value))
    if (isVariable(use.node)) values.set(use.node, firstBound([known ?? UNBOUND, value]))
  }
  const isOne = (loop.by ?? anchor)?.unique
  const witness =
    typeof scan.from === 'string' ? /\br\.\w+/.exec(scan.uses[0]!.value.keys[0]!)![0].replace('r', alias) : undefined
  const [from, conditions] =
    typeof scan.from === 'string'
      ? [
          [`CROSS JOIN ${own(scan.from)}`],
          [
            ...(isOne ? [] : [stoppable(witness!, branch.from.length === 0 && !anchor)]),
            ...where,
            ...scan.conditions.map(own),
          ],
        ]
      : [scan.from.from, [...scan.from.where, ...where]]
  return { ...estimated, values, witness, from: [...branch.from, ...from], where: [...branch.where, ...conditions] }
}

function anchorSql({ program }: Context, { field, match, value }: Use, constant: Value): string {
  if (!field) return match!(keysIn(value.encoding, constant)!)
  const key = field.key(constant.constant!)
  return key ? field.where.replace(/\?/g, () => program.bind(key.shift()!)) : '0'
}
