import { z } from "zod";
import { propertiesOf, text } from "../../../lifecycle";
import { finalBackupProperties } from "../../backup/final-backup";
import { originProperties } from "../../backup/vm-origins";
import { cdromProperties } from "./cdrom";
import { watchdogProperties } from "./devices";
import { diskProperties } from "./disks/properties";
import { guestProperties } from "./guest";
import { addressProperties } from "./guest/addresses";
import { nicProperties } from "./nics";
import { numaProperties } from "./numa";
import { powerProperties } from "./power";
import { settingProperties } from "./settings";
import { sourceProperties } from "./source";
import { tagProperties } from "./tags";

export const vmProperties = {
  ...settingProperties,
  ...sourceProperties,
  ...originProperties,
  ...diskProperties,
  ...nicProperties,
  ...cdromProperties,
  ...watchdogProperties,
  ...numaProperties,
  ...tagProperties,
  ...guestProperties,
  ...addressProperties,
  ...powerProperties,
  ...finalBackupProperties,
  pendingChanges: propertiesOf("Vm").output(z.array(text()), {
    description: "The inputs that the running VM takes only at its next boot, such as `cpu.cores`.",
    changesWith: "any",
  }),
};
