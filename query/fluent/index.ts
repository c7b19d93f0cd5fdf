export type { AlgorithmOptions, Direction } from '../algorithms/options.ts'
export type { Edges, Nodes } from './builders.ts'
export type { Filter } from './filter-types.ts'
export { type Communities, GraphView, type NodeScore, type Visit } from './graph-view.ts'
export type {
  AnySchema,
  EdgeInput,
  EdgeProperties,
  EdgeType,
  EdgeUpdate,
  Label,
  NodeInput,
  NodeProperties,
  NodeUpdate,
} from './schema-types.ts'
