import * as fs from 'node:fs'
import { join } from 'node:path'
import { hashSource, SOURCE } from '../../dataset.js'
import { LineFile } from '../../line-file.js'
import { type Chain, playMainnet } from '../../logs/mainnet.js'
import { BENCH, WORK } from '../../paths.js'
import { MigrationWriter } from './migration.js'
import { Pinning } from './pinning.js'
import { Timeline } from './timeline.js'

export interface RehearsalData extends Chain {
  folder: string
  head: number
  documents: number
  /** A hash of the generator's source. */
  generator: string
}

export const FILES = { logs: 'logs.txt', offsets: 'offsets.f64', atoms: 'atoms.json' }

/** Generates what the imitated services serve, in a folder of `work`, unless the same generator already has. */
export function ensureRehearsalData(scale: number, { seed = 1, work = WORK } = {}): RehearsalData {
  const folder = join(work, `rehearsal-${scale}`)
  const manifest = join(folder, 'manifest.json')
  const generator = hashSource([SOURCE, join(BENCH, 'rehearsal/data')])
  if (fs.existsSync(manifest)) {
    const saved: RehearsalData = JSON.parse(fs.readFileSync(manifest, 'utf8'))
    if (saved.generator === generator && saved.seed === seed) return { ...saved, folder }
  }
  fs.rmSync(folder, { recursive: true, force: true })
  fs.mkdirSync(folder, { recursive: true })

  const [timeline, pinning, file] = [new Timeline(scale), new Pinning(), new LineFile(join(folder, FILES.logs))]
  const logs = new MigrationWriter(file, timeline, scale, (id) => pinning.created(id))
  const chain = playMainnet(scale, seed, logs, pinning.mix)
  logs.finish()
  file.close()
  fs.writeFileSync(join(folder, FILES.offsets), logs.offsets)
  fs.writeFileSync(join(folder, FILES.atoms), JSON.stringify(pinning.atoms))
  const described = { ...chain, head: timeline.head, documents: pinning.atoms.length, generator }
  fs.writeFileSync(manifest, `${JSON.stringify(described, null, 2)}\n`)
  return { ...described, folder }
}
