import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'

export const ANVIL_CHAIN_ID = 31337
/** 2025-01-06T00:00:00Z. With a fixed start and fixed block times, every run gives the same chain. */
export const GENESIS_TIME = 1_736_121_600

export interface Anvil {
  url: string
  request<T = unknown>(method: string, ...params: unknown[]): Promise<T>
  stop(): Promise<void>
}

/** The binary in the platform's package, so that nothing depends on the wrapper's install script. */
function anvilBinary(): string {
  const name = `@foundry-rs/anvil-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`
  const path = createRequire(import.meta.url).resolve(`${name}/bin/anvil${process.platform === 'win32' ? '.exe' : ''}`)
  if ((statSync(path).mode & 0o100) === 0) chmodSync(path, 0o755)
  return path
}

/** Starts a local chain on a free port. It mines a block per transaction, and any address may send unsigned ones. */
export async function startAnvil({ chainId = ANVIL_CHAIN_ID } = {}): Promise<Anvil> {
  const flags = { host: '127.0.0.1', port: 0, 'chain-id': chainId, timestamp: GENESIS_TIME, 'gas-limit': 1e9 }
  const args = [...Object.entries(flags).flatMap(([flag, value]) => [`--${flag}`, `${value}`]), '--auto-impersonate']
  const child = spawn(anvilBinary(), args, { stdio: ['ignore', 'pipe', 'inherit'] })
  const kill = () => child.kill('SIGKILL')
  process.once('exit', kill)

  const url = await new Promise<string>((resolve, reject) => {
    let output = ''
    child.once('error', reject)
    child.once('exit', (code) => reject(new Error(`anvil exited with code ${code}: ${output}`)))
    child.stdout.on('data', (chunk) => {
      output += chunk
      const address = /Listening on (\S+)\s/.exec(output)?.[1]
      if (!address) return
      child.stdout.removeAllListeners('data').resume()
      resolve(`http://${address}`)
    })
  })

  async function request<T>(method: string, ...params: unknown[]): Promise<T> {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
    const { result, error } = (await response.json()) as { result: T; error?: { message: string } }
    if (error) throw new Error(`${method}: ${error.message}`)
    return result
  }

  async function stop(): Promise<void> {
    process.off('exit', kill)
    if (kill()) await once(child, 'exit')
  }

  await request('anvil_setBlockTimestampInterval', 1)
  return { url, request, stop }
}
