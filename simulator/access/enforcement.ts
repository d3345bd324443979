import type { Part, Reply, Request } from "../core";
import { interceptors } from "../core/dispatch";
import { authorize } from "./authorization";
import { rewardCreator } from "./automatic-grants";
import { filtered, insufficientPermissions } from "./filtering";

async function enforce(request: Request, proceed: () => Promise<Reply>): Promise<Reply> {
  if (!request.filtered && !request.user.isAdmin) throw insufficientPermissions();
  const checked = async (): Promise<Reply> => {
    if (request.call.method === "GET") return proceed();
    authorize(request);
    const reply = await proceed();
    rewardCreator(request, reply);
    return reply;
  };
  return request.filtered ? filtered(request, checked) : checked();
}

export const part: Part = {
  install(engine) {
    interceptors(engine).push(enforce);
  },
};
