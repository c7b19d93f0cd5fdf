/** The ladder, lowest rung first. A role's position is its number in the format. */
export const ROLES = ['reader', 'writer', 'admin', 'owner'] as const
export type Role = (typeof ROLES)[number]

/** With `'open'`, every key is a writer until it is revoked. */
export const ACCESS_MODES = ['members', 'open'] as const
export type Access = (typeof ACCESS_MODES)[number]

export function rungOf(role: Role): number {
  return ROLES.indexOf(role)
}

/** The role that may grant, revoke or restore `role`: the next rung up, or owner for owner. */
export function roleThatGrants(role: Role): Role {
  return ROLES[rungOf(role) + 1] ?? 'owner'
}
