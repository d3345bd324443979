import { shop } from "./shop";

export const { name, status } = shop();
