import type { LongCall } from '../progress.js'

export interface PushOptions extends LongCall {
  follow?: boolean | undefined
}

export interface PushReport {
  added: number
  removed: number
}

export async function push(_directory: string, _url: string, _options: PushOptions): Promise<PushReport> {
  throw new Error('not written yet')
}
