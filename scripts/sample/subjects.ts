/** What the sample graph is about. The stakes on these claims are made up and are nobody's opinion. */

type Row = readonly [name: string, url: string, description: string, tags: string]

export const LANGUAGES: readonly Row[] = [
  [
    'Rust',
    'https://www.rust-lang.org/',
    'A compiled language that checks ownership of memory before the program runs.',
    'systems programming, statically typed, memory safe, fast',
  ],
  [
    'C',
    'https://www.c-language.org/',
    'The small, old language that most kernels are written in.',
    'systems programming, fast',
  ],
  [
    'C++',
    'https://isocpp.org/',
    'C with classes, templates and a large standard library.',
    'systems programming, statically typed, fast',
  ],
  [
    'Zig',
    'https://ziglang.org/',
    'A low-level language with explicit allocators and compile-time evaluation.',
    'systems programming, fast',
  ],
  [
    'Go',
    'https://go.dev/',
    'A garbage-collected language for servers, with lightweight threads.',
    'statically typed, memory safe, beginner friendly',
  ],
  [
    'Python',
    'https://www.python.org/',
    'A dynamic language for scripts, teaching and numerical work.',
    'data science, beginner friendly, memory safe',
  ],
  ['JavaScript', 'https://tc39.es/ecma262/', 'The language that every web browser runs.', 'web development'],
  [
    'TypeScript',
    'https://www.typescriptlang.org/',
    'JavaScript with types that are checked and then erased.',
    'web development, statically typed',
  ],
  [
    'Haskell',
    'https://www.haskell.org/',
    'A lazy, pure language with type classes.',
    'functional, statically typed, memory safe',
  ],
  [
    'OCaml',
    'https://ocaml.org/',
    'A strict functional language with type inference and modules.',
    'functional, statically typed',
  ],
  [
    'Elixir',
    'https://elixir-lang.org/',
    'A functional language of isolated processes on the Erlang machine.',
    'functional, web development',
  ],
  [
    'Julia',
    'https://julialang.org/',
    'A language for numerical work, built on multiple dispatch.',
    'data science, fast',
  ],
  ['R', 'https://www.r-project.org/', 'A language for statistics and plots.', 'data science'],
  ['SPARQL', 'https://www.w3.org/TR/sparql11-query/', 'The query language for RDF graphs.', 'databases'],
]

export const TOOLS: readonly Row[] = [
  ['Git', 'https://git-scm.com/', 'Version control in which every clone holds the whole history.', 'developer tools'],
  ['SQLite', 'https://www.sqlite.org/', 'A SQL database in a library and a single file.', 'databases, fast'],
  ['PostgreSQL', 'https://www.postgresql.org/', 'An extensible relational database server.', 'databases'],
  ['Oxigraph', 'https://github.com/oxigraph/oxigraph', 'An RDF store that answers SPARQL.', 'databases'],
  ['Node.js', 'https://nodejs.org/', 'Runs JavaScript outside the browser.', 'web development'],
  ['Deno', 'https://deno.com/', 'Runs TypeScript and JavaScript with permissions off by default.', 'web development'],
  ['Vim', 'https://www.vim.org/', 'A modal text editor for the terminal.', 'developer tools'],
  [
    'Emacs',
    'https://www.gnu.org/software/emacs/',
    'A text editor that is programmed in Lisp while it runs.',
    'developer tools',
  ],
  [
    'Visual Studio Code',
    'https://code.visualstudio.com/',
    'A graphical code editor with many extensions.',
    'developer tools, beginner friendly',
  ],
  ['pandas', 'https://pandas.pydata.org/', 'Data frames for Python.', 'data science'],
]

/** Each tag is also a list: the subjects of its "has tag" triples. */
export const TAGS: Record<string, string> = {
  'systems programming': 'For kernels, drivers, runtimes and other code close to the machine.',
  'statically typed': 'Types are checked before the program runs.',
  'memory safe': 'Ordinary code cannot read or write memory that it does not own.',
  fast: 'Chosen when run time matters.',
  'beginner friendly': 'A good place to start.',
  'data science': 'For statistics, models and plots.',
  'web development': 'For sites and the servers behind them.',
  functional: 'Programs are built from functions and immutable values.',
  databases: 'For storing and querying data.',
  'developer tools': 'Used to write and keep code.',
}

export const PREDICATES: Record<string, string> = {
  'is written in': 'Most of the source code of the subject is in this language.',
  'is better than': 'A matter of taste.',
  'is a reason to learn': 'The subject, often a claim, speaks for learning the object.',
}

