import { FORMAT_WAYS } from './format.js'
import { LOCAL_WAYS } from './local.js'

export const WAYS = { ...FORMAT_WAYS, ...LOCAL_WAYS }
