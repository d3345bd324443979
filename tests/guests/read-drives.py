"""Reads config drives with cloud-init's own parsers. No boot stage runs, and no data source is looked for.

Standard input is a JSON list of drives, each a map from path to text. The argument is the unpacked package.
"""
import copy
import json
import logging
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

ROOT = sys.argv[1]
sys.dont_write_bytecode = True
sys.path.insert(0, os.path.join(ROOT, "usr/lib/python3/dist-packages"))

from cloudinit import handlers, helpers, net, user_data, util, version
from cloudinit.config import schema
from cloudinit.distros import ug_util
from cloudinit.handlers.cloud_config import CloudConfigPartHandler
from cloudinit.net import eni, netplan, network_manager, network_state, sysconfig
from cloudinit.sources import DataSourceConfigDrive as config_drive


def forbidden(*args, **kwargs):
    raise AssertionError("Reading a drive must start no program and open no socket.")


subprocess.Popen = socket.socket = socket.getaddrinfo = forbidden
# The guest's devices are not this machine's.
net.get_ib_hwaddrs_by_interface = net.get_interfaces_by_mac = dict
logging.disable()

IMAGE = util.read_conf(os.path.join(ROOT, "etc/cloud/cloud.cfg"))
SCHEMA = schema.get_schema()
RENDERERS = {
    "eni": lambda: eni.Renderer(),
    "netplan": lambda: netplan.Renderer({"features": ["dhcp-use-domains"], "clean_default": False}),
    "sysconfig": lambda: sysconfig.Renderer({"flavor": "rhel", **RHEL_FILES}),
    "network-manager": lambda: network_manager.Renderer(),
}
RHEL_FILES = {
    "control": "etc/sysconfig/network",
    "iface_templates": "%(base)s/network-scripts/ifcfg-%(name)s",
    "route_templates": {
        "ipv4": "%(base)s/network-scripts/route-%(name)s",
        "ipv6": "%(base)s/network-scripts/route6-%(name)s",
    },
}


def cloud_config_of(text, paths):
    handler = CloudConfigPartHandler(SimpleNamespace(get_ipath=lambda name: None))

    def take(data, filename, payload, headers):
        if headers["Content-Type"] == "text/cloud-config":
            handler.handle_part(data, headers["Content-Type"], filename, payload, None, headers)

    handlers.walk(user_data.UserDataProcessor(paths).process(text), take, None)
    return handler.cloud_buf or {}


def schema_errors_of(config):
    try:
        schema.validate_cloudconfig_schema(config, SCHEMA, strict=True)
        return []
    except schema.SchemaValidationError as error:
        return [path for path, _message in error.schema_errors]


def state_of(source):
    return network_state.parse_net_config_data(copy.deepcopy(source.network_config))


def rendered(renderer, state):
    with tempfile.TemporaryDirectory() as target:
        try:
            renderer.render_network_state(state, target=target)
        except Exception as error:
            return {"error": repr(error)}
        paths = [os.path.join(folder, name) for folder, _, names in os.walk(target) for name in names]
        return {"text": "\n".join(Path(path).read_text() for path in sorted(paths))}


def network_of(source):
    if not source.network_config:
        return None
    state = state_of(source)
    return {
        "interfaces": {it["name"]: it["subnets"] or [] for it in state.iter_interfaces()},
        "rendered": {name: rendered(make(), state_of(source)) for name, make in RENDERERS.items()},
    }


def read(files, folder):
    for path, text in files.items():
        util.write_file(os.path.join(folder, path), text)
    drive = config_drive.read_config_drive(folder)
    paths = helpers.Paths({"cloud_dir": folder, "run_dir": folder})
    source = config_drive.DataSourceConfigDrive({}, None, paths)
    source.metadata = drive["metadata"]
    source.network_json = drive.get("networkdata")
    source.network_eni = drive.get("network_config")
    source.known_macs = {}

    config = cloud_config_of(drive["userdata"], paths)
    errors = schema_errors_of(config)
    merged = util.mergemanydict([json.loads(json.dumps(config, default=repr)), {"users": list(IMAGE["users"])}])
    distro = SimpleNamespace(get_default_user=lambda: {"name": "of-the-image"})
    users, _groups = ug_util.normalize_users_groups(merged, distro)
    return {
        "instanceId": source.get_instance_id(),
        "hostName": util.get_hostname_fqdn(merged, source, metadata_only=True)[:2],
        "user": ug_util.extract_default(users)[0],
        "password": util.get_cfg_option_str(config, "password"),
        "sshKeys": source.get_public_ssh_keys(),
        "config": config,
        "schemaErrors": errors,
        "network": network_of(source),
    }


results = []
for files in json.load(sys.stdin):
    with tempfile.TemporaryDirectory() as folder:
        results.append(read(files, folder))
json.dump({"version": version.version_string(), "drives": results}, sys.stdout, default=repr)
