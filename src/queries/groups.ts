import type { QueryHeader } from './header.js'

/** The groups of the shipped queries, from the commonest questions to the rarest. */
export const GROUPS = ['Terms', 'Claims', 'Accounts', 'Follows', 'Activity', 'Duplicates', 'Other sources']

/** The queries under their groups' names. A group that is not one of `GROUPS` comes last, and no group is "More". */
export function groupQueries<Query extends Pick<QueryHeader, 'group'>>(queries: readonly Query[]): [string, Query[]][] {
  const groups = new Map<string, Query[]>(GROUPS.map((group) => [group, []]))
  for (const query of queries) {
    const group = query.group ?? 'More'
    groups.set(group, [...(groups.get(group) ?? []), query])
  }
  return [...groups].filter(([, members]) => members.length > 0)
}
