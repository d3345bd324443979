import type { Engine, Part } from "../core";
import { BLANK_TEMPLATE_ID } from "../inventory/vms/records";
import { templates } from "../inventory/vms/tables";
import { BLANK_SETTINGS } from "../vm/settings";

function install(engine: Engine): void {
  templates(engine).put({
    id: BLANK_TEMPLATE_ID,
    settings: { ...BLANK_SETTINGS, soundcard: false },
    status: "ok",
    creationTime: new Date("2008-03-31T21:00:00Z"),
    baseTemplateId: BLANK_TEMPLATE_ID,
    versionNumber: 0,
    versionName: "",
    nics: [],
    attachments: [],
  });
}

export const part: Part = { install };
