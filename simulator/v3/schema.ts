/**
 * The documents of API v3, part by part, each with the place where the engine behind the front keeps it.
 *
 * A part is `v3/path=v4/path>shape*^:since-until`. All but the v3 path may be left out. `@` marks an attribute, `*` a
 * repeated element and `^` a value that replies give in upper case; `since` and `until` are minors of 3.x.
 * A few v4 paths are no v4 members: the handlers put them there, or take them away.
 */
import { PARTS } from "../generated/parts";

const RESOURCE =
  "@href @id actions>actions name description comment:3 link>link* creation_status/state=creation_status";
const STATUS = "status/state=status status/detail=status_detail";
const CONNECTION = "address type path mount_options vfs_type nfs_version nfs_timeo nfs_retrans";
const TARGET = "port target username password portal";

const MACHINE = `${RESOURCE} type ${STATUS} memory cpu>cpu cpu_shares:3 bios/boot_menu/enabled:5 os>os cluster>cluster
  storage_domain>storage_domain creation_time origin stateless delete_protected:2 high_availability/enabled
  high_availability/priority display>display sso/methods/method>reference*:4 rng_device>rng_device:5
  console/@enabled=console/enabled:3 timezone=time_zone/name time_zone/name:6 time_zone/utc_offset:6 domain>domain
  usb/enabled usb/type soundcard_enabled:5 tunnel_migration:3 migration_downtime:4
  virtio_scsi/@enabled=virtio_scsi/enabled:3 serial_number>serial_number:5 start_paused:6 cpu_profile>reference:5
  migration>migration:6 io/threads:6 custom_emulated_machine:6 custom_cpu_model:6 small_icon>reference:6
  large_icon>reference:6 permissions/clone=clone_permissions:3`;

const DECLARED_BESIDE_ROUTES = PARTS.flatMap(({ v3 }) => Object.entries(v3?.documents ?? {}));

