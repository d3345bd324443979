export { parseChecksum } from "./checksum";
export { type ImageSource, inspectImage, type InspectOptions, isUrl } from "./source";
export { discardDisk, uploadImage, type UploadResult } from "./upload";
