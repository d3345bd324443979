/**
 * The generated classes build several objects for each value of a `Struct`, only for the provider to turn them into
 * plain ones at once. That took a third of the plugin's time in a refresh, so structs go straight between the two forms.
 */
import type { BinaryReader, BinaryWriter } from "google-protobuf";
import { Struct, type JavaScriptValue } from "google-protobuf/google/protobuf/struct_pb";

type Members = Record<string, JavaScriptValue>;
type Entry = [key: string, value: JavaScriptValue];

/** The field numbers of `google.protobuf.Value`. */
const [NULL, NUMBER, STRING, BOOLEAN, STRUCT, LIST] = [1, 2, 3, 4, 5, 6];
/** The one field of a struct and of a list, and the two of a struct's entry. */
const [ITEM, KEY, VALUE] = [1, 1, 2];

/** Calls `read` at each field of the nested message that the reader is at. */
function readFields(reader: BinaryReader, read: (field: number) => void): void {
  reader.readMessage(undefined, () => {
    while (reader.nextField()) read(reader.getFieldNumber());
  });
}

function readEntry(reader: BinaryReader): Entry {
  const entry: Entry = ["", null];
  readFields(reader, (field) => {
    if (field === KEY) entry[0] = reader.readString();
    else entry[1] = readValue(reader);
  });
  return entry;
}

/** The CLI sends members in a random order. */
function membersOf(entries: Entry[]): Members {
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

function readItems<Item>(reader: BinaryReader, readItem: (reader: BinaryReader) => Item): Item[] {
  const items: Item[] = [];
  readFields(reader, () => items.push(readItem(reader)));
  return items;
}

function readValue(reader: BinaryReader): JavaScriptValue {
  let value: JavaScriptValue = null;
  readFields(reader, (field) => {
    if (field === STRING) value = reader.readString();
    else if (field === NUMBER) value = reader.readDouble();
    else if (field === BOOLEAN) value = reader.readBool();
    else if (field === STRUCT) value = membersOf(readItems(reader, readEntry));
    else if (field === LIST) value = readItems(reader, readValue);
    else reader.skipField();
  });
  return value;
}

function writeMembers(members: object, writer: BinaryWriter): void {
  for (const [key, value] of Object.entries(members)) {
    writer.writeMessage(ITEM, key, () => {
      writer.writeString(KEY, key);
      writeValue(VALUE, value, writer);
    });
  }
}

function writeValue(field: number, value: JavaScriptValue, writer: BinaryWriter): void {
  writer.writeMessage(field, field, () => {
    if (typeof value === "string") writer.writeString(STRING, value);
    else if (typeof value === "number") writer.writeDouble(NUMBER, value);
    else if (typeof value === "boolean") writer.writeBool(BOOLEAN, value);
    else if (value === null) writer.writeEnum(NULL, 0);
    else if (!Array.isArray(value)) writer.writeMessage(STRUCT, value, writeMembers);
    else writer.writeMessage(LIST, value, () => value.forEach((item) => writeValue(ITEM, item, writer)));
  });
}

/** From then on, a `Struct` of this process is good only for `fromJavaScript`, `toJavaScript` and the wire. */
export function usePlainStructs(): void {
  const contents = new WeakMap<Struct, Members>();
  const holding = (struct: Struct, members: Members): Struct => {
    contents.set(struct, members);
    return struct;
  };
  Struct.fromJavaScript = (members) => holding(new Struct(), members);
  Struct.prototype.toJavaScript = function () {
    return contents.get(this) ?? {};
  };
  Struct.serializeBinaryToWriter = (struct, writer) => writeMembers(struct.toJavaScript(), writer);
  Struct.deserializeBinaryFromReader = (struct, reader) => {
    const entries: Entry[] = [];
    while (reader.nextField()) entries.push(readEntry(reader));
    return holding(struct, membersOf(entries));
  };
}
