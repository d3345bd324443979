/** The provider's own files, under Pulumi's home. */
import { join } from "node:path";

export function folderInHome(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const user = env.HOME || env.USERPROFILE;
  const home = env.PULUMI_HOME || (user && join(user, ".pulumi"));
  return home ? join(home, "ovirt", name) : undefined;
}

/** A home that is missing, full or read-only must not stop a deployment: other evidence remains. */
export function ifPossible<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
