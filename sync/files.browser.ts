import { WeftError } from '../core/errors.ts'
import type * as node from './files.node.ts'

export const withBundleFile: typeof node.withBundleFile = refuse
export const writeBundleFile: typeof node.writeBundleFile = refuse

async function refuse(): Promise<never> {
  throw new WeftError('UNSUPPORTED', 'A browser has no file paths. Give the bytes of the bundle, or a File.')
}
