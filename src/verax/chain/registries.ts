import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import type { Source } from '../../store/sources.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { presetOf } from '../networks.js'
import { type Registries, registriesOf } from '../options.js'
import { ask, VIEWS } from './views.js'

type Registry = keyof Registries

/** A registry's address as the source or its preset knows it, or else as the attestation registry's router does. */
export async function findRegistry(source: Source, rpc: RpcClient, registry: Registry): Promise<string | undefined> {
  return registriesOf(source)[registry] ?? presetOf(source)?.[registry] ?? (await routed(source, rpc, registry))
}

async function routed({ contract }: Source, rpc: RpcClient, registry: Registry): Promise<string | undefined> {
  const router = await ask(rpc, contract, VIEWS.router)
  const address = router && (await ask(rpc, router, VIEWS[registry]))
  return address && BigInt(address) !== 0n ? address : undefined
}

/** Settles the two registries in the source's settings, and gives their addresses. */
export async function companions(
  source: Source,
  rpc: RpcClient,
  given: Registries,
  warn: (message: string) => void,
): Promise<string[]> {
  const { contract, cursor } = source
  const settings = registriesOf(source)
  if (!cursor && (await ask(rpc, contract, VIEWS.counter)) === undefined)
    refuse(
      `${contract} does not answer as a Verax attestation registry. Check ${option('contract')} and ${option('protocol')}.`,
    )
  const { advice, publicNodeAdvice } = (!cursor && presetOf(source)) || {}
  if (advice) warn(advice)
  if (publicNodeAdvice && !source.settings.rpc) warn(publicNodeAdvice)
  for (const registry of ['schemaRegistry', 'portalRegistry'] as const) {
    const [address, flag] = [given[registry], option(registry)]
    if (address !== undefined && address !== settings[registry]) {
      if (cursor)
        refuse(`This source was synced with ${flag} ${settings[registry]}. For another, use a new ${option('store')}.`)
      if (!(await rpc.hasCode(address))) refuse(`There is no contract at ${address}. Check ${flag}.`)
      const known = await routed(source, rpc, registry)
      if (known && known !== address) warn(`${flag} is ${address}, but the registry's router names ${known}.`)
    }
    settings[registry] = address ?? (await findRegistry(source, rpc, registry))
    if (!settings[registry]) refuse(`The router of ${contract} does not name its other registries. Give ${flag}.`)
  }
  return [settings.schemaRegistry!, settings.portalRegistry!]
}
