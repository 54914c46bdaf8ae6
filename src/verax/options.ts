import type { ProtocolOption } from '../protocol.js'
import type { Source } from '../store/sources.js'

export interface Registries {
  /** For Verax, whose `contract` is the attestation registry. By default its router is asked. */
  schemaRegistry?: string | undefined
  portalRegistry?: string | undefined
}

export interface VeraxOptions extends Registries {
  /**
   * For Verax: keep only attestations with one of these schema ids, portal addresses and subjects. `all` is no limit.
   * The filter is saved with the source, and changing it needs `reconcile`.
   */
  schema?: string | readonly string[] | undefined
  portal?: string | readonly string[] | undefined
  subject?: string | readonly string[] | undefined
}

const hex = (digits: number) => (text: string) => new RegExp(`^0x[\\da-f]{${digits}}$`).exec(text.toLowerCase())?.[0]
const ADDRESS = { value: 'address', takes: 'an address: 0x and 40 hex digits', read: hex(40) }

export const OPTIONS: Record<keyof VeraxOptions, ProtocolOption> = {
  schemaRegistry: { ...ADDRESS, help: "Verax's schema registry (default: ask the contract's router)" },
  portalRegistry: { ...ADDRESS, help: "Verax's portal registry (default: ask the contract's router)" },
  schema: {
    value: 'id',
    help: 'keep only Verax attestations of this schema',
    takes: "a schema's id: 0x and 64 hex digits",
    filters: true,
    read: hex(64),
  },
  portal: { ...ADDRESS, help: 'keep only those from this portal', filters: true },
  subject: {
    value: 'subject',
    help: 'keep only those about this address, hex or text',
    takes: 'an address, whole bytes in hex, or text',
    filters: true,
    read(text) {
      const bytes = /^(?:ethereum:)?(0x[\da-f]+)$/i.exec(text)?.[1]
      if (!bytes) return text || undefined
      return bytes.length % 2 === 0 ? bytes.toLowerCase() : undefined
    },
  },
}

/** They are saved among the source's settings. */
export function registriesOf({ settings }: Source): Registries {
  return settings as Registries
}
