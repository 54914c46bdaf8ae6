import type { Term } from '../../rdf/terms.js'
import { OWN_IRIS } from '../../rdf/vocabulary.js'
import type { Id } from '../ids.js'

const BASE = `${OWN_IRIS}grc20:`

/** An entity, relation or value ref. Its id is the same in every space, and so is its IRI. */
export function resource(id: Id): Term {
  return `<${BASE}${id}>`
}

/** The node that says more about one value than its literal can. */
export function slotResource(entity: Id, property: Id): Term {
  return `<${BASE}${entity}:${property}>`
}

export function spaceGraph(space: Id): Term {
  return `<${BASE}space:${space}>`
}

/** Owns what mappings say of an entity in one space, since all spaces share a mapping's graph. */
export function mappedOwner(space: Id, entity: Id): Term {
  return `<${BASE}space:${space}:${entity}>`
}
