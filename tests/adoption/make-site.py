"""A site as an operator would have made it over the years, through the official SDK."""
import os
import time

import ovirtsdk4 as sdk
from ovirtsdk4 import types

GIB = 2**30
AWKWARD = 'costs ${price} or $5: "quoted" <b> & #not-a-comment'

connection = sdk.Connection(
    url=os.environ["OVIRT_URL"],
    username=os.environ["OVIRT_USERNAME"],
    password=os.environ["OVIRT_PASSWORD"],
    ca_file=os.environ["OVIRT_CAFILE"],
)
system = connection.system_service()
vms = system.vms_service()


def wait(service, status):
    deadline = time.time() + 120
    while service.get().status != status:
        assert time.time() < deadline, f"never became {status}"
        time.sleep(0.02)


def service_of(entity):
    return connection.service(entity.href.split("/api/")[1])


def add_disk(name, **more):
    layout = {"format": types.DiskFormat.COW, **more}
    disk = system.disks_service().add(
        types.Disk(name=name, provisioned_size=2 * GIB, storage_domains=[types.StorageDomain(name="fast")], **layout)
    )
    wait(service_of(disk), types.DiskStatus.OK)
    return disk


def attach(vm, disk, bootable=False):
    attachment = types.DiskAttachment(disk=types.Disk(id=disk.id), bootable=bootable, active=True, interface=types.DiskInterface.VIRTIO)
    service_of(vm).disk_attachments_service().add(attachment)


def add_vm(name, template="Blank", cluster="web", **more):
    vm = vms.add(types.Vm(name=name, cluster=types.Cluster(name=cluster), template=types.Template(name=template), **more))
    wait(service_of(vm), types.VmStatus.DOWN)
    return vm


lab = system.data_centers_service().add(types.DataCenter(name="lab", local=False, description="yes"))
clusters = {
    name: system.clusters_service().add(
        types.Cluster(name=name, data_center=types.DataCenter(id=lab.id), cpu=types.Cpu(type="Intel Nehalem Family"))
    )
    for name in ("web", "batch")
}
web_cluster = system.clusters_service().cluster_service(clusters["web"].id)
for number in 1, 2:
    host = system.hosts_service().add(
        types.Host(name=f"node{number}", address=f"node{number}.example.com", root_password="x", cluster=types.Cluster(name="web"))
    )
    wait(service_of(host), types.HostStatus.UP)
attached = service_of(lab).storage_domains_service()
for name in "fast", "bulk":
    storage = types.HostStorage(type=types.StorageType.NFS, address="nas.example.com", path=f"/exports/{name}")
    domain = system.storage_domains_service().add(
        types.StorageDomain(name=name, type=types.StorageDomainType.DATA, storage=storage, host=types.Host(name="node1"))
    )
    attached.add(types.StorageDomain(name=name))
    wait(attached.storage_domain_service(domain.id), types.StorageDomainStatus.ACTIVE)

profiles = []
for vlan, name in enumerate(("app", "db", "dmz", "backup"), 100):
    network = system.networks_service().add(
        types.Network(name=name, data_center=types.DataCenter(id=lab.id), vlan=types.Vlan(id=vlan), mtu=9000)
    )
    web_cluster.networks_service().add(types.Network(id=network.id, required=False))
    profiles.append(
        system.vnic_profiles_service().add(types.VnicProfile(name="mirrored", network=types.Network(id=network.id), port_mirroring=True))
    )

parent = system.tags_service().add(types.Tag(name="teams"))
for name in "red", "blue":
    system.tags_service().add(types.Tag(name=name, parent=types.Tag(id=parent.id), description="0123"))
system.mac_pools_service().add(types.MacPool(name="lab", ranges=[types.Range(from_="02:00:00:00:00:00", to="02:00:00:00:00:ff")]))
system.roles_service().add(types.Role(name="Starter", administrative=False, permits=[types.Permit(id="1300")]))
service_of(lab).qoss_service().add(types.Qos(name="slow", type=types.QosType.STORAGE, max_iops=100))

golden = add_vm("golden")
attach(golden, add_disk("root"), bootable=True)
template = system.templates_service().add(types.Template(name="el9", vm=types.Vm(id=golden.id)))
wait(service_of(template), types.TemplateStatus.OK)
system.vm_pools_service().add(types.VmPool(name="desktops", size=2, cluster=types.Cluster(name="web"), template=types.Template(name="el9")))

fleet = []
for number in range(1, 17):
    vm = add_vm(f"web-{number}", "el9", memory=(1 + number % 3) * GIB, cpu=types.Cpu(topology=types.CpuTopology(sockets=2, cores=1, threads=1)))
    service_of(vm).nics_service().add(types.Nic(name="nic1", vnic_profile=types.VnicProfile(id=profiles[number % 4].id)))
    service_of(vm).tags_service().add(types.Tag(name="red"))
    fleet.append(vm)
web_cluster.affinity_groups_service().add(
    types.AffinityGroup(name="apart", positive=False, enforcing=False, vms=[types.Vm(id=vm.id) for vm in fleet[:2]])
)
label = system.affinity_labels_service().add(types.AffinityLabel(name="ssd"))
service_of(label).vms_service().add(types.Vm(id=fleet[0].id))

add_vm("web1", cluster="batch", comment="über: null\n- two lines")
add_vm("awkward", cluster="batch", description=AWKWARD, comment="kill $$ and $${more}")
# A program could not declare these two as new.
add_vm("coreos", os=types.OperatingSystem(type="rhcos_x64"), initialization=types.Initialization(custom_script="variant: fcos"))
system.vnic_profiles_service().add(types.VnicProfile(name="with\ttab", network=types.Network(id=network.id)))
db = add_vm("db", initialization=types.Initialization(host_name="db.example.com", custom_script="runcmd:\n  - echo ${HOME}\n"))
attach(db, add_disk("data"), bootable=True)
attach(db, add_disk("data"))
quorum = add_disk("quorum", shareable=True, format=types.DiskFormat.RAW)
attach(db, quorum)
attach(fleet[0], quorum)
add_disk("spare")
add_disk("spare")
service_of(db).start()
wait(service_of(db), types.VmStatus.UP)
connection.close()
