import type { GlusterBrick, GlusterVolume } from "../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  incomplete,
  list,
  missing,
  newId,
  ok,
  ref,
  search,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import { hostsUp } from "../inventory/infrastructure/queries";
import type { ClusterRecord, GlusterVolumeRecord } from "../inventory/infrastructure/records";
import { clusters, glusterVolumes, hosts } from "../inventory/infrastructure/tables";
import { fromProperties, nameTaken, toProperties } from "../inventory/rules";
import { decode } from "../xml/decode";

const VOLUMES = "clusters/:cluster/glustervolumes";
const VOLUME = `${VOLUMES}/:volume`;

type Brick = GlusterVolumeRecord["bricks"][number];

function view({ id, name, settings, status, options, clusterId }: GlusterVolumeRecord): GlusterVolume {
  const shown = options.size > 0 ? toProperties(options) : undefined;
  return { id, name, ...settings, options: shown, status, cluster: ref(clusterId) };
}

function brickName(engine: Engine, { hostId, directory }: Brick): string {
  return `${hosts(engine).get(hostId)?.address}:${directory}`;
}

function brickView(engine: Engine, volume: GlusterVolumeRecord, brick: Brick): GlusterBrick {
  const { id, directory: brick_dir, hostId: server_id } = brick;
  const name = brickName(engine, brick);
  return { id, name, brick_dir, server_id, status: volume.status, gluster_volume: ref(volume.id) };
}

function newBricks(engine: Engine, clusterId: string, sent: GlusterBrick[], cannot: string): Brick[] {
  if (sent.length === 0) throw badRequest(`${cannot} Bricks are required.`);
  const bricks = sent.map(({ server_id, brick_dir }) => {
    if (!server_id || !brick_dir) throw incomplete("GlusterBrick", "serverId, brickDir", "add");
    if (hosts(engine).get(server_id)?.clusterId !== clusterId)
      throw badRequest(`${cannot} Invalid server id in brick.`);
    return { id: newId(), hostId: server_id, directory: brick_dir };
  });
  const names = bricks.map((brick) => brickName(engine, brick));
  for (const [index, name] of names.entries()) {
    if (names.indexOf(name) !== index) throw conflict(`${cannot} Duplicate entries found for brick ${name}.`);
    const user = glusterVolumes(engine).find((volume) => volume.bricks.some((one) => brickName(engine, one) === name));
    if (user) throw conflict(`${cannot} Brick ${name} is already used by the volume ${user.name}.`);
  }
  return bricks;
}

function checkLayout({ volume_type, replica_count = 0 }: GlusterVolume, count: number, cannot: string): void {
  if (volume_type !== "replicate" && volume_type !== "distributed_replicate") return;
  if (replica_count < 2) throw conflict(`${cannot} Replica count must be > 2 for a REPLICATED volume.`);
  if (volume_type === "replicate" && count !== replica_count) {
    throw badRequest(`${cannot} Number of bricks must be equal to the replica count for a REPLICATED volume.`);
  }
  if (count % replica_count !== 0) {
    throw badRequest(
      `${cannot} Number of bricks must be a multiple of replica count for a DISTRIBUTED REPLICATE volume.`,
    );
  }
}

function checkReplicasApart(cluster: ClusterRecord, bricks: Brick[], replicas: number, cannot: string): void {
  if (!cluster.settings.virt_service || replicas < 2) return;
  const places = bricks.map(({ hostId }, index) => `${Math.floor(index / replicas)} ${hostId}`);
  if (new Set(places).size === places.length) return;
  throw conflict(
    `${cannot} Replica set contains bricks from same server. This is not supported for hyper-converged cluster.`,
  );
}

function checkServerUp(engine: Engine, clusterId: string, cannot: string): void {
  if (hostsUp(engine, clusterId).length > 0) return;
  throw conflict(`${cannot} No up server found in ${clusters(engine).get(clusterId)?.name}.`);
}

function add(request: Request): Reply {
  const { engine } = request;
  const cannot = "Cannot create Gluster Volume.";
  const cluster = clusters(engine).require(request.param("cluster"));
  const body = request.body("GlusterVolume");
  const { name, volume_type, replica_count = 0, stripe_count = 0, disperse_count = 0, redundancy_count = 0 } = body;
  if (!name || !volume_type || !body.bricks) throw incomplete("GlusterVolume", "name, volumeType, bricks", "add");
  if (!cluster.settings.gluster_service) throw conflict(`${cannot} Cluster does not support Gluster service.`);
  checkServerUp(engine, cluster.id, cannot);
  const id = newId();
  if (nameTaken(glusterVolumes(engine).by("cluster", cluster.id), { id, name })) {
    throw conflict(`${cannot} Volume name ${name} already exists.`);
  }
  const bricks = newBricks(engine, cluster.id, body.bricks, cannot);
  const counts = { replica_count, stripe_count, disperse_count, redundancy_count };
  const settings: GlusterVolume = { ...counts, transport_types: body.transport_types ?? ["tcp"], volume_type };
  checkLayout(settings, bricks.length, cannot);
  checkReplicasApart(cluster, bricks, replica_count, cannot);
  if (volume_type === "distributed_replicate" && bricks.length === replica_count) settings.volume_type = "replicate";
  const options = new Map(fromProperties(body.options));
  const volume = glusterVolumes(engine).put({
    id,
    name,
    clusterId: cluster.id,
    status: "down",
    settings,
    options,
    bricks,
  });
  return created("GlusterVolume", view(volume));
}

