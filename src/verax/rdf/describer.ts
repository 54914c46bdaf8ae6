import { mapFields } from '../../mapping/apply.js'
import type { Rule } from '../../mapping/mapping.js'
import { loadRules } from '../../mapping/rules.js'
import { iriOf, type Term, type Triple } from '../../rdf/terms.js'
import type { SqlValue } from '../../store/connection.js'
import { addDiagnostic, clearDiagnostics } from '../../store/diagnostics.js'
import { wantDocument } from '../../store/documents.js'
import type { Source } from '../../store/sources.js'
import type { Origin } from '../../store/statements.js'
import type { Writer } from '../../store/writer.js'
import { RELATIONSHIP_SCHEMAS, textOf } from '../payloads/canonical.js'
import { type Content, readContent } from '../payloads/content.js'
import { type Fields, leavesOf } from '../payloads/fields.js'
import { Catalogue } from '../records/catalogue.js'
import { type PlacedAttestation, SELECT_ATTESTATION } from '../records/records.js'
import { graphOf, mintedProperty, prefixOf, resource } from './iris.js'
import { type ContextAttestation, type Meaning, meaningsOf, readsAsContext } from './meaning.js'
import { aboutOf } from './subject.js'

type Applied = Pick<Rule, 'graph' | 'type' | 'properties'>

const PAGE = 1000

/**
 * Writes the statements that follow from attestations. What one says about its subject is owned by its IRI, and ends
 * when it is revoked. Its decoded fields have another owner, and stay.
 */
export class Describer {
  readonly catalogue: Catalogue
  readonly #writer: Writer
  readonly #source: Source
  readonly #rules: readonly Rule[]
  readonly #own = new Map<string, Applied & Pick<Meaning, 'except'> & { json: string }>()

  constructor(writer: Writer, source: Source) {
    const { connection } = writer
    this.#writer = writer
    this.#source = source
    this.catalogue = new Catalogue(connection, source)
    this.#rules = loadRules(connection).filter(({ applies }) => 'veraxSchema' in applies)
    const sql = 'SELECT schema, json FROM verax_meaning WHERE source = ?'
    for (const { schema, json } of connection.all<{ schema: string; json: string }>(sql, source.id))
      this.#remember(schema, json)
  }

