import { option } from '../option-names.js'
import type { Network } from '../protocol.js'
import type { Deployment } from '../store/sources.js'

/** `contract` is the attestation registry. */
export interface VeraxNetwork extends Network {
  schemaRegistry: string
  portalRegistry: string
  /** Said before a first sync from a node. */
  advice?: string
  /** Said too, when that node is the preset's. */
  publicNodeAdvice?: string
}

const VERAX = { protocol: 'verax', confirmations: 10 }
const ELSEWHERE = `Use ${option('graphql')}, or give another node with ${option('rpc')}.`
const PUBLICNODE = { publicNodeAdvice: `PublicNode is reported to serve old logs only with a token. ${ELSEWHERE}` }
const STUDIO = 'https://api.studio.thegraph.com/query/67521'

/** Addresses and start blocks are those of Verax's own subgraph. */
export const NETWORKS: Readonly<Record<string, VeraxNetwork>> = {
  'verax-linea': {
    ...VERAX,
    description: 'Verax on Linea',
    chainId: 59144,
    contract: '0x3de3893aa4cdea029e84e75223a152fd08315138',
    schemaRegistry: '0x0f95dcec4c7a93f2637eb13b655f2223ea036b59',
    portalRegistry: '0xd5d61e4ecdf6d46a63bfdc262af92544dfc19083',
    fromBlock: 346695,
    rpc: ['https://rpc.linea.build'],
    graphql: `${STUDIO}/verax-v2-linea/v0.0.1`,
    advice:
      'Linea has over 6 million attestations, and a node must be asked for each one, even with a filter. ' +
      `${option('graphql')} with ${option('schema')}, ${option('portal')} or ${option('subject')} reads only those that match.`,
  },
  'verax-linea-sepolia': {
    ...VERAX,
    description: 'Verax on Linea Sepolia',
    chainId: 59141,
    contract: '0xdaf3c3632327343f7df0baad2dc9144fa4e1001f',
    schemaRegistry: '0x90b8542d7288a83ec887229a7c727989c3b56209',
    portalRegistry: '0xf35fe79104e157703dbcc3baa72a81a99591744d',
    fromBlock: 487966,
    rpc: ['https://rpc.sepolia.linea.build'],
    graphql: `${STUDIO}/verax-v2-linea-sepolia/v0.0.2`,
  },
  'verax-arbitrum-one': {
    ...VERAX,
    description: 'Verax on Arbitrum One',
    chainId: 42161,
    contract: '0x335e9719e8efe2a19a92e07bc4836160fc31cd7c',
    schemaRegistry: '0xe96072f46ea0e42e538762ddc0afa4ed8ae6ec27',
    portalRegistry: '0x4042d0a54f997ee3a1b0f51e4813654199bfd8bd',
    fromBlock: 149974789,
    rpc: ['https://arb1.arbitrum.io/rpc'],
    graphql: `${STUDIO}/verax-v2-arbitrum/v0.0.2`,
  },
  'verax-arbitrum-sepolia': {
    ...VERAX,
    description: 'Verax on Arbitrum Sepolia',
    chainId: 421614,
    contract: '0xee5e23492bf49c1f4cf0676b3bf49d78a6dd61c5',
    schemaRegistry: '0x025531b655d9ee335b8e6cc4c118b313f26acc8f',
    portalRegistry: '0x1ceb52584b6c45c7049dc7fdc476bc138e4beade',
    fromBlock: 22791116,
    rpc: ['https://sepolia-rollup.arbitrum.io/rpc'],
    graphql: `${STUDIO}/verax-v2-arbitrum-sepolia/v0.0.2`,
  },
  'verax-base': {
    ...VERAX,
    description: 'Verax on Base',
    chainId: 8453,
    contract: '0xa0080dbd35711fad39258e45d9a5d798852b05d4',
    schemaRegistry: '0x8081dcd745f160c148eb5be510f78628a0951c31',
    portalRegistry: '0xcbf28432c25b400e645f0eac05f8954e8ee7c0d6',
    fromBlock: 13666866,
    rpc: ['https://mainnet.base.org'],
    publicNodeAdvice: `Base's public node gives 500 blocks a request, so a first sync takes tens of thousands. ${ELSEWHERE}`,
    graphql: `${STUDIO}/verax-v2-base/v0.0.1`,
  },
  'verax-base-sepolia': {
    ...VERAX,
    description: 'Verax on Base Sepolia',
    chainId: 84532,
    contract: '0x374b686137ec0db442a8d833451f8c12cd4b5de4',
    schemaRegistry: '0x66d2f3dcc970343b83a6263e20832184fa71cfe7',
    portalRegistry: '0x025531b655d9ee335b8e6cc4c118b313f26acc8f',
    fromBlock: 9174253,
    rpc: ['https://sepolia.base.org'],
    publicNodeAdvice: `Base Sepolia's public node is reported to be pruned below block 46,000,000. ${ELSEWHERE}`,
    graphql: `${STUDIO}/verax-v2-base-sepolia/v0.0.2`,
  },
  'verax-bsc': {
    ...VERAX,
    description: 'Verax on BNB Smart Chain',
    chainId: 56,
    contract: '0x3d8a3a8ff21bd295dbbd5319c399e2c4fd27f261',
    schemaRegistry: '0x29205492435e1b06b20ceaeec4ac41bcf595dffd',
    portalRegistry: '0xb2553a7e443dfa7c9dec01d327fddff1a5ef59b0',
    fromBlock: 39759713,
    rpc: ['https://bsc-rpc.publicnode.com'],
    ...PUBLICNODE,
    graphql: `${STUDIO}/verax-v2-bsc/v0.0.1`,
  },
  'verax-bsc-testnet': {
    ...VERAX,
    description: 'Verax on the BNB Smart Chain testnet',
    chainId: 97,
    contract: '0x5cc4029f0ddae1ffe527385459d06d81dfd50eee',
    schemaRegistry: '0x51929da151ec2c5a5881c750e5b9941eacc46c1d',
    portalRegistry: '0xa4a7517f62216bd42e42a67df09c25adc72a5897',
    fromBlock: 41312659,
    rpc: ['https://bsc-testnet-rpc.publicnode.com'],
    ...PUBLICNODE,
    graphql: `${STUDIO}/verax-v2-bsc-testnet/v0.0.1`,
  },
}

export function presetOf({ chainId, contract }: Deployment): VeraxNetwork | undefined {
  return Object.values(NETWORKS).find((network) => network.chainId === chainId && network.contract === contract)
}
