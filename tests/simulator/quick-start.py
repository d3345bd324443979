"""The quick start of the REST API guide, through the official SDK. Prints what it found as JSON."""
import json
import os
import time

import ovirtsdk4 as sdk
from ovirtsdk4 import types

connection = sdk.Connection(
    url=os.environ["OVIRT_URL"],
    username=os.environ["OVIRT_USERNAME"],
    password=os.environ["OVIRT_PASSWORD"],
    ca_file=os.environ["OVIRT_CAFILE"],
)
system = connection.system_service()


def wait(service, status):
    deadline = time.time() + 120
    while service.get().status != status:
        assert time.time() < deadline, f"never became {status}"
        time.sleep(0.02)


def names(objects):
    return [item.name for item in objects]


data_center = system.data_centers_service().list()[0]
host = system.hosts_service().list()[0]
found = {
    "product": system.get().product_info.name,
    "dataCenter": data_center.name,
    "clusters": names(system.clusters_service().list()),
    "networks": names(system.networks_service().list()),
    "host": [host.name, host.status.value],
}

attached = system.data_centers_service().data_center_service(data_center.id).storage_domains_service()
domains = {}
for name, kind in ("mydata", types.StorageDomainType.DATA), ("myisos", types.StorageDomainType.ISO):
    storage = types.HostStorage(type=types.StorageType.NFS, address="mynfs.example.com", path=f"/exports/{name}")
    domains[name] = system.storage_domains_service().add(
        types.StorageDomain(name=name, type=kind, storage=storage, host=types.Host(name=host.name))
    )
    attached.add(types.StorageDomain(name=name))
    wait(attached.storage_domain_service(domains[name].id), types.StorageDomainStatus.ACTIVE)

vm = system.vms_service().add(
    types.Vm(
        name="myvm",
        description="My VM",
        cluster=types.Cluster(name="Default"),
        template=types.Template(name="Blank"),
        memory=512 * 2**20,
        os=types.OperatingSystem(boot=types.Boot(devices=[types.BootDevice.HD])),
    )
)
vm_service = system.vms_service().vm_service(vm.id)
vm_service.nics_service().add(types.Nic(name="mynic", description="My network interface card"))
disk = types.Disk(
    name="mydisk",
    format=types.DiskFormat.COW,
    provisioned_size=8 * 2**30,
    storage_domains=[types.StorageDomain(name="mydata")],
)
attachment = vm_service.disk_attachments_service().add(
    types.DiskAttachment(bootable=False, interface=types.DiskInterface.VIRTIO, active=True, disk=disk)
)
wait(system.disks_service().disk_service(attachment.disk.id), types.DiskStatus.OK)

image = system.storage_domains_service().storage_domain_service(domains["myisos"].id).files_service().list()[0]
cdrom = vm_service.cdroms_service().list()[0]
vm_service.cdroms_service().cdrom_service(cdrom.id).update(types.Cdrom(file=types.File(id=image.id)))
vm_service.start(vm=types.Vm(os=types.OperatingSystem(boot=types.Boot(devices=[types.BootDevice.CDROM]))))
wait(vm_service, types.VmStatus.UP)

found["image"] = image.id
found["nics"] = names(connection.follow_link(vm_service.get().nics))
try:
    vm_service.remove()
except sdk.Error as error:
    found["refusal"] = [error.code, error.fault.detail]

connection.close()
print(json.dumps(found))
