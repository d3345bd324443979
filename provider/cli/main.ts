import { useFrontEnd } from "../front-end";
import { messageOf } from "../lifecycle/errors";
import { PULUMI } from "../pulumi/front-end";
import { helperCommand } from "./program";

useFrontEnd(PULUMI);

helperCommand()
  .parseAsync()
  .catch((error: unknown) => {
    process.stderr.write(`error: ${messageOf(error)}\n`);
    process.exitCode = 1;
  });
