import * as protocol from '@0xintuition/protocol'
import { type Abi, type Address, encodeDeployData, encodeFunctionData, type Hex, keccak256, toHex } from 'viem'
import type { Anvil } from './anvil.js'

export interface Receipt {
  status: Hex
  contractAddress: Address
  logs: { topics: [Hex, ...Hex[]]; data: Hex }[]
}

export const TOKEN = 10n ** 18n
const EPOCH_SECONDS = 1_209_600

/** A made-up address, the same for the same name, with more coins than any test spends. */
export async function fundedAccount(anvil: Anvil, name: string): Promise<Address> {
  const address: Address = `0x${keccak256(toHex(`stakegraph:${name}`)).slice(-40)}`
  await anvil.request('anvil_setBalance', address, toHex(10n ** 9n * TOKEN))
  return address
}

/** Mines one transaction. Throws with the contract's reason if it reverts. */
export async function transact(anvil: Anvil, from: Address, to: Address | undefined, data: Hex, value = 0n) {
  // A fixed gas limit spares the estimate, which runs the transaction many times.
  const transaction = { from, to, data, value: toHex(value), gas: toHex(200_000_000) }
  const receipt = await anvil.request<Receipt>('eth_sendTransactionSync', transaction)
  if (receipt.status === '0x1') return receipt
  await anvil.request('eth_call', transaction, 'latest')
  throw new Error('The transaction reverted')
}

/** Deploys Intuition's v2 contracts from their published bytecode, with the official deploy script's settings. */
export async function deployV2(anvil: Anvil, admin: Address): Promise<Address> {
  const published = protocol as unknown as Record<string, unknown>
  const abi = (name: string) => published[`${name}Abi`] as Abi
  const encode = (name: string, functionName: string, args: unknown[]) =>
    encodeFunctionData({ abi: abi(name), functionName, args })

  async function deploy(name: string, args: unknown[] = []): Promise<Address> {
    // WrappedTrust is published with its prefix twice.
    const bytecode = (published[`${name}Bytecode`] as string).replace(/^0x0x/, '0x') as Hex
    const data = encodeDeployData({ abi: abi(name), bytecode, args })
    return (await transact(anvil, admin, undefined, data)).contractAddress
  }

  async function behindProxy(name: string, init?: unknown[]): Promise<Address> {
    const data = init ? encode(name, 'initialize', init) : '0x'
    return deploy('TransparentUpgradeableProxy', [await deploy(name), admin, data])
  }

  const { timestamp } = await anvil.request<{ timestamp: Hex }>('eth_getBlockByNumber', 'latest', false)
  const emissionsStart = Number(timestamp) + 100
  const trust = await deploy('WrappedTrust')
  const emissions = await behindProxy('SatelliteEmissionsController', [
    admin,
    admin,
    [admin, 1, 125_000, 0],
    [emissionsStart, EPOCH_SECONDS, 1000n * TOKEN, 26, 1000],
  ])
  const bonding = await behindProxy('TrustBonding', [admin, admin, trust, EPOCH_SECONDS, emissions, 5000, 2500])
  const registry = await behindProxy('BondingCurveRegistry', [admin])
  const curves = [
    await behindProxy('LinearCurve', ['Linear']),
    await behindProxy('OffsetProgressiveCurve', ['Offset progressive', TOKEN / 10n, 30n * TOKEN]),
  ]
  for (const curve of curves) {
    await transact(anvil, admin, registry, encode('BondingCurveRegistry', 'addBondingCurve', [curve]))
  }

  // The vault and the wallet factory each need the other's address, so the vault is initialised last.
  const vault = await behindProxy('MultiVault')
  const factory = await behindProxy('AtomWalletFactory', [vault])
  const config = {
    general: [admin, admin, 10_000, bonding, TOKEN / 100n, 1_000_000, 1000, TOKEN],
    atom: [TOKEN / 10n, 50],
    triple: [TOKEN / 10n, 90],
    wallet: [admin, admin, admin, factory],
    fees: [50, 75, 125],
    curve: [registry, 1],
  }
  await transact(anvil, admin, vault, encode('MultiVault', 'initialize', Object.values(config)))
  return vault
}
