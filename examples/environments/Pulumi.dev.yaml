config:
  environments:environment:
    dataCenter: Default
    cluster: Default
    network: { cidr: 192.0.2.0/24, vlan: 110, label: trunk }
    groups:
      web: { count: 1, template: el9, firstHost: 10, memory: 1 GiB, tags: [web] }
      db: { count: 1, template: el9, firstHost: 100, memory: 2 GiB, tags: [db] }
