import type { Network } from '../protocol.js'

// Both Intuition chains are Arbitrum Nitro rollups, whose sequencer's order stands in practice.
const TESTNET = {
  protocol: 'intuition',
  chainId: 13579,
  confirmations: 2,
  rpc: ['https://testnet.rpc.intuition.systems/http'],
}
const BASE_SEPOLIA = { protocol: 'intuition', chainId: 84532, confirmations: 10, rpc: ['https://sepolia.base.org'] }

/** Start blocks are those of Intuition's own indexers. */
export const NETWORKS: Readonly<Record<string, Network>> = {
  intuition: {
    protocol: 'intuition',
    description: 'Intuition mainnet, MultiVault v2',
    chainId: 1155,
    contract: '0x6e35cf57a41fa15ea0eae9c33e751b01a784fe7e',
    fromBlock: 1310,
    confirmations: 2,
    rpc: ['https://rpc.intuition.systems/http'],
    graphql: 'https://mainnet.intuition.sh/v1/graphql',
  },
  'intuition-testnet': {
    ...TESTNET,
    description: 'Intuition testnet, MultiVault v2',
    contract: '0x2ece8d4dedcb9918a398528f3fa4688b1d2cab91',
    fromBlock: 0,
    graphql: 'https://testnet.intuition.sh/v1/graphql',
  },
  'intuition-testnet-core': {
    ...TESTNET,
    description: 'Intuition testnet, the second MultiVault v2 that intuition-core uses',
    contract: '0xebc49d356b7f64d888130d85cc6d17114a6843ec',
    fromBlock: 9030416,
  },
  // Its first block is not published, and the testnet's public API may not index it.
  'intuition-testnet-current': {
    ...TESTNET,
    description: 'Intuition testnet, the MultiVault v2 that Intuition’s current packages use',
    contract: '0xf76d6976debfbb012ebc53e925bc4aefcaa7c6c6',
    fromBlock: 0,
  },
  'intuition-base': {
    protocol: 'intuition',
    description: 'Base, EthMultiVault 1.0 upgraded to 1.5',
    chainId: 8453,
    contract: '0x430bbf52503bd4801e51182f4cb9f8f534225de5',
    fromBlock: 18528268,
    confirmations: 10,
    rpc: ['https://mainnet.base.org'],
    graphql: 'https://prod.base-mainnet-v-1-0.intuition.sh/v1/graphql',
  },
  'intuition-base-sepolia': {
    ...BASE_SEPOLIA,
    description: 'Base Sepolia, EthMultiVault 1.0 upgraded to 1.5',
    contract: '0x1a6950807e33d5bc9975067e6d6b5ea4cd661665',
    fromBlock: 12947309,
    graphql: 'https://prod.base-sepolia.intuition-api.com/v1/graphql',
  },
  'intuition-base-sepolia-1.5': {
    ...BASE_SEPOLIA,
    description: 'Base Sepolia, the EthMultiVault 1.5 test instance',
    contract: '0x63b90a9c109ff8f137916026876171ffeedee714',
    fromBlock: 23414250,
    graphql: 'https://prod.base-sepolia-v-1-5.intuition.sh/v1/graphql',
  },
  'intuition-linea': {
    protocol: 'intuition',
    description: 'Linea, EthMultiVault 1.0',
    chainId: 59144,
    contract: '0xb4375293a13017bce71a034bb588786a3d3c7295',
    fromBlock: 16021721,
    confirmations: 10,
    rpc: ['https://rpc.linea.build'],
    graphql: 'https://prod.linea.intuition-api.com/v1/graphql',
  },
}
