import { createHash } from 'node:crypto'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { LineFile } from './line-file.js'
import type { Chain } from './logs/mainnet.js'
import { BENCH, WORK } from './paths.js'

/** A generated file of logs, as its manifest describes it. */
export interface Dataset extends Chain {
  folder: string
  file: string
  bytes: number
  /** A hash of the generator's source. */
  generator: string
}

export const SOURCE = join(BENCH, 'logs')

/** Generates `logs.ndjson` and `manifest.json` in a folder of `work`, unless the same generator already has. */
export async function ensureDataset(scale: number, { seed = 1, work = WORK } = {}): Promise<Dataset> {
  const folder = join(work, `scale-${scale}`)
  const [file, manifest] = [join(folder, 'logs.ndjson'), join(folder, 'manifest.json')]
  const generator = hashSource([SOURCE])
  if (fs.existsSync(manifest) && fs.existsSync(file)) {
    const saved: Dataset = JSON.parse(fs.readFileSync(manifest, 'utf8'))
    const isCurrent = saved.generator === generator && saved.seed === seed && saved.bytes === fs.statSync(file).size
    if (isCurrent) return { ...saved, folder, file }
  }
  fs.rmSync(manifest, { force: true })
  fs.mkdirSync(folder, { recursive: true })
  const described = { ...(await writeFile(file, scale, seed)), bytes: fs.statSync(file).size, generator }
  fs.writeFileSync(manifest, `${JSON.stringify(described, null, 2)}\n`)
  return { ...described, folder, file }
}

/** The logs that another checkout generated in its work folder `from`, which is only read. */
export function borrowDataset(scale: number, from: string): Dataset {
  const [theirs, folder] = [from, WORK].map((work) => join(work, `scale-${scale}`)) as [string, string]
  const saved: Dataset = JSON.parse(fs.readFileSync(join(theirs, 'manifest.json'), 'utf8'))
  fs.mkdirSync(folder, { recursive: true })
  return { ...saved, folder, file: join(theirs, 'logs.ndjson') }
}

async function writeFile(file: string, scale: number, seed: number): Promise<Chain> {
  const { writeMainnet } = await import('./logs/mainnet.js')
  const lines = new LineFile(file)
  try {
    return writeMainnet(scale, seed, (line) => lines.add(line))
  } finally {
    lines.close()
  }
}

export function hashSource(folders: readonly string[]): string {
  const hash = createHash('sha256')
  for (const folder of folders) {
    for (const name of fs.readdirSync(folder).sort()) hash.update(fs.readFileSync(join(folder, name)))
  }
  return hash.digest('hex').slice(0, 16)
}
