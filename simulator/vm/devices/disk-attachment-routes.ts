import { created, done, list, missing, ok, type Part, type Reply, type Request, type Router } from "../../core";
import type { AttachmentRecord } from "../../inventory/disks/records";
import { vmOf } from "../../inventory/vms/requests";
import { vms } from "../../inventory/vms/tables";
import { removeDisk } from "../../storage/disks/remove";
import { renderAttachment } from "../../storage/disks/render";
import { diskOf } from "../../storage/disks/requests";
import { addAttachment, removeAttachment, updateAttachment } from "./disk-attachments";

function routes(router: Router): void {
  const attachmentOf = (request: Request): AttachmentRecord => {
    const attachment = vmOf(request).attachments.find(({ diskId }) => diskId === request.param("disk"));
    if (!attachment) throw missing();
    return attachment;
  };
  const read = (request: Request): Reply =>
    ok("DiskAttachment", renderAttachment(attachmentOf(request), request.param("vm")));
  router.get("vms/:vm/diskattachments", (request) => {
    const vm = vms(request.engine).get(request.param("vm"));
    return list("DiskAttachment", vm?.attachments.map((attachment) => renderAttachment(attachment, vm.id)) ?? []);
  });
  router.post("vms/:vm/diskattachments", (request) => {
    const vm = vmOf(request);
    return created(
      "DiskAttachment",
      renderAttachment(addAttachment(request, vm, request.body("DiskAttachment")), vm.id),
    );
  });
  router.get("vms/:vm/diskattachments/:disk", read);
  router.put("vms/:vm/diskattachments/:disk", (request) => {
    updateAttachment(request, vmOf(request), attachmentOf(request), request.body("DiskAttachment"));
    return read(request);
  });
  router.delete("vms/:vm/diskattachments/:disk", (request) => {
    if (request.flag("detach_only", true)) removeAttachment(request, vmOf(request), request.param("disk"));
    else removeDisk(request, diskOf(request));
    return done();
  });
}

export const part: Part = { routes };
