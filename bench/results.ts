import type { Analytics } from './analytics.js'
import type { Dataset } from './dataset.js'
import type { Followed } from './jobs/follower.js'
import type { Cold, Failure } from './measures/cold.js'
import type { AgainstStartUp } from './measures/everyday.js'
import type { Exported } from './measures/export.js'
import type { Found } from './measures/find.js'
import type { Grc20Step } from './measures/grc20.js'
import type { OverRpc } from './measures/live.js'
import type { Mapped } from './measures/mapping.js'
import type { Rehearsed } from './measures/rehearsal.js'
import type { Served } from './measures/serve.js'
import type { Scaled, Synced, Written } from './measures/sync.js'
import type { Downloaded, TableFormat } from './measures/table.js'
import type { EngineName, EngineTimes, Timed } from './measures/warm.js'
import type { BenchQuery } from './query-set.js'

/** What was measured at one scale. A part is absent when its rows were not chosen, or when it failed. */
export interface Size {
  dataset?: Dataset
  store?: string
  sync?: Synced
  /** A new process, for a query with no rows. */
  startUpMs?: number
  tables: Partial<Record<TableFormat, Downloaded>>
  export?: Exported
  cold: Record<string, Cold>
}

/** One of the analysts' questions, as far as it was measured. */
export interface Asked {
  isAggregate: boolean
  /** Ours in a new process, at each size. */
  small?: Cold
  large?: Cold
  /** At the large size. */
  sqlite?: Cold
  duckdb?: Timed | Failure
  /** At the small size: ours in a long-lived process, and its peer. */
  warm?: Timed | Failure
  virtuoso?: Timed | Failure
}

/** Everything that a run measured. It is saved as JSON, and the report is made from it alone. */
export interface Results {
  /** More than one where later runs were added to the first. */
  runs: { command: string; date: string; ms: number }[]
  hardware: string
  queries: Pick<BenchQuery, 'name' | 'shipped' | 'sort'>[]
  small: Size
  large: Size
  /** The shipped queries at the large size, by name. Those with parameters also ask about popular subjects. */
  full: Record<string, Cold>
  /** The earlier release, on the same queries and logs. */
  release: { full: Record<string, Cold>; sync?: Record<'ours' | 'theirs', Written> }
  questions: Record<string, Asked>
  engines: Partial<Record<EngineName, EngineTimes>>
  everyday?: Record<string, AgainstStartUp>
  found?: Record<string, Found>
  /** A sync at the small size, against a checkout that has no text index. */
  indexed?: Record<'ours' | 'theirs', Written>
  viem?: Scaled
  n3Writer?: Scaled
  followed?: Followed
  served?: Served
  mapped?: Mapped
  grc20?: Grc20Step[]
  overRpc?: OverRpc[]
  rehearsed?: Rehearsed
  analytics?: Analytics
  /** Why a step failed, by its name. */
  failures: Record<string, string>
}
