import type { Id } from './ids.js'

// The ids are those of Geo's SDK. The pairings with schema.org are model-labelled.

export const NAME = 'a126ca530c8e48d5b88882c734c38935'
export const DESCRIPTION = '9b1f76ff9711404c861e59dc3fa7d037'
export const TYPES = '8f151ba4de204e3c9cb499ddf96f48f1'
export const TYPE = 'e7d737c536764c609fa16aa64a8c90ad'
export const PROPERTY = '808a04ceb21c4d888ad12e240613e5ca'
export const WEBSITE = 'eed38e74e67946bf8a42ea3e4f8fb5fb'

/** The values by which a 2024 entity is a relation. */
export const RELATION_PARTS = {
  from: 'c43b537bcff742718822717fdf2c9c01',
  to: 'c1f4cb6fece44c3ca447ab005b756972',
  type: '14611456b4664cab920d2245f59ce828',
  position: 'ede47e6930b044998ea4aafbda449609',
} as const

/** The schema.org class that an entity of each type also gets. An export takes the first type of a class. */
export const SCHEMA_CLASSES: ReadonlyMap<Id, string> = new Map([
  ['7ed45f2bc48b419e8e4664d5ff680b0d', 'Person'],
  ['e059a29e6f6b437bbc15c7983d078c0d', 'Organization'], // Company
  ['872cb6f6926d4bb39d63ccede27232b8', 'Organization'], // DAO
  ['531ac4c5e40946ad9dd3abcd2db955a0', 'Organization'], // Publisher
  ['c7a192a339094572a848a56b64dc4636', 'NGO'],
  ['a87e0291ec3645728af21301b3099e97', 'GovernmentOrganization'],
  ['484a18c5030a499cb0f2ef588ff16d50', 'Project'],
  ['a2a5ed0cacef46b1835de457956ce915', 'Article'],
  ['e550fe517e904b2c8fffdf13408f5634', 'NewsArticle'],
  ['f3d4461486b74d2583d89709c9d84f65', 'SocialMediaPosting'],
  ['82f6123a03234c6ca811701c5bc026e9', 'Comment'],
  ['96f859efa1ca4b229372c86ad58b694b', 'Claim'],
  ['043a171c69184dc3a7dbb8471ca6fcc2', 'Quotation'],
  ['01b05333941a4b00bc78fac5a15b467d', 'City'],
  ['42a0a7618c82459fad0834bfeb437cde', 'Country'],
  ['3317d044a7004a9dbbaf4c16ade42f76', 'Continent'],
  ['c188844a722442abb4762991c9c913f1', 'Place'], // Region
  ['ba4e41460010499da0a3caaa7f579d0e', 'ImageObject'],
  ['f3f790c4c74e4d23a0a91e8ef84e30d9', 'ImageObject'], // as the specification lists it
  ['d7a4817c9795405b93e212df759c43f8', 'VideoObject'],
  ['5ef5a5860f274d8e8f6c59ae5b3e89e2', 'DefinedTerm'], // Topic
  ['e0fcc66c9e8643f480802469d8a1a93a', 'DefinedTerm'], // Tag
])

/** The schema.org property under which each property's values or relations are also stated. */
export const SCHEMA_PROPERTIES: ReadonlyMap<Id, string> = new Map([
  [WEBSITE, 'url'],
  ['412ff593e9154012a43d4c27ec5c68b6', 'url'], // Web URL
  ['8a743832c0944a62b6650c3cc2f9c7bc', 'contentUrl'], // Image URL
  ['33da2ef5bd554e91af973e082e431a13', 'contentUrl'], // Video URL
  ['0b63fdead04d49858f18f97995926e6e', 'email'],
  ['1840e2d2487f42a09265f7e7a4752a75', 'telephone'],
  ['94e43fe8faf241009eb887ab4f999723', 'datePublished'],
  ['91a9e2f6e51a48f7997661de8561b690', 'author'],
  ['9ec2b47e481947c0a99e8ddb27a3ed8e', 'publisher'],
  ['dac6e89e76be4f7788e10f556ceb6869', 'worksFor'],
])
