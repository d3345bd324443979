import type { StorageDomain } from "../../../model";
import { badRequest, conflict, invalidAttribute, type Engine } from "../../core";
import { isBlock } from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { domains } from "../../inventory/infrastructure/tables";
import { ASCII_NAME, checkName, nameTaken, pick } from "../../inventory/rules";

const NAME = {
  pattern: ASCII_NAME,
  message: "Storage Domain name must be formed of 'a-z', 'A-Z', '0-9', '_' or '-' characters",
  max: 50,
  attribute: "privateStorageDomain.name",
};

export const DEFAULT_SETTINGS = {
  description: "",
  comment: "",
  backup: false,
  critical_space_action_blocker: 5,
  discard_after_delete: false,
  warning_low_space_indicator: 10,
  wipe_after_delete: false,
} satisfies StorageDomain;

export function settingsAfter(stored: StorageDomain, body: StorageDomain): StorageDomain {
  const changes = pick(body, [
    "description",
    "comment",
    "backup",
    "critical_space_action_blocker",
    "discard_after_delete",
    "warning_low_space_indicator",
    "wipe_after_delete",
  ]);
  return { ...stored, ...changes };
}

export function checkDomain(engine: Engine, domain: DomainRecord, action: string): void {
  const { warning_low_space_indicator: warning = 0, discard_after_delete, backup } = domain.settings;
  checkName(domain.name, NAME);
  if (warning < 0 || warning > 100) {
    const message = `Storage Domain's "Warning Low Space Indicator" must be an integer between 0 and 100.`;
    throw invalidAttribute(message, "privateStorageDomain.warningLowSpaceIndicator");
  }
  if (nameTaken(domains(engine).all(), domain)) {
    throw conflict(`Cannot ${action} Storage. The Storage Domain name is already in use.`);
  }
  if (discard_after_delete && !isBlock(domain)) {
    throw badRequest(`Cannot ${action} Storage. Discard after delete is supported only by block domains.`);
  }
  if (domain.type !== "data" && (isBlock(domain) || backup)) {
    throw badRequest(`Cannot ${action} Storage. Storage Domain type is illegal.`);
  }
}
