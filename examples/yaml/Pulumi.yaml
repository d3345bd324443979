name: first-vm
description: One running VM
runtime: yaml
resources:
  web:
    type: ovirt:Vm
    properties:
      cluster: Default
      memory: 1 GiB
      disks:
        root: { size: 10 GiB, bootable: true }
      nics:
        nic1: { vnicProfile: ovirtmgmt }
      state: running
outputs:
  name: ${web.name}
