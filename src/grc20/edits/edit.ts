import type { Id } from '../ids.js'

export type EditFormat = '2024' | '2025' | '2026'

/** The 2026 format's data types, then what only the older two have. `untyped` waits for its property's declaration. */
export type ValueType =
  | 'boolean'
  | 'integer'
  | 'float'
  | 'decimal'
  | 'text'
  | 'bytes'
  | 'date'
  | 'time'
  | 'datetime'
  | 'schedule'
  | 'point'
  | 'rect'
  | 'embedding'
  | 'url'
  | 'temporal'
  | 'untyped'

export interface Value {
  property: Id
  /** A tag. It is '' for English, and for all but text. */
  language: string
  type: ValueType
  /**
   * Text for every type, so that no number loses a digit. Bytes are base64, a point is `lat,lon[,alt]`, a rect
   * `south,west,north,east`, and an embedding `float32[3] BASE64`.
   */
  value: string
  unit: Id | null
}

/** What a relation may change after it was created. */
export const PINS = ['fromSpace', 'fromVersion', 'toSpace', 'toVersion'] as const

export interface RelationDetails extends Record<(typeof PINS)[number], Id | null> {
  position: string | null
  /** 1 or 0, as it is stored. The 2026 format has no such field. */
  verified: number | null
}

export interface Relation extends RelationDetails, Record<'id' | 'type' | 'from' | 'to' | 'entity', Id> {}

export const NO_DETAILS: Readonly<RelationDetails> = {
  fromSpace: null,
  fromVersion: null,
  toSpace: null,
  toVersion: null,
  position: null,
  verified: null,
}

export interface ValueRef extends Record<'id' | 'entity' | 'property', Id> {
  language: string
  /** The space whose value it names, or '' for its own. */
  pin: Id
}

/** Without a language, it is for all of them. */
export interface Unset {
  property: Id
  language?: string | undefined
}

/** The ops of all three formats, in one form. */
export type Op =
  | { type: 'createEntity' | 'updateEntity'; id: Id; set: Value[]; unset: Unset[] }
  | { type: 'deleteEntity' | 'restoreEntity' | 'deleteRelation' | 'restoreRelation'; id: Id }
  | { type: 'createRelation'; relation: Relation }
  | { type: 'updateRelation'; id: Id; changes: Partial<RelationDetails> }
  | { type: 'createValueRef'; ref: ValueRef }
  | { type: 'createProperty'; id: Id; dataType: ValueType }

export interface Edit {
  format: EditFormat
  /** A bare list of ops has none. */
  id: Id | undefined
  name: string
  ops: Op[]
  /** How many ops of each kind it has, under the names that its file uses. */
  counts: Record<string, number>
}

/** Told of something in an edit that could not be read as it was meant. The text reads on from "op 12". */
export type Report = (problem: string) => void
