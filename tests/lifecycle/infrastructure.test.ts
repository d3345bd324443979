import { cases as clusters } from "./cases/cluster";
import { cases as dataCenters } from "./cases/data-center";
import { cases as hosts } from "./cases/host";
import { cases as networks } from "./cases/network";
import { cases as domains } from "./cases/storage-domain";
import { runLifecycle } from "./run";

runLifecycle([...dataCenters, ...clusters, ...networks, ...hosts, ...domains]);
