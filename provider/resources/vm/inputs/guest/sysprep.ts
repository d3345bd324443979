import { z } from "zod";
import { propertiesOf, text } from "../../../../lifecycle";
import { fileText } from "./text";

const { optional } = propertiesOf("Initialization");

export const sysprepSchema = z.object({
  hostName: optional(text({ maxLength: 63 }), { description: "The computer's name.", path: "host_name" }),
  domain: optional(text(), { description: "The Active Directory domain to join.", path: "domain" }),
  organizationalUnit: optional(text(), {
    description: "The computer's unit in that domain.",
    path: "active_directory_ou",
  }),
  organization: optional(text(), { description: "The registered organization.", path: "org_name" }),
  user: optional(text(), { description: "The account that joins the domain.", path: "user_name" }),
  password: optional(text(), {
    description: "The administrator's password.",
    path: "root_password",
    secret: true,
    writeOnly: true,
  }),
  licenseKey: optional(text(), { description: "The product key.", path: "windows_license_key", secret: true }),
  timeZone: optional(text(), { description: "The time zone, such as `Romance Standard Time`.", path: "timezone" }),
  inputLocale: optional(text(), { description: "The keyboard's locale, such as `en-US`.", path: "input_locale" }),
  uiLanguage: optional(text(), { description: "The language of the user interface.", path: "ui_language" }),
  systemLocale: optional(text(), { description: "The locale of non-Unicode programs.", path: "system_locale" }),
  userLocale: optional(text(), { description: "The locale of dates and numbers.", path: "user_locale" }),
  answerFile: optional(fileText(), {
    description: "An unattend.xml in place of the engine's. Engine users can read it.",
    path: "custom_script",
  }),
});
