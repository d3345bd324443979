import * as pulumi from "@pulumi/pulumi";
import * as ovirt from "pulumi-ovirt";

const description = new pulumi.Config().requireObject<ovirt.EnvironmentArgs>("environment");
const environment = new ovirt.Environment(pulumi.getStack(), description);

export const addresses = environment.addresses;
