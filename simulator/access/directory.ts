import type { Domain, Group, User } from "../../model";
import {
  conflict,
  created,
  done,
  entityNotFound,
  inputInvalid,
  list,
  mandatory,
  missing,
  newId,
  ok,
  queryFailed,
  search,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../core";
import {
  ADMIN_ID,
  authzOf,
  directory,
  EVERYONE_ID,
  groups,
  userNameOf,
  users,
  type Account,
  type DirectoryEntry,
} from "./records";

function profiles(engine: Engine): string[] {
  return [...new Set(directory(engine).accounts.map(({ profile }) => profile))];
}

function install(engine: Engine): void {
  const admin = { entryId: "fdfc627c-d875-11e0-90f0-83df133b58cc", profile: "internal", name: "admin", groups: [] };
  const alice = { entryId: "a11ce000-d875-11e0-90f0-83df133b58cc", profile: "staff", name: "alice", groups: [] };
  directory(engine).accounts.push(admin, alice);
  addAccount(engine, "carol", ["operators"]);
  addAccount(engine, "dave", ["operators", "auditors"]);
  users(engine).put({ id: ADMIN_ID, account: admin });
  groups(engine).put({ id: EVERYONE_ID });
}

/** Adds an account to a directory, and those of its groups that are new. */
export function addAccount(engine: Engine, name: string, groupNames: string[] = [], profile = "staff"): void {
  const entries = directory(engine);
  entries.accounts.push({ entryId: newId(), profile, name, groups: groupNames });
  for (const group of groupNames) {
    if (entries.groups.some((entry) => entry.profile === profile && entry.name === group)) continue;
    entries.groups.push({ entryId: newId(), profile, name: group });
  }
}

/** The id of the account's user, which is registered if need be. */
export function register(engine: Engine, account: Account): string {
  return (users(engine).find((user) => user.account === account) ?? users(engine).put({ id: newId(), account })).id;
}

function hex(text: string): string {
  return Buffer.from(text).toString("hex").toUpperCase();
}

function domainView(profile: string): Domain {
  return { id: hex(authzOf(profile)), name: authzOf(profile) };
}

function userView({ id, account }: { id: string; account: Account }): User {
  return {
    id,
    name: account.name,
    department: "",
    domain_entry_id: hex(account.entryId),
    last_name: "",
    namespace: "*",
    principal: account.name,
    user_name: userNameOf(account),
    domain: domainView(account.profile),
  };
}

function groupView({ id, entry }: { id: string; entry?: DirectoryEntry }): Group {
  const domain = entry && domainView(entry.profile);
  return {
    id,
    name: entry?.name ?? "Everyone",
    domain_entry_id: hex(entry?.entryId ?? id),
    namespace: entry?.namespace ?? "*",
    domain,
  };
}

function profileOf(engine: Engine, { id, name }: Domain): string | undefined {
  return profiles(engine).find((profile) =>
    id ? domainView(profile).id === id.toUpperCase() : authzOf(profile) === name,
  );
}

function requireProfile(engine: Engine, owner: string, domain: Domain | undefined): string {
  if (!domain?.id && !domain?.name) {
    throw inputInvalid(
      `Parameters '${owner}.domain.id' or '${owner}.domain.name' are mandatory but both were not provided.`,
    );
  }
  const profile = profileOf(engine, domain);
  if (!profile) throw queryFailed('cannot invoke "java.util.list.iterator()" because "namespaces" is null');
  return profile;
}

function addressedProfile(request: Request): string {
  const profile = profileOf(request.engine, { id: request.param("domain") });
  if (!profile) throw missing();
  return profile;
}

function routes(router: Router): void {
  router.get("domains", ({ engine }) => list("Domain", profiles(engine).map(domainView)));
  router.get("domains/:domain", (request) => ok("Domain", domainView(addressedProfile(request))));
  router.get("domains/:domain/users", (request) => {
    const profile = addressedProfile(request);
    const accounts = directory(request.engine).accounts.filter((account) => account.profile === profile);
    const name = (account: Account): string => account.name;
    const views = search(request, accounts, { name, usrname: name, username: name, allnames: name }).map((account) => {
      const id = hex(account.entryId);
      return { ...userView({ id, account }), href: request.href(id) };
    });
    return list("User", views);
  });
  router.get("domains/:domain/groups", (request) => {
    const profile = addressedProfile(request);
    const entries = directory(request.engine).groups.filter((entry) => entry.profile === profile);
    const views = search(request, entries, { name: (entry) => entry.name }).map((entry) => {
      const id = hex(entry.entryId);
      return { ...groupView({ id, entry }), href: request.href(id) };
    });
    return list("Group", views);
  });

  router.get("users", (request) => {
    const found = search(request, users(request.engine).all(), {
      name: ({ account }) => account.name,
      usrname: ({ account }) => userNameOf(account),
      login: ({ account }) => account.name,
      directory: ({ account }) => authzOf(account.profile),
    });
    return list("User", found.map(userView));
  });
  router.get("users/:user", (request) => ok("User", userView(users(request.engine).require(request.param("user")))));
  router.post("users", (request) => {
    const body = request.body("User");
    if (!body.user_name) throw mandatory("user.userName");
    const profile = requireProfile(request.engine, "user", body.domain);
    const login = body.principal ?? body.user_name.replace(`@${authzOf(profile)}`, "");
    const account = directory(request.engine).accounts.find((it) => it.profile === profile && it.name === login);
    if (!account) throw entityNotFound(`ADUSER@${authzOf(profile)}:: username=${login}`);
    return created("User", userView({ id: register(request.engine, account), account }));
  });
  router.delete("users/:user", (request) => {
    const { id } = users(request.engine).require(request.param("user"));
    if (id === request.user.id) throw conflict("Cannot remove User. User is currently logged in.");
    users(request.engine).delete(id);
    return done();
  });

  router.get("groups", (request) => {
    const views = groups(request.engine).all().map(groupView);
    return list("Group", search(request, views, { name: (it) => it.name, directory: (it) => it.domain?.name }));
  });
  router.get("groups/:group", (request) =>
    ok("Group", groupView(groups(request.engine).require(request.param("group")))),
  );
  router.post("groups", (request) => {
    const body = request.body("Group");
    if (!body.name) throw mandatory("group.name");
    const profile = requireProfile(request.engine, "group", body.domain);
    // The name goes into a search of all namespaces as it is, so a space outside quotes finds nothing.
    const [, quoted, plain] = /^(?:"(.*)"|(\S+))$/.exec(body.name) ?? [];
    const isMeant = (it: DirectoryEntry): boolean =>
      body.domain_entry_id ? hex(it.entryId) === body.domain_entry_id : it.name === (quoted ?? plain);
    const entry = directory(request.engine).groups.find((it) => it.profile === profile && isMeant(it));
    if (!entry) throw entityNotFound(`ADGROUP@${authzOf(profile)}:: name=${body.name}`);
    const table = groups(request.engine);
    return created("Group", groupView(table.find((it) => it.entry === entry) ?? table.put({ id: newId(), entry })));
  });
  router.delete("groups/:group", (request) => {
    const { id, entry } = groups(request.engine).require(request.param("group"));
    if (!entry) throw conflict('Cannot remove the built-in group "Everyone".');
    groups(request.engine).delete(id);
    return done();
  });
}

export const part: Part = { routes, install };
