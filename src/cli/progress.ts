import type { Progress } from '../progress.js'
import { sanitise } from '../results/terminal.js'
import { bytes, count, duration } from './quantities.js'

interface Screen {
  write(text: string): unknown
  isTTY?: boolean
  columns?: number
}

interface Sample {
  time: number
  done: number
}

const REDRAW_MS = 200
const LOG_EVERY_MS = 10_000
// Blocks differ greatly in how many logs they hold, so the rate is that of the recent past.
const RATE_WINDOW_MS = 30_000
const CLEAR_LINE = '\r\x1b[K'

/** Progress on stderr: one redrawn line at a terminal, and a line now and then in a log. */
export class ProgressDisplay {
  private readonly screen: Screen
  private readonly now: () => number
  private readonly redraws: boolean
  private phase: string | undefined
  private samples: Sample[] = []
  private shownAt: number
  private drawn = false

  constructor(screen: Screen, now: () => number = Date.now) {
    this.screen = screen
    this.now = now
    this.redraws = Boolean(screen.isTTY) && process.env.TERM !== 'dumb'
    this.shownAt = now()
  }

  update(progress: Progress): void {
    const sample = { time: this.now(), done: progress.done }
    const last = this.samples.at(-1)
    if (progress.phase !== this.phase || !last || sample.done < last.done) {
      this.phase = progress.phase
      this.samples = [sample]
    }
    if (sample.time - this.shownAt < (this.redraws ? REDRAW_MS : LOG_EVERY_MS)) return
    this.shownAt = sample.time
    while (this.samples[1] && sample.time - this.samples[1].time > RATE_WINDOW_MS) this.samples.shift()
    this.samples.push(sample)
    const first = this.samples[0]!
    this.show(sanitise(describe(progress, ((sample.done - first.done) * 1000) / (sample.time - first.time))))
  }

  clear(): void {
    if (this.drawn) this.screen.write(CLEAR_LINE)
    this.drawn = false
  }

  private show(line: string): void {
    // A line that wraps cannot be redrawn. Its end holds the figures, so the start gives way.
    const room = (this.screen.columns || 80) - 1
    const fitted = line.length > room ? `…${line.slice(1 - room)}` : line
    this.screen.write(this.redraws ? CLEAR_LINE + fitted : `${line}\n`)
    this.drawn = this.redraws
  }
}

function describe({ phase, unit, done, total }: Progress, perSecond: number): string {
  const [amount, noun] = unit === 'bytes' ? [bytes, ''] : [count, ` ${unit}`]
  const parts = [total ? `${Math.floor((100 * done) / total)}% of ${amount(total)}${noun}` : `${amount(done)}${noun}`]
  if (perSecond > 0 && Number.isFinite(perSecond)) {
    parts.push(`${perSecond < 10 && unit !== 'bytes' ? perSecond.toFixed(1) : amount(perSecond)}/s`)
    if (total && total > done) parts.push(`${duration((total - done) / perSecond)} left`)
  }
  return `${phase}: ${parts.join(', ')}`
}
