export { GraphView } from './graph-view.ts'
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
