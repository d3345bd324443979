/** One member of a struct, as the API model states it. `type` ends in `[]` for a list. */
export interface MemberSpec {
  type: string;
  /** The member points to other objects; a read gives only their ids unless it follows the link. */
  link?: boolean;
  /** The first engine version that knows the member. */
  since?: string;
}

export interface StructSpec {
  extends?: string;
  members: Record<string, MemberSpec>;
}
