import type { Dataset } from './dataset.js'
import type { Followed } from './jobs/follower.js'
import type { Cold } from './measures/cold.js'
import type { Exported } from './measures/export.js'
import type { Grc20Step } from './measures/grc20.js'
import type { OverRpc } from './measures/live.js'
import type { Mapped } from './measures/mapping.js'
import type { Rehearsed } from './measures/rehearsal.js'
import type { Served } from './measures/serve.js'
import type { Scaled, Synced } from './measures/sync.js'
import type { EngineName, EngineTimes } from './measures/warm.js'
import type { BenchQuery } from './query-set.js'

/** What was measured at one scale. A part is absent when its rows were not chosen, or when it failed. */
export interface Size {
  dataset?: Dataset
  sync?: Synced
  export?: Exported
  cold: Record<string, Cold>
}

/** Everything that a run measured. It is saved as JSON, and the report is made from it alone. */
export interface Results {
  command: string
  date: string
  hardware: string
  ms: number
  queries: Pick<BenchQuery, 'name' | 'shipped' | 'sort'>[]
  small: Size
  large: Size
  /** The shipped queries at the large size, by name. Those with parameters also ask about popular subjects. */
  full: Record<string, Cold>
  engines: Partial<Record<EngineName, EngineTimes>>
  viem?: Scaled
  n3Writer?: Scaled
  followed?: Followed
  served?: Served
  mapped?: Mapped
  grc20?: Grc20Step[]
  overRpc?: OverRpc[]
  rehearsed?: Rehearsed
  /** Steps that failed. */
  failures: string[]
}
