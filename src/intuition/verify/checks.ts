import type { Difference } from '../../protocol.js'
import { toTokens, toWei } from '../../rdf/amount.js'
import type { Source } from '../../store/sources.js'
import { type Parameters, previewRedeem } from '../fees/formulas.js'
import { prefixOf } from '../rdf/iris.js'
import { TermKind } from '../records/schema.js'
import type { PositionRow, Rows, TermRow, ValuedRow, VaultRow } from './rows.js'
import { bytesOf, PREVIEW_REDEEM, type Views, wordOf } from './views.js'

/** One call to the contract, and what its answer says about the store. The answer is undefined when it reverted. */
export interface Check {
  data: string
  judge(answer: string | undefined): Difference[]
}

const REVERTED = 'no answer (the call reverted)'
/** In a sample, how many accounts of a vault whose positions do not add up are asked about. */
const SUSPECTS = 1000
/** Where the ghost shares are not known, this much may have no holder. Real ones are a millionth of it. */
const MOST_GHOST_SHARES = 10n ** 12n

/** Turns a source's records into checks, as they are read. */
export class Checks {
  readonly checked = { terms: 0, vaults: 0, positions: 0 }
  /** Vaults that could be checked only in part. */
  readonly partly = { inexact: 0, migrated: 0, withoutAssets: 0 }
  readonly #rows: Rows
  readonly #views: Views
  readonly #iri: string
  readonly #all: boolean
  readonly #migrated: boolean
  readonly #curves: ReadonlySet<number>
  readonly #parameters: Parameters | undefined

  constructor(rows: Rows, views: Views, source: Source, all: boolean, parameters: Parameters | undefined) {
    this.#parameters = parameters
    this.#rows = rows
    this.#views = views
    this.#iri = source.iri
    this.#all = all
    this.#migrated = rows.beganWithMigration()
    this.#curves = new Set([...views.curves, ...rows.curves()])
  }

  *[Symbol.iterator](): Generator<Check> {
    const held = this.#rows.heldShares()
    for (const term of this.#rows.terms()) {
      const [id, key, kind] = term
      this.checked.terms++
      yield* this.#content(term)
      const vaults = this.#rows.vaults(id)
      for (const vault of vaults) yield* this.#vault(key, kind, vault, held.get(vault.id) ?? 0n)
      for (const curve of this.#curves) {
        if (!vaults.some((vault) => vault.curve === curve)) yield this.#absentVault(key, curve)
      }
    }
    for (const position of this.#rows.positions(this.#parameters?.fees.defaultCurveId ?? 0)) {
      this.checked.positions++
      yield this.#position(position)
      yield* this.#redeemValue(position)
    }
  }

