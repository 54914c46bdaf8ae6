/** How a parameter's text is read. `term` is the label or the id of an atom or triple. */
export const PARAM_TYPES = ['string', 'number', 'account', 'term'] as const
export type ParamType = (typeof PARAM_TYPES)[number]

export interface QueryParam {
  name: string
  description: string
  type: ParamType
  /** A parameter without a default is required. */
  default?: string
  /** A value that has an answer in the sample graph. */
  example?: string
}

export interface QueryHeader {
  title: string
  description: string
  params: QueryParam[]
}

const FIELD = /^#\s+(title|description|param|default|example): (.*)$/
const PARAM = /^(\w+) \((\w+)\) (.+)$/

/** Reads the comment that opens a file in `queries/`. A line that names no field continues the field before it. */
export function parseHeader(text: string): QueryHeader {
  const header: QueryHeader = { title: '', description: '', params: [] }
  for (const [field, value] of fieldsOf(text)) {
    if (field === 'title' || field === 'description') header[field] = value
    else if (field === 'default' || field === 'example') header.params.at(-1)![field] = value
    else header.params.push(parseParam(value))
  }
  return header
}

function fieldsOf(text: string): [field: string, value: string][] {
  const fields: [string, string][] = []
  for (const line of text.split(/\r?\n/)) {
    if (!line.startsWith('#')) break
    const match = FIELD.exec(line)
    const last = fields.at(-1)
    if (match) fields.push([match[1]!, match[2]!])
    else if (last) last[1] += ` ${line.slice(1).trim()}`
  }
  return fields
}

function parseParam(declaration: string): QueryParam {
  const [, name, typeName, description] = PARAM.exec(declaration) ?? []
  const type = PARAM_TYPES.find((known) => known === typeName)
  if (!name || !description || !type) {
    throw new Error(`"# param: ${declaration}" must read "NAME (${PARAM_TYPES.join('|')}) DESCRIPTION".`)
  }
  return { name, description, type }
}
