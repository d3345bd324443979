export * from "./sdk";
export type { EnvironmentArgs, EnvironmentNetwork, VmGroup } from "./components/description";
export { Environment } from "./components/environment";
