import pulumi
import pulumi_ovirt as ovirt

web = ovirt.Vm(
    "web",
    cluster="Default",
    memory="1 GiB",
    disks={"root": ovirt.VmDiskArgs(size="10 GiB", bootable=True)},
    nics={"nic1": ovirt.VmNicArgs(vnic_profile="ovirtmgmt")},
    state="running",
)

pulumi.export("name", web.name)