export const SHAPES: Record<string, string> = {
  ...Object.fromEntries(DECLARED_BESIDE_ROUTES.map(([name, members]) => [name, `${RESOURCE} ${members}`.trim()])),
  reference: "@href @id name",
  link: "@href @rel",
  actions: "link>link*",
  fault: "reason detail",
  version: "@major=major @minor=minor @build=build @revision=revision @full_version=full_version",
  ip: "@address=address @netmask=netmask @gateway=gateway @version=version:2",
  option: "@name=name @value=value @type=type",
  property: "name value",
  custom_property: "@name=name @value=value @regexp=regexp",
  serial_number: "policy value",
  migration: "auto_converge compressed",
  rng_device: "rate/bytes rate/period source^",
  core: "@index=index @socket=socket",
  vcpu_pin: "@vcpu=vcpu @cpu_set=cpu_set",
  boot: "@dev=.",
  cpu: `@id=type topology/@sockets=topology/sockets topology/@cores=topology/cores topology/@threads=topology/threads:2
    level name speed cpu_tune/vcpu_pin=cpu_tune/vcpu_pins/vcpu_pin>vcpu_pin* mode:2 architecture^:4 cores/core>core*:5`,
  os: "@type=type boot=boot/devices/device>boot* kernel initrd cmdline version>version:2",
  memory_policy: `guaranteed ballooning overcommit/@percent=over_commit/percent transparent_hugepages/enabled`,
  display: `type address port secure_port monitors single_qxl_pci:3 allow_override certificate/subject:2
    smartcard_enabled:2 keyboard_layout:3 proxy:4 file_transfer_enabled:5 copy_paste_enabled:5 disconnect_action^:6`,
  api: `link>link* special_objects/link>link* product_info/name product_info/vendor product_info/version>product_version
    product_info/full_version=product_info/version/full_version:3 summary/vms>count summary/hosts>count
    summary/users>count summary/storage_domains>count time`,
  product_version: "@major=major @minor=minor @build=build @revision=revision",
  count: "total active",
  data_center: `${RESOURCE} storage_type local:4 storage_format version>version supported_versions/version>version*
    ${STATUS} mac_pool>reference:6 quota_mode:6`,
  cluster: `${RESOURCE} cpu>cpu data_center>data_center memory_policy>memory_policy scheduling_policy>scheduling_policy
    scheduling_policy/properties/property=custom_scheduling_policy_properties/property>property*:5 version>version
    supported_versions/version>version* error_handling/on_error virt_service gluster_service threads_as_cores:2
    tunnel_migration:3 trusted_service:3 ha_reservation:4 optional_reason:5 maintenance_reason_required:6
    ballooning_enabled:3 display>display:4 ksm/enabled:4 ksm/merge_across_nodes:6 serial_number>serial_number:5
    required_rng_sources/source=required_rng_sources/required_rng_source*^:5 fencing_policy>fencing_policy:5
    migration>migration:6 management_network>network:6`,
  scheduling_policy: "@href:5 @id:5 name:5 description:5 policy locked:5 default_policy:5",
  fencing_policy: `enabled skip_if_sd_active/enabled skip_if_connectivity_broken/enabled
    skip_if_connectivity_broken/threshold`,
  host: `${RESOURCE} address certificate/organization certificate/subject ${STATUS}
    external_status/state=external_status:6 cluster>cluster port type storage_manager=is_spm
    storage_manager/@priority=spm/priority spm/priority:5 spm/status/state=spm/status:5 version>version
    hardware_information>hardware:2 power_management>power_management ksm/enabled transparent_hugepages/enabled
    iscsi>iscsi root_password ssh>ssh:3 cpu>cpu memory max_scheduling_memory summary/active summary/migrating
    summary/total override_iptables protocol:5 reboot_after_installation os>os:2 libvirt_version>version:2
    display>display:3 kdump_status:5 selinux/mode=se_linux/mode:5 auto_numa_status:5 numa_supported:5
    update_available:6 device_passthrough/enabled:6`,
  hardware:
    "manufacturer version serial_number product_name uuid family supported_rng_sources/source=supported_rng_sources/supported_rng_source*^:5",
  ssh: "port fingerprint authentication_method user>user",
  iscsi: `initiator address ${TARGET}`,
  power_management: `@type=type enabled address username password options/option>option* status/state=status
    pm_proxies/pm_proxy>pm_proxy*:2 automatic_pm_enabled:4 kdump_detection:5`,
  pm_proxy: "type",
  agent: `${RESOURCE} @type=type address username password options/option>option* encrypt_options concurrent order port
    host>host`,
  host_nic: `${RESOURCE} host>host network>network mac/@address=mac/address ip>ip base_interface:5 vlan/@id
    bonding/options/option>option* bonding/slaves/host_nic>host_nic* boot_protocol speed ${STATUS} mtu bridged
    custom_configuration:2 override_configuration:2 properties/property>property*:5`,
  network: `${RESOURCE} data_center>data_center cluster>cluster ip>ip vlan/@id stp ${STATUS} display mtu usages/usage*
    required profile_required:3 qos>reference:6`,
  network_attachment: `${RESOURCE} network>network host_nic>host_nic
    ip_address_assignments/ip_address_assignment>assignment* properties/property>property*
    reported_configurations/in_sync=in_sync reported_configurations/reported_configuration>reported* host>host qos>qos`,
  assignment: "ip>ip assignment_method",
  reported: "name expected_value actual_value in_sync",
  label: `${RESOURCE} network>network host_nic>host_nic`,
  vnic_profile: `${RESOURCE} network>network port_mirroring custom_properties/custom_property>custom_property*
    pass_through/mode:6 qos>reference:5`,
  storage_domain: `${RESOURCE} data_center>data_center data_centers/data_center>data_center*:6 type ${STATUS}
    external_status/state=external_status:6 master storage>storage host>host format destroy available used committed
    storage_format wipe_after_delete:6 import:5 warning_low_space_indicator:6 critical_space_action_blocker:6`,
  storage: `${RESOURCE} ${CONNECTION} logical_unit=logical_units/logical_unit>logical_unit* volume_group/@id
    volume_group/logical_unit=volume_group/logical_units/logical_unit>logical_unit* override_luns:2 host>host`,
  logical_unit: `@id ${TARGET} address serial vendor_id product_id lun_mapping size paths status:2 volume_group_id
    storage_domain_id disk_id`,
  storage_connection: `${RESOURCE} ${CONNECTION} ${TARGET} host>host`,
  vm: `${MACHINE} custom_properties/custom_property>custom_property* memory_policy>memory_policy stop_reason:5 host>host
    template>template instance_type>reference:5 start_time stop_time:4 run_once:6 payloads/payload>payload*
    disks/disk>disk* disks/clone disks/detach_only:2 initialization>initialization:3 snapshots/snapshot>snapshot*
    snapshots/collapse_snapshots placement_policy/host=placement_policy/hosts/host>host
    placement_policy/hosts/host>host*:6 placement_policy/affinity guest_info/ips/ip>ip* guest_info/fqdn=fqdn:3
    quota>reference vmpool=vm_pool>reference use_latest_template_version:4 next_run_configuration_exists:5
    numa_tune_mode:5`,
  payload: "@type=type files/file>file*:3 volume_id:3",
  initialization: `configuration/type configuration/data host_name:4 domain:4 timezone:4 authorized_ssh_keys:4
    regenerate_ssh_keys:4 regenerate_ids:5 dns_servers:4 dns_search:4 nic_configurations/nic_configuration>guest_nic*:4
    windows_license_key:4 root_password:4 custom_script:4 input_locale:5 ui_language:5 system_locale:5 user_locale:5
    user_name:5 active_directory_ou:5 org_name:5`,
  guest_nic: "name ip>ip boot_protocol^ on_boot",
  template: `${MACHINE} custom_properties/custom_property>custom_property*:5 memory_policy>memory_policy:6 vm>vm
    version/base_template>reference:4 version/version_number:4 version/version_name:4`,
  instance_type: `${MACHINE} memory_policy>memory_policy:6`,
  nic: `${RESOURCE} template>template vm>vm network>network linked:2 interface mac/@address=mac/address active=plugged
    plugged:2 reported_devices/reported_device>reported_device*:2 vnic_profile>vnic_profile:3`,
  reported_device: `${RESOURCE} type mac/@address=mac/address ips/ip>ip* vm>vm`,
  disk: `${RESOURCE} template>template vms/vm>vm*:6 vm>vm alias image_id storage_domain>storage_domain:3
    storage_domains/storage_domain>storage_domain* size provisioned_size actual_size ${STATUS} interface format sparse
    bootable shareable wipe_after_delete propagate_errors active read_only:4 quota>reference
    lunStorage=lun_storage>storage:1-1 lun_storage>storage:2 sgio:3 uses_scsi_reservation:6 snapshot>snapshot:3
    disk_profile>reference:5 logical_name:5 storage_type:6`,
  cdrom: `${RESOURCE} template>template vm>vm file>file`,
  file: `${RESOURCE} content:3 type storage_domain>storage_domain`,
  snapshot: `${RESOURCE} type=snapshot_type vm>vm disks/disk>disk*:5 date snapshot_status persist_memorystate:3`,
  vmpool: `${RESOURCE} size cluster>cluster template>template vm>vm:6 prestarted_vms max_user_vms:3 display>display:4
    rng_device>rng_device:5 soundcard_enabled:5 type:5 use_latest_template_version:6`,
  domain: `${RESOURCE} user>user`,
  user: `${RESOURCE} domain>domain domain_entry_id:5 department logged_in namespace:5 last_name user_name principal:5
    password email groups/group>group*`,
  group: `${RESOURCE} domain>domain domain_entry_id:5 namespace:5`,
  role: `${RESOURCE} mutable administrative user>user permits/permit>permit*`,
  permit: `${RESOURCE} administrative role>role`,
  permission: `${RESOURCE} role>role user>user group>group data_center>data_center cluster>cluster host>host
    storage_domain>storage_domain vm>vm vmpool=vm_pool>vmpool template>template disk>disk:2`,
  event: `${RESOURCE} code severity time correlation_id:2 user>reference vm>reference storage_domain>reference
    host>reference template>reference cluster>reference data_center>reference origin:2 custom_id:2 flood_rate:2`,
  job: `${RESOURCE} ${STATUS} owner>reference start_time end_time last_updated external auto_cleared`,
  affinity_group: `${RESOURCE} cluster>cluster positive enforcing`,
  quota: `${RESOURCE} data_center>data_center cluster_soft_limit_pct:6 cluster_hard_limit_pct:6 storage_soft_limit_pct:6
    storage_hard_limit_pct:6`,
  qos: `${RESOURCE} @type=type data_center>data_center max_throughput max_read_throughput max_write_throughput max_iops
    max_read_iops max_write_iops cpu_limit inbound_average inbound_peak inbound_burst outbound_average outbound_peak
    outbound_burst outbound_average_linkshare:6 outbound_average_upperlimit:6 outbound_average_realtime:6`,
  range: "from to",
  cluster_quota_limit: `${RESOURCE} quota>reference cluster>cluster vcpu_limit vcpu_usage memory_limit memory_usage`,
  storage_quota_limit: `${RESOURCE} quota>reference storage_domain>storage_domain limit usage`,
  cpu_profile: `${RESOURCE} qos>reference cluster>cluster`,
  disk_profile: `${RESOURCE} qos>reference storage_domain>storage_domain`,
  operating_system: RESOURCE,
  graphics_console: `${RESOURCE} protocol port tls_port address vm>vm template>template`,
  watchdog: `${RESOURCE} vm>vm template>template model action`,
  statistic: `${RESOURCE} values/@type=type^ values/value>value* type=kind^ unit^ host>host vm>vm`,
  value: "datum detail",
  host_numa_node: `${RESOURCE} host>host index memory cpu>cpu node_distance`,
  action: `async host>host network>network root_password ssh>ssh:3 image fence_type iscsi>iscsi
    storage_domain>storage_domain cluster>cluster discard_snapshots exclusive vm>vm snapshot>snapshot:4
    template>template host_nics/host_nic>host_nic* modified_network_attachments/network_attachment>network_attachment*:6
    removed_network_attachments/network_attachment>network_attachment*:6
    synchronized_network_attachments/network_attachment>network_attachment*:6 modified_bonds/host_nic>host_nic*:6
    removed_bonds/host_nic>host_nic*:6 modified_labels/label=modified_labels/network_label>label*:6
    removed_labels/label=removed_labels/network_label>label*:6 check_connectivity connectivity_timeout pause force
    detach clone restore_memory:3 disks/disk>disk*:4 job>reference:4 disk>disk:6 reason:6 use_sysprep:5
    use_cloud_init:5 ${STATUS} fault>fault iscsi_target=iscsi_targets/iscsi_target* power_management>power_management`,
};

/** The v4 names of the documents and lists that v3 names otherwise. */
export const V4_NAMES: Record<string, string> = {
  vmpool: "vm_pool",
  cluster_quota_limit: "quota_cluster_limit",
  cluster_quota_limits: "quota_cluster_limits",
  storage_quota_limit: "quota_storage_limit",
  storage_quota_limits: "quota_storage_limits",
  vmpools: "vm_pools",
  operating_systems: "operation_systems",
  label: "network_label",
  labels: "network_labels",
  storage: "host_storage",
  host_storage: "host_storages",
};
