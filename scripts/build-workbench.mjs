// Bundles workbench/ into dist/workbench/, with the ontologies' terms for completion and the libraries' licences.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { Parser } from 'n3'

const root = fileURLToPath(new URL('..', import.meta.url))
const outdir = join(root, 'dist/workbench')
const read = (...path) => readFileSync(join(root, ...path), 'utf8')

const SG = 'urn:stakegraph:vocab:'
const COMMENT = 'http://www.w3.org/2000/01/rdf-schema#comment'
const FONTS = { 'text.woff2': 'inter', 'code.woff2': 'jetbrains-mono' }

/** Each `sg:` term's name, with its definition. */
function ontologyTerms() {
  const quads = readdirSync(join(root, 'ontologies'))
    .filter((file) => file.endsWith('.ttl') && !file.endsWith('shapes.ttl'))
    .flatMap((file) => new Parser().parse(read('ontologies', file)))
    .filter(({ subject, predicate }) => predicate.value === COMMENT && subject.value.startsWith(SG))
    .filter(({ subject }) => subject.value !== SG)
  return Object.fromEntries(quads.map(({ subject, object }) => [subject.value.slice(SG.length), object.value]))
}

function licence(folder) {
  const { name, version } = JSON.parse(read(folder, 'package.json'))
  const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry))
  if (!file) throw new Error(`${name} is bundled into the workbench, but has no licence file to go with it.`)
  return `${name} ${version}\n\n${read(folder, file).trim()}\n`
}

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [
    { in: 'workbench/main.ts', out: 'workbench' },
    { in: 'workbench/styles/index.css', out: 'workbench' },
  ],
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  external: ['*.woff2'],
  define: { ONTOLOGY_TERMS: JSON.stringify(ontologyTerms()) },
  banner: { js: '/*! Stakegraph workbench. The licences of what it bundles are in licences.txt. */' },
  metafile: true,
})

const packages = new Set(
  Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []),
)
for (const [name, font] of Object.entries(FONTS)) {
  const folder = `node_modules/@fontsource-variable/${font}`
  copyFileSync(join(root, folder, `files/${font}-latin-wght-normal.woff2`), join(outdir, name))
  packages.add(folder)
}
for (const name of ['index.html', 'icon.svg']) copyFileSync(join(root, 'workbench', name), join(outdir, name))

const notices = [
  `The names of schema.org's terms\n\n${read('src/rdf/schemaorg/NOTICE')}`,
  ...[...packages].map(licence),
]
writeFileSync(join(outdir, 'licences.txt'), notices.join(`\n${'-'.repeat(80)}\n\n`))
