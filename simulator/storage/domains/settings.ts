import type { StorageDomain } from "../../../model";
import { badRequest, conflict, invalidAttribute, type Engine } from "../../core";
import { site } from "../../inventory/infrastructure/hardware";
import { isBlock } from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { domains } from "../../inventory/infrastructure/tables";
import { ASCII_NAME, checkName, nameTaken, pick } from "../../inventory/rules";
import { DESCRIPTION_CHARACTERS } from "../../inventory/vms/guards";

const NAME = {
  pattern: ASCII_NAME,
  message: "Storage Domain name must be formed of 'a-z', 'A-Z', '0-9', '_' or '-' characters",
  max: 50,
  attribute: "privateStorageDomain.name",
};

const DESCRIPTION = "privateStorageDomain.description";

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
  const { description = "" } = domain.settings;
  checkName(domain.name, NAME);
  if (description.length > 4000)
    throw invalidAttribute("Storage Domain description must not exceed 4000 characters", DESCRIPTION);
  if (!DESCRIPTION_CHARACTERS.test(description)) {
    const message = "Storage Domain description must be formed of 'a-z', 'A-Z', '0-9', '_' or '-' characters";
    throw invalidAttribute(message, DESCRIPTION);
  }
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
  if (discard_after_delete && !site(engine).lunsDiscard) {
    throw badRequest(
      `Cannot ${action} Storage. Discard after delete is not supported by the underlying storage of ${domain.name}.`,
    );
  }
  if (domain.type !== "data" && (isBlock(domain) || backup)) {
    throw badRequest(`Cannot ${action} Storage. Storage Domain type is illegal.`);
  }
}
