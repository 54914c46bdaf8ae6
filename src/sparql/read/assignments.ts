import type { Node, Query } from '../ast.js'
import { visit } from '../rewrite.js'
import { errorAt } from '../syntax-error.js'
import { skeleton } from '../tokens.js'
import { inScope } from '../variables.js'

/** Two rules that the grammar leaves to its notes: a column has one name, and `BIND` takes a new variable. */
export function checkAssignments(query: Query, text: string): void {
  const refuse = (variable: Node, problem: string): never => {
    const [code, name] = [skeleton(text), `[?$]${variable.slice(1)}(?!\\w)`]
    const assigned = code.search(new RegExp(`(?<=\\b[Aa][Ss]\\s*)${name}`))
    throw errorAt(text, assigned < 0 ? code.search(name) : assigned, problem)
  }
  visit(query, {
    group(group) {
      if (!group.some(({ type }) => type === 'bind')) return
      const bound = new Set<Node>()
      for (const element of group) {
        if (element.type === 'bind' && bound.has(element.variable)) {
          refuse(element.variable, `${element.variable} is already bound before this BIND. Use a new variable`)
        }
        for (const variable of inScope([element])) bound.add(variable)
      }
    },
    select(select) {
      const columns = new Set<Node>()
      for (const { variable } of select.projection ?? []) {
        if (columns.has(variable)) refuse(variable, `two columns have the same name, ${variable}. Rename one`)
        columns.add(variable)
      }
    },
  })
}
