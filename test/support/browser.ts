import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

// Without these, Chromium calls home at every start.
const OFFLINE = ['--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync']

/** The Chromium on PATH, headless. Throws when there is none. */
export function launchBrowser() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find((file) => existsSync(file))
  if (!executablePath) throw new Error('There is no chromium on PATH. On Debian: apt-get install chromium')
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--no-first-run', ...OFFLINE] })
}
