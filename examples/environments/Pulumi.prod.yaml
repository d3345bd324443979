config:
  environments:environment:
    dataCenter: Default
    cluster: Default
    network: { cidr: 203.0.113.0/24, vlan: 130, label: trunk, dnsServers: [203.0.113.2] }
    groups:
      web: { count: 3, template: el9, firstHost: 10, memory: 2 GiB, cpus: 2, antiAffinity: soft, tags: [web] }
      db:
        count: 2
        template: el9
        firstHost: 100
        memory: 4 GiB
        cpus: 4
        disks: { data: { size: 20 GiB } }
        antiAffinity: hard
        tags: [db, nightly-backup]
        vm: { deleteProtected: true, highAvailability: { enabled: true } }