function addressed(request: Request): GlusterVolumeRecord {
  const volume = glusterVolumes(request.engine).require(request.param("volume"));
  if (volume.clusterId !== request.param("cluster")) throw missing();
  return volume;
}

function changeable(request: Request, action: string): GlusterVolumeRecord {
  const volume = addressed(request);
  request.engine.locks.assertFree(action, volume.id);
  checkServerUp(request.engine, volume.clusterId, `Cannot ${action}.`);
  return volume;
}

/** The type follows the number of bricks: a replicated volume that grows by whole sets becomes distributed. */
function reshape(request: Request, volume: GlusterVolumeRecord, bricks: Brick[], cannot: string): void {
  const settings = { ...volume.settings };
  const replicas = request.integer("replica_count") ?? settings.replica_count ?? 0;
  if (bricks.length === 0) throw conflict(`${cannot} Cannot remove all the bricks from a Volume.`);
  if (replicas > 1) {
    settings.replica_count = replicas;
    settings.volume_type = bricks.length > replicas ? "distributed_replicate" : "replicate";
  }
  checkLayout(settings, bricks.length, cannot);
  Object.assign(volume, { settings, bricks });
}

function brickRoutes(router: Router): void {
  const path = `${VOLUME}/glusterbricks`;
  const listed = (request: Request, bricks: Brick[]): Reply =>
    list(
      "GlusterBrick",
      bricks.map((brick) => brickView(request.engine, addressed(request), brick)),
    );
  router.get(path, (request) => listed(request, addressed(request).bricks));
  router.post(path, (request) => {
    const cannot = "Cannot add Gluster Brick.";
    const volume = changeable(request, "add Gluster Brick");
    const added = newBricks(request.engine, volume.clusterId, sentBricks(request), cannot);
    reshape(request, volume, [...volume.bricks, ...added], cannot);
    return { ...listed(request, added), status: 201 };
  });
  router.delete(path, (request) => {
    const volume = changeable(request, "remove Gluster Brick");
    const { bricks: unwanted = [] } = request.body("Action");
    const kept = volume.bricks.filter((brick) =>
      unwanted.every(({ id, name }) => id !== brick.id && name !== brickName(request.engine, brick)),
    );
    reshape(request, volume, kept, "Cannot remove Gluster Brick.");
    return done();
  });
}

/** The body is a list, which is read here as the `bricks` of an action. */
function sentBricks(request: Request): GlusterBrick[] {
  const text = request.call.text.replace(/<\?xml[^>]*>/, "");
  return decode("Action", `<action>${text}</action>`, request.engine.origin).bricks ?? [];
}

function optionRoutes(router: Router): void {
  router.action(`${VOLUME}/setoption`, (request) => {
    const { name, value } = request.body("Action").option ?? {};
    if (!name || value === undefined) throw incomplete("Action", "option.name, option.value", "setOption");
    changeable(request, "set Gluster Volume Option").options.set(name, value);
    return done();
  });
  router.action(`${VOLUME}/resetoption`, (request) => {
    const { name } = request.body("Action").option ?? {};
    if (!name) throw incomplete("Action", "option.name", "resetOption");
    changeable(request, "reset Gluster Volume Option").options.delete(name);
    return done();
  });
  router.action(`${VOLUME}/resetalloptions`, (request) => {
    changeable(request, "reset Gluster Volume Option").options.clear();
    return done();
  });
}

function routes(router: Router): void {
  router.get(VOLUMES, (request) => {
    const own = glusterVolumes(request.engine).by("cluster", request.param("cluster"));
    return list("GlusterVolume", search(request, own, { name: (row) => row.name }).map(view));
  });
  router.post(VOLUMES, add);
  router.get(VOLUME, (request) => ok("GlusterVolume", view(addressed(request))));
  router.delete(VOLUME, (request) => {
    const { id, name, status } = changeable(request, "remove Gluster Volume");
    if (status === "up") throw conflict(`Cannot remove Gluster Volume. Gluster Volume ${name} is up.`);
    glusterVolumes(request.engine).delete(id);
    return done();
  });
  for (const [verb, status, state] of [
    ["start", "up", "started"],
    ["stop", "down", "stopped"],
  ] as const) {
    router.action(`${VOLUME}/${verb}`, (request) => {
      const volume = changeable(request, `${verb} Gluster Volume`);
      if (volume.status === status && !(verb === "start" && request.body("Action").force)) {
        throw conflict(`Cannot ${verb} Gluster Volume. Gluster Volume ${volume.name} already ${state}.`);
      }
      volume.status = status;
      return done();
    });
  }
  optionRoutes(router);
  brickRoutes(router);
}

export const part: Part = { routes };
