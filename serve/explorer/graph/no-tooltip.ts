/** The build puts this in the place of force-graph's tooltip, which takes HTML and so must never see a user's text. */
export default class NoTooltip {
  content(): void {}
}
