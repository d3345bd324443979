/**
 * Records `drives/` anew, under `npm run test:engine -- --testMatch '**\/guests/record.test.ts'`. It needs faked hosts
 * that write each start's `files` to `$GUEST_DRIVES/VM-NAME.json`. `GUESTS=a,b` chooses the scenarios.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { siteTest } from "../support/vm-site";
import { bootAll, fileOf } from "./boots";

const { GUEST_DRIVES, GUESTS } = process.env;
const TITLE = "the drives that a real engine hands to its hosts are recorded";

if (!GUEST_DRIVES) test.skip(TITLE, () => {});
else
  siteTest(TITLE, async (site) => {
    const filesOf = (name: string) =>
      JSON.parse(readFileSync(join(GUEST_DRIVES, `${site.simulator.prefix}-${name}.json`), "utf8")).files;
    const all = await bootAll(site, (sent, name) => ({ ...sent, files: filesOf(name) }), GUESTS?.split(","));
    for (const [name, boots] of Object.entries(all)) writeFileSync(fileOf(name), `${JSON.stringify(boots, null, 2)}\n`);
  });
