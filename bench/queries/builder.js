import { QUESTIONS } from './questions.js'
import { loaded } from './weft.js'

export default async (data) => {
  const { graph } = await loaded(data)
  return (_, name) => (params) => QUESTIONS[name].build(graph, params)
}
