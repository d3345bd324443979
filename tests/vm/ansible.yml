- hosts: localhost
  gather_facts: false
  tasks:
    - ovirt.ovirt.ovirt_auth:
        url: "{{ lookup('env', 'OVIRT_URL') }}"
        username: "{{ lookup('env', 'OVIRT_USERNAME') }}"
        password: "{{ lookup('env', 'OVIRT_PASSWORD') }}"
        ca_file: "{{ lookup('env', 'OVIRT_CAFILE') }}"
    - ovirt.ovirt.ovirt_vm:
        auth: "{{ ovirt_auth }}"
        name: db
        cluster: Default
        comment: changed by Ansible
        memory: 3GiB
        cpu_cores: 2
        poll_interval: 1
    - ovirt.ovirt.ovirt_disk:
        auth: "{{ ovirt_auth }}"
        vm_name: db
        name: root
        size: 2GiB
        poll_interval: 1
    - ovirt.ovirt.ovirt_nic:
        auth: "{{ ovirt_auth }}"
        vm: db
        name: nic1
        linked: false
    - ovirt.ovirt.ovirt_auth:
        state: absent
        ovirt_auth: "{{ ovirt_auth }}"
