import { openSitesWith } from "../support/simulator";
import { openSite } from "./open";

openSitesWith((options) => openSite(JSON.parse(process.env.PULUMI_OVIRT_LAB!), options));
