import type { QosType } from "../../../model";
import { badRequest, type Engine } from "../../core";
import { qoss } from "./tables";

/** For a network and a vNIC profile, only the database minds the QoS. Its type and data center do not count. */
export function checkQosExists(engine: Engine, id: string | undefined): void {
  if (id !== undefined && !qoss(engine).get(id)) throw badRequest("Internal Engine Error");
}

/** Checks a reference to a QoS. */
export function checkQos(
  engine: Engine,
  id: string | undefined,
  type: QosType,
  dataCenterId: string | undefined,
  cannot: string,
): void {
  if (id === undefined) return;
  const qos = qoss(engine).get(id);
  if (qos?.type !== type) throw badRequest(`${cannot}. QoS entity not found.`);
  if (qos.dataCenterId !== dataCenterId) {
    throw badRequest(`${cannot}. Data Center does not contain the specific QoS entity.`);
  }
}
