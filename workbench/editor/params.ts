import { parseHeader, type QueryParam } from '../../src/queries/header.js'
import type { Route } from '../data/route.js'
import { h } from '../ui/dom.js'

export interface ParamFields {
  element: HTMLElement
  /** Shows a field for each parameter that this text declares. */
  update(text: string): void
  /** The fields that are filled in, as `$name`. */
  values(): Route
  /** The first field that has neither a value nor a default. */
  missing(): HTMLInputElement | undefined
}

export function paramFields(route: Route): ParamFields {
  const element = h('div', { class: 'params' })
  const inputs = (): HTMLInputElement[] => [...element.querySelectorAll('input')]
  const values = (): Route => Object.fromEntries(inputs().flatMap(({ name, value }) => (value ? [[name, value]] : [])))
  let shown = ''
  return {
    element,
    values,
    missing: () => inputs().find((input) => input.required && !input.value),
    update(text) {
      const { params } = parseHeader(text)
      if (JSON.stringify(params) === shown) return
      shown = JSON.stringify(params)
      const given = { ...route, ...values() }
      element.replaceChildren(...params.map((param) => field(param, given[`$${param.name}`])))
    },
  }
}

function field({ name, type, description, example, default: fallback }: QueryParam, given?: string): HTMLElement {
  const input = h('input', {
    name: `$${name}`,
    value: given ?? fallback ?? example,
    placeholder: fallback,
    required: fallback === undefined,
    class: type === 'account' && 'code',
    inputmode: type === 'number' && 'decimal',
    spellcheck: 'false',
  })
  return h('label', { class: 'field' }, name, input, h('small', { class: 'muted' }, description))
}