/** Atoms whose data is plain text or a URL, by the name that the claims use. */
export const PLAIN_ATOMS: Record<string, string> = {
  'has tag': 'https://schema.org/keywords',
  'legacy has tag': 'has tag',
  follow: 'https://schema.org/FollowAction',
  'is based on': 'https://schema.org/isBasedOn',
  I: 'I',
}

/** Second atoms for things that have one already, as on the real network. Each shares a name, `url` or `sameAs`. */
export const DUPLICATES: Record<string, object> = {
  'Python again': {
    '@type': 'Thing',
    name: 'Python',
    description: 'A programming language.',
    url: 'https://www.python.org/',
  },
  'Rust again': { '@type': 'Thing', name: 'rust', description: 'A systems language.' },
  Golang: { '@type': 'ComputerLanguage', name: 'Golang', url: 'https://go.dev/' },
  Postgres: { '@type': 'SoftwareApplication', name: 'Postgres', sameAs: 'https://en.wikipedia.org/wiki/PostgreSQL' },
}

export const SAME_AS: Record<string, string> = {
  PostgreSQL: 'https://en.wikipedia.org/wiki/PostgreSQL',
  SQLite: 'https://en.wikipedia.org/wiki/SQLite',
}

/** Accounts of one camp stake on the same claims. */
export const CAMPS = { systems: 4, web: 4, data: 3, functional: 3 } as const
export type Camp = keyof typeof CAMPS

/** The camp that backs the members of each list. */
export const CAMP_OF_TAG: Record<string, Camp> = {
  'systems programming': 'systems',
  'statically typed': 'functional',
  'memory safe': 'functional',
  fast: 'systems',
  'beginner friendly': 'web',
  'data science': 'data',
  'web development': 'web',
  functional: 'functional',
  databases: 'data',
  'developer tools': 'web',
}

export interface Claim {
  /** "subject | predicate | object". A later claim may use it as a term, with commas for the bars. */
  text: string
  for: readonly Camp[]
  against?: readonly Camp[]
}

export const CLAIMS: readonly Claim[] = [
  { text: 'Rust | is better than | C++', for: ['functional', 'web'], against: ['systems'] },
  { text: 'Vim | is better than | Emacs', for: ['systems'], against: ['functional'] },
  { text: 'TypeScript | is better than | JavaScript', for: ['web', 'functional'], against: ['data'] },
  { text: 'Python | is better than | R', for: ['web'], against: ['data'] },
  { text: 'JavaScript | has tag | beginner friendly', for: ['web'], against: ['functional'] },
  { text: 'Haskell | has tag | beginner friendly', for: ['functional'], against: ['web', 'data'] },
  { text: 'Python | has tag | fast', for: ['data'], against: ['systems', 'functional'] },
  { text: 'C++ | has tag | memory safe', for: [], against: ['systems', 'functional'] },
  { text: 'Git | is written in | C', for: ['systems'] },
  { text: 'SQLite | is written in | C', for: ['data'] },
  { text: 'PostgreSQL | is written in | C', for: [] },
  { text: 'Oxigraph | is written in | Rust', for: ['systems'] },
  { text: 'Deno | is written in | Rust', for: [] },
  { text: 'Visual Studio Code | is written in | TypeScript', for: ['web'] },
  { text: 'pandas | is written in | Python', for: ['data'] },
  { text: 'TypeScript | is based on | JavaScript', for: ['web'] },
  { text: 'C++ | is based on | C', for: [] },
  { text: 'Python again | legacy has tag | data science', for: ['data'] },
  { text: 'Rust again | legacy has tag | systems programming', for: [] },
  { text: 'Golang | legacy has tag | web development', for: [] },
  { text: 'Postgres | has tag | databases', for: [] },
  { text: 'Rust, has tag, memory safe | is a reason to learn | Rust', for: ['systems', 'functional'] },
]

/** Who follows whom, by account: camp and number. The first four make a chain across the camps. */
export const FOLLOWS: readonly (readonly [follower: string, followed: string])[] = [
  ['data 1', 'web 1'],
  ['web 1', 'functional 1'],
  ['functional 1', 'systems 1'],
  ['systems 1', 'systems 2'],
  ['data 2', 'data 1'],
  ['data 3', 'data 1'],
  ['web 2', 'web 1'],
  ['web 3', 'web 1'],
  ['functional 2', 'functional 1'],
  ['systems 3', 'systems 1'],
]
