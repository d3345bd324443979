import type { Draws } from "../sweeps/drawing";

/** These name folders of this machine or of a host, which no test may pick at random. */
const PLACES = "Backup.repository Vm.fromBackup.repository Vm.fromExport.ovaPath VmExport.ova.directory".split(" ");

export const draws: Draws = Object.fromEntries(PLACES.map((input) => [input, []]));