  /** States a stored attestation that has no statements yet. */
  describe(record: PlacedAttestation): void {
    const { connection, statements, changes } = this.#writer
    const { id: source, iri } = this.#source
    const { key, block } = record
    const node = this.node(key)
    const content = readContent(connection, this.catalogue, node, record)
    const { pointer, problem, parts } = content
    changes.touch(node)
    statements.add({ owner: fieldsOwner(node), graph: graphOf(iri, 'state'), source, block }, content.triples)
    if (problem) addDiagnostic(connection, { ...problem, subject: iriOf(node) }, { source, block })
    if (pointer?.cid) {
      wantDocument(connection, pointer.cid)
      const sql = 'UPDATE attestation SET inner_schema = ?, cid = ? WHERE key = ? AND source = ?'
      connection.run(sql, pointer.schema, pointer.cid, key, source)
    }
    if (parts[0] && RELATIONSHIP_SCHEMAS.has(record.schema))
      statements.add(this.#origin(record, graphOf(iri, 'edges')), this.#edge(parts[0].fields))
    this.#map(record, content)
  }

  erase(key: string): void {
    const node = this.node(key)
    this.#writer.changes.touch(node)
    this.#writer.statements.remove(node)
    this.#writer.statements.remove(fieldsOwner(node))
    clearDiagnostics(this.#writer.connection, iriOf(node))
  }

  /** States the attestations with this schema or document afresh, now that it arrived or went. */
  redescribe(by: 'schema' | 'cid', value: string): void {
    for (const record of by === 'cid' ? this.#where('cid', value) : this.#ofSchema(value)) {
      this.erase(record.key)
      this.describe(record)
    }
  }

  /** Maps a schema's attestations again, by the rules as they now are. */
  remap(schema: string): void {
    const { connection, statements } = this.#writer
    const graphs = [graphOf(this.#source.iri, 'context'), ...this.#rules.map(({ graph }) => graph)]
    for (const record of this.#ofSchema(schema)) {
      const node = this.node(record.key)
      for (const graph of graphs) statements.remove(node, graph)
      this.#map(record, readContent(connection, this.catalogue, node, record))
    }
  }

  /** Works out what each schema's own context means, and maps again where that has changed. */
  reviewContexts(): void {
    const { connection } = this.#writer
    const source = this.#source.id
    const sql = 'SELECT key, schema, data FROM verax_context WHERE source = ? AND revoked_block IS NULL ORDER BY key'
    const meanings = meaningsOf(this.catalogue, connection.all<ContextAttestation>(sql, source))
    for (const schema of new Set([...this.#own.keys(), ...meanings.keys()])) {
      const json = meanings.has(schema) ? JSON.stringify(meanings.get(schema)) : undefined
      if (json === this.#own.get(schema)?.json) continue
      if (json) {
        connection.run('INSERT OR REPLACE INTO verax_meaning VALUES (?, ?, ?)', source, schema, json)
        this.#remember(schema, json)
      } else {
        connection.run('DELETE FROM verax_meaning WHERE source = ? AND schema = ?', source, schema)
        this.#own.delete(schema)
      }
      if (this.#userRules(schema).length === 0) this.remap(schema)
    }
  }

  node(key: string): Term {
    return resource(this.#source.iri, 'attestation', key)
  }

  #map(record: PlacedAttestation, { parts }: Content): void {
    const { iri } = this.#source
    const about = aboutOf(iri, record.subject)
    // Anyone can attest, so no one may add to what the graph says of another attestation.
    if (about.startsWith(prefixOf(iri, 'attestation'))) return
    const byGraph = new Map<Term, Map<string, Triple>>()
    for (const { schema, fields } of parts) {
      for (const rule of this.#rulesFor(schema, record.key, fields)) {
        const triples = byGraph.get(rule.graph) ?? new Map<string, Triple>()
        for (const triple of mapFields(rule, `<${about}>`, leavesOf(fields))) triples.set(triple.join(), triple)
        byGraph.set(rule.graph, triples)
      }
    }
    for (const [graph, triples] of byGraph)
      this.#writer.statements.add(this.#origin(record, graph), [...triples.values()])
  }

  /** A user's mapping takes the place of the schema's own context. */
  #rulesFor(schema: string, key: string, fields: Fields): readonly Applied[] {
    const [rules, own] = [this.#userRules(schema), this.#own.get(schema)]
    if (rules.length > 0) return rules
    return own && !own.except.includes(key) && !readsAsContext(fields) ? [own] : []
  }

  #userRules(schema: string): Rule[] {
    return this.#rules.filter(({ applies }) => 'veraxSchema' in applies && applies.veraxSchema === schema)
  }

  #edge(fields: Fields): Triple[] {
    const end = (name: string): Term => `<${aboutOf(this.#source.iri, textOf(fields, name))}>`
    const predicate = textOf(fields, 'predicate').trim()
    return predicate ? [[end('subject'), mintedProperty('relation', predicate), end('object')]] : []
  }

  #origin({ key, block, revokedBlock }: PlacedAttestation, graph: Term): Origin {
    return { owner: this.node(key), graph, source: this.#source.id, block, until: revokedBlock ?? undefined }
  }

  #remember(schema: string, json: string): void {
    const { type, properties, except }: Meaning = JSON.parse(json)
    const graph = graphOf(this.#source.iri, 'context')
    this.#own.set(schema, { graph, type, properties: new Map(properties), except, json })
  }

  *#ofSchema(schema: string): Generator<PlacedAttestation> {
    yield* this.#where('schema', schema)
    yield* this.#where('inner_schema', schema)
  }

  /** A page at a time, because the connection cannot write while it iterates. */
  *#where(column: string, value: SqlValue): Generator<PlacedAttestation> {
    const sql = `${SELECT_ATTESTATION} WHERE ${column} = ? AND +source = ? AND id > ? ORDER BY id LIMIT ${PAGE}`
    for (let after = 0; ; ) {
      const page = this.#writer.connection.all<PlacedAttestation & { id: number }>(sql, value, this.#source.id, after)
      yield* page
      if (page.length < PAGE) return
      after = page.at(-1)!.id
    }
  }
}

function fieldsOwner(node: Term): Term {
  return `<${iriOf(node)}:fields>`
}
