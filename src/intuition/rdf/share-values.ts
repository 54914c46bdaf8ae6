import type { Connection } from '../../store/connection.js'

/**
 * Defines two SQL functions for ranking portfolios. The aggregate `keep_share_values(vault, value)` puts what a share is
 * roughly worth into an array, and `share_value(vault)` reads it: several times as quick as finding each vault's row.
 */
export function defineShareValues(connection: Connection): void {
  let kept: number[] = []
  connection.defineAggregate<number[]>(
    'keep_share_values',
    () => [],
    (values, vault: number, value: number | null) => {
      values[vault] = value ?? 0
      return values
    },
    (values) => {
      kept = values
      return values.length
    },
  )
  connection.define('share_value', (vault: number) => kept[vault] ?? 0, { deterministic: false })
}
