import { z } from "zod";
import { propertiesOf, text } from "../../../../lifecycle";
import { column, fileText } from "./text";

const { optional } = propertiesOf("Initialization");

export const sysprepSchema = z.object({
  hostName: optional(text({ maxLength: 63 }), {
    description: "The computer's name. The guest gets its first 15 characters.",
    path: "host_name",
  }),
  domain: optional(text(), { description: "The Active Directory domain to join.", path: "domain" }),
  organizationalUnit: optional(column(), {
    description: "The computer's unit in that domain.",
    path: "active_directory_ou",
  }),
  organization: optional(column(), { description: "The registered organization.", path: "org_name" }),
  user: optional(column(), {
    description: "Stored only: the engine joins the domain with the account of its own configuration.",
    path: "user_name",
  }),
  password: optional(text(), {
    description: "The administrator's password.",
    path: "root_password",
    secret: true,
    writeOnly: true,
  }),
  licenseKey: optional(column(30), {
    description: "Stored only: the engine hands over the product key of its own configuration.",
    path: "windows_license_key",
    secret: true,
  }),
  timeZone: optional(column(40), { description: "The time zone, such as `Romance Standard Time`.", path: "timezone" }),
  inputLocale: optional(column(), { description: "The keyboard's locale, such as `en-US`.", path: "input_locale" }),
  uiLanguage: optional(column(), { description: "The language of the user interface.", path: "ui_language" }),
  systemLocale: optional(column(), { description: "The locale of non-Unicode programs.", path: "system_locale" }),
  userLocale: optional(column(), { description: "The locale of dates and numbers.", path: "user_locale" }),
  answerFile: optional(fileText(), {
    description: "An unattend.xml in place of the engine's. Engine users can read it.",
    path: "custom_script",
  }),
});
