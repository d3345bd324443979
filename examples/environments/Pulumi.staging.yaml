config:
  environments:environment:
    dataCenter: Default
    cluster: Default
    network: { cidr: 198.51.100.0/24, vlan: 120, label: trunk }
    groups:
      web: { count: 2, template: el9, firstHost: 10, memory: 1 GiB, antiAffinity: soft, tags: [web] }
      db: { count: 1, template: el9, firstHost: 100, memory: 2 GiB, cpus: 2, tags: [db] }
