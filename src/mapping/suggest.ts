import { PROPERTIES } from '../rdf/schemaorg/terms.js'
import { squash } from '../spelling.js'
import { type Applies, foldName, type Mapping, type Rule } from './mapping.js'
import type { FieldUsage } from './usage.js'

const MAX_DRAFTS = 10
const MAX_FIELDS = 40

/** schema.org property → other names for it that are common in JSON, CSV and predicates, squashed. */
const SYNONYMS: Readonly<Record<string, string>> = {
  givenName: 'firstname forename',
  familyName: 'lastname surname',
  name: 'fullname displayname title',
  alternateName: 'nickname username handle alias',
  description: 'desc bio summary',
  url: 'homepage website link',
  image: 'avatar picture photo img imgurl imageurl',
  email: 'emailaddress mail',
  telephone: 'phone phonenumber',
  birthDate: 'birthday dob dateofbirth',
  keywords: 'tag tags tagged taggedwith',
  follows: 'follow',
  worksFor: 'worksat employer',
  creator: 'createdby',
  dateCreated: 'createdat',
}

const GUESSES = new Map([
  ...[...PROPERTIES].map((name) => [squash(name), name] as const),
  ...Object.entries(SYNONYMS).flatMap(([name, others]) => others.split(' ').map((other) => [other, name] as const)),
])

/** Drafts for the most used fields that no rule maps. A field with no guess is only described, so it states nothing. */
export function suggestMappings(usages: readonly FieldUsage[], rules: readonly Rule[]): Mapping[] {
  const taken = new Set(rules.map(({ name }) => name))
  return merged(usages)
    .map((usage) => {
      const mapped = new Set(
        rules
          .filter(({ applies }) => covers(applies, usage))
          .flatMap((rule) => [...rule.properties.keys()].map(foldName)),
      )
      const fields = Object.entries(usage.fields).filter(([field]) => !mapped.has(foldName(field)))
      return { ...usage, fields: fields.sort((a, b) => b[1] - a[1]).slice(0, MAX_FIELDS) }
    })
    .filter(({ fields }) => fields.length > 0)
    .sort((a, b) => b.fields[0]![1] - a.fields[0]![1])
    .slice(0, MAX_DRAFTS)
    .map(({ applies, records, fields }) => {
      const guesses = fields.map(
        ([field, uses]) =>
          [field, guess(field) ?? `not mapped, used ${uses === 1 ? 'once' : `${uses} times`}`] as const,
      )
      const isPerson =
        !('predicates' in applies) && guesses.some(([, value]) => value === '@givenName' || value === '@familyName')
      return {
        name: freeName('predicates' in applies ? 'predicates' : 'fields', taken),
        description: `A draft for ${records} records. Check each guess.`,
        applies,
        context: `https://schema.org/${isPerson ? 'Person' : ''}`,
        fields: Object.fromEntries(guesses),
      }
    })
}

function merged(usages: readonly FieldUsage[]): FieldUsage[] {
  const shapes = new Map<string, { usage: FieldUsage; fields: Map<string, number> }>()
  for (const usage of usages) {
    const key = JSON.stringify(usage.applies)
    const shape = shapes.get(key) ?? { usage: { ...usage, records: 0 }, fields: new Map() }
    shapes.set(key, shape)
    shape.usage.records += usage.records
    for (const [field, uses] of Object.entries(usage.fields))
      shape.fields.set(field, (shape.fields.get(field) ?? 0) + uses)
  }
  return [...shapes.values()].map(({ usage, fields }) => ({ ...usage, fields: Object.fromEntries(fields) }))
}

function covers(applies: Applies, usage: FieldUsage): boolean {
  if (!('jsonKeys' in applies && 'jsonKeys' in usage.applies))
    return JSON.stringify(applies) === JSON.stringify(usage.applies)
  const keys = Object.keys(usage.fields).map(foldName)
  return applies.jsonKeys.every((key) => keys.includes(foldName(key)))
}

function guess(field: string): string | undefined {
  const name = GUESSES.get(squash(field)) ?? GUESSES.get(squash(field.replace(/^(has|is)[\s_-]+/i, '')))
  return name && `@${name}`
}

function freeName(stem: string, taken: Set<string>): string {
  let name = stem
  for (let n = 2; taken.has(name); n++) name = `${stem}-${n}`
  taken.add(name)
  return name
}
