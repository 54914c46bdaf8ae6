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
  /** The heading that it is listed under. Every shipped query has one. */
  group?: string
  description: string
  params: QueryParam[]
}

const FIELD = /^#\s*(title|group|description|param|default|example):(.*)$/
const PARAM = /^(\w+)\s*\((\w+)\)\s*(.*)$/

/**
 * Reads the comment that opens a query file. An indented line that names no field continues the field before it.
 * Users' files open with comments of their own, so a field that is not well formed declares nothing.
 */
export function parseHeader(text: string): QueryHeader {
  const header: QueryHeader = { title: '', description: '', params: [] }
  let param: QueryParam | undefined
  for (const [field, value] of fieldsOf(text)) {
    if (field === 'title' || field === 'group' || field === 'description') {
      header[field] = value
    } else if (field === 'param') {
      param = parseParam(value)
      if (param) header.params.push(param)
    } else if (param) {
      param[field as 'default' | 'example'] = value
    }
  }
  return header
}

function fieldsOf(text: string): [field: string, value: string][] {
  const fields: [string, string][] = []
  for (const line of text
    .trimStart()
    .replaceAll('\u00a0', ' ')
    .split(/\r\n?|\n/)) {
    if (!line.startsWith('#')) break
    const match = FIELD.exec(line)
    const last = fields.at(-1)
    if (match) fields.push([match[1]!, match[2]!.trim()])
    else if (last && /^#\s{2,}\S/.test(line)) last[1] += ` ${line.slice(1).trim()}`
  }
  return fields
}

function parseParam(declaration: string): QueryParam | undefined {
  const [, name, typeName, description = ''] = PARAM.exec(declaration) ?? []
  const type = PARAM_TYPES.find((known) => known === typeName)
  return name && type ? { name, description, type } : undefined
}