  *#content([, key, kind, data, ...parts]: TermRow): Generator<Check> {
    const subject = prefixOf(this.#iri, 'term') + key
    if (kind === TermKind.atom) {
      const stored = data ? `0x${data.toString('hex')}` : 'none'
      yield { data: this.#views.atom(key), judge: (answer) => differs(subject, 'data', stored, bytesOf(answer)) }
    } else if (kind === TermKind.triple) {
      const asKey = (id: bigint | undefined): string | undefined =>
        id !== undefined && key.startsWith('0x') ? `0x${id.toString(16).padStart(64, '0')}` : id?.toString()
      yield {
        data: this.#views.triple(key),
        judge: (answer) =>
          ['subject', 'predicate', 'object'].flatMap((field, i) =>
            differs(subject, field, parts[i] ?? 'none', asKey(wordOf(answer, i))),
          ),
      }
    }
  }

  *#vault(key: string, kind: number, vault: VaultRow, held: bigint): Generator<Check> {
    const { curve, assets, ghost, ghostHolder, inexact } = vault
    const subject = `${prefixOf(this.#iri, 'vault')}${key}:${curve}`
    const views = this.#views.vault(curve)
    // A migration sets totals and balances apart, and mints no ghost shares.
    const migrated = this.#migrated && ghostHolder === null && kind !== TermKind.unknown
    const owned = held + toWei(ghost ?? '0')
    const addsUp = (total: bigint): boolean =>
      total >= owned && total - owned <= (ghost === null ? MOST_GHOST_SHARES : 0n)
    // Without the triple bonus a 1.0 vault's figures are too low, but never too high.
    const estimate = (field: string, stored: string, actual: bigint | undefined): Difference[] =>
      inexact && actual !== undefined && toWei(stored) <= actual ? [] : amounts(subject, field, stored, actual)
    this.checked.vaults++
    if (inexact) this.partly.inexact++
    if (migrated) this.partly.migrated++
    if (assets === null) this.partly.withoutAssets++

    yield {
      data: views.totals(key, curve),
      judge(answer) {
        const total = wordOf(answer, 1)
        return [
          ...(assets === null ? [] : estimate('totalAssets', assets, wordOf(answer))),
          ...amounts(subject, 'totalShares', vault.shares, total),
          ...(migrated || total === undefined || addsUp(total)
            ? []
            : amounts(subject, 'sum of positions and ghost shares', toTokens(owned), total)),
        ]
      },
    }
    yield { data: views.price(key, curve), judge: (answer) => estimate('sharePrice', vault.price, wordOf(answer)) }
    if (ghost !== null && ghostHolder !== null && !this.#rows.hasPosition(vault.id, ghostHolder)) {
      yield {
        data: views.balance(ghostHolder, key, curve),
        judge: (answer) => amounts(subject, 'ghostShares', ghost, wordOf(answer)),
      }
    }
    if (addsUp(toWei(vault.shares))) return
    // A contract cannot list its holders, so a lost position can be named only from the trades that we have.
    const suspects = this.#rows.formerHolders(vault.id, this.#all ? -1 : SUSPECTS)
    if (!this.#all && !migrated) suspects.push(...this.#rows.positionsIn(vault.id, SUSPECTS))
    for (const position of suspects) yield this.#position(position)
  }

  #absentVault(key: string, curve: number): Check {
    const subject = `${prefixOf(this.#iri, 'vault')}${key}:${curve}`
    return {
      data: this.#views.vault(curve).totals(key, curve),
      judge: (answer) =>
        ['totalAssets', 'totalShares'].flatMap((field, i) => {
          const actual = wordOf(answer, i)
          return actual ? amounts(subject, field, 'none', actual) : []
        }),
    }
  }

  *#redeemValue([account, term, curve, shares, , assets, total, defaultShares]: ValuedRow): Generator<Check> {
    const kind = this.#parameters?.curves.get(curve)?.kind
    if (!kind || (kind === 'linear' && assets === null)) return
    const vault = { assets: toWei(assets ?? '0'), shares: toWei(total) }
    const value = previewRedeem(this.#parameters!, curve, toWei(shares), vault, toWei(defaultShares ?? '0'))
    const subject = `${prefixOf(this.#iri, 'position')}${term}:${curve}:${account}`
    yield {
      data: PREVIEW_REDEEM(term, curve, toWei(shares)),
      // Newer contracts revert where older ones pay nothing.
      judge: (answer) =>
        !value && answer === undefined
          ? []
          : amounts(subject, 'redeemValue', value === undefined ? 'none' : toTokens(value), wordOf(answer)),
    }
  }

  #position([account, term, curve, shares, ghost]: PositionRow | ValuedRow): Check {
    const subject = `${prefixOf(this.#iri, 'position')}${term}:${curve}:${account}`
    return {
      data: this.#views.vault(curve).balance(account, term, curve),
      judge(answer) {
        const balance = wordOf(answer)
        return amounts(subject, 'shares', shares, balance === undefined ? undefined : balance - toWei(ghost ?? '0'))
      },
    }
  }
}

function differs(subject: string, field: string, stored: string, contract = REVERTED): Difference[] {
  return stored === contract ? [] : [{ subject, field, stored, contract }]
}

function amounts(subject: string, field: string, tokens: string, wei: bigint | undefined): Difference[] {
  return differs(subject, field, tokens, wei === undefined ? undefined : toTokens(wei))
}
