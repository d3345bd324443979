// Generated from the oVirt API model by scripts/generate-model.ts. Do not edit.

export type GlusterBrickStatus = "up" | "down" | "unknown";
export type GlusterHookStatus = "enabled" | "disabled" | "missing";
export type GlusterVolumeStatus = "up" | "down" | "unknown";
export type AccessProtocol = "gluster" | "nfs" | "cifs";
export type Architecture = "undefined" | "x86_64" | "ppc64" | "s390x" | "aarch64" | "loongarch64";
export type AutoNumaStatus = "disable" | "enable" | "unknown";
export type AutoPinningPolicy = "disabled" | "existing" | "adjust";
export type BackupPhase = "initializing" | "starting" | "ready" | "finalizing" | "succeeded" | "failed";
export type BiosType = "cluster_default" | "i440fx_sea_bios" | "q35_sea_bios" | "q35_ovmf" | "q35_secure_boot";
export type BootDevice = "cdrom" | "hd" | "network";
export type BootProtocol = "autoconf" | "dhcp" | "poly_dhcp_autoconf" | "static" | "none";
export type CheckpointState = "created" | "invalid";
export type CloudInitNetworkProtocol = "eni" | "openstack_metadata";
export type ClusterUpgradeAction = "start" | "update_progress" | "finish";
export type ConfigurationType = "ovf" | "ova";
export type CpuMode = "custom" | "host_model" | "host_passthrough";
export type CpuPinningPolicy = "none" | "manual" | "resize_and_pin_numa" | "dedicated" | "isolate_threads";
export type CreationStatus = "pending" | "in_progress" | "complete" | "failed";
export type DataCenterStatus = "uninitialized" | "up" | "maintenance" | "not_operational" | "problematic" | "contend";
export type DiskBackup = "none" | "incremental";
export type DiskBackupMode = "full" | "incremental";
export type DiskContentType = "data" | "ovf_store" | "memory_dump_volume" | "memory_metadata_volume" | "iso" | "hosted_engine" | "hosted_engine_sanlock" | "hosted_engine_metadata" | "hosted_engine_configuration" | "backup_scratch";
export type DiskFormat = "cow" | "raw";
export type DiskInterface = "ide" | "virtio_scsi" | "virtio" | "spapr_vscsi" | "sata";
export type DiskStatus = "illegal" | "locked" | "ok";
export type DiskStorageType = "image" | "lun" | "cinder" | "managed_block_storage";
export type DiskType = "data" | "system";
export type DisplayType = "vnc" | "spice";
export type EntityExternalStatus = "ok" | "info" | "warning" | "error" | "failure";
export type ExternalStatus = "error" | "failure" | "info" | "ok" | "warning";
export type ExternalSystemType = "vdsm" | "gluster";
export type ExternalVmProviderType = "kvm" | "xen" | "vmware";
export type FenceType = "manual" | "restart" | "start" | "stop" | "status";
export type FipsMode = "undefined" | "disabled" | "enabled";
export type FirewallType = "iptables" | "firewalld";
export type GlusterState = "up" | "down" | "unknown";
export type GlusterVolumeType = "distribute" | "replicate" | "distributed_replicate" | "stripe" | "distributed_stripe" | "striped_replicate" | "distributed_striped_replicate" | "disperse" | "distributed_disperse";
export type GraphicsType = "spice" | "vnc";
export type HookContentType = "text" | "binary";
export type HookStage = "pre" | "post";
export type HookStatus = "enabled" | "disabled" | "missing";
export type HostProtocol = "xml" | "stomp";
export type HostStatus = "down" | "error" | "initializing" | "installing" | "install_failed" | "maintenance" | "non_operational" | "non_responsive" | "pending_approval" | "preparing_for_maintenance" | "connecting" | "reboot" | "unassigned" | "up" | "installing_os" | "kdumping";
export type HostType = "rhel" | "rhev_h" | "ovirt_node";
export type ImageFileType = "iso" | "floppy" | "disk";
export type ImageTransferDirection = "upload" | "download";
export type ImageTransferPhase = "unknown" | "initializing" | "transferring" | "resuming" | "paused_system" | "paused_user" | "cancelled" | "finalizing_success" | "finalizing_failure" | "finished_success" | "finished_failure" | "cancelled_system" | "cancelled_user" | "finalizing_cleanup" | "finished_cleanup";
export type ImageTransferTimeoutPolicy = "legacy" | "pause" | "cancel";
export type InheritableBoolean = "true" | "false" | "inherit";
export type IpVersion = "v4" | "v6";
export type JobStatus = "aborted" | "failed" | "finished" | "started" | "unknown";
export type KdumpStatus = "unknown" | "disabled" | "enabled";
export type LogMaxMemoryUsedThresholdType = "percentage" | "absolute_value_in_mb";
export type LogSeverity = "normal" | "warning" | "error" | "alert";
export type LunStatus = "free" | "used" | "unusable";
export type MessageBrokerType = "qpid" | "rabbit_mq";
export type MigrateOnError = "migrate" | "do_not_migrate" | "migrate_highly_available";
export type MigrationBandwidthAssignmentMethod = "auto" | "custom" | "hypervisor_default";
export type NetworkPluginType = "open_vswitch";
export type NetworkStatus = "operational" | "non_operational";
export type NetworkUsage = "default_route" | "display" | "gluster" | "management" | "migration" | "vm";
export type NfsVersion = "auto" | "v3" | "v4" | "v4_0" | "v4_1" | "v4_2";
export type NicInterface = "e1000" | "e1000e" | "virtio" | "rtl8139" | "rtl8139_virtio" | "spapr_vlan" | "pci_passthrough";
export type NicStatus = "down" | "up";
export type NotifiableEvent = "engine_stop" | "engine_backup_started" | "engine_backup_completed" | "engine_backup_failed" | "engine_ca_certification_is_about_to_expire" | "engine_ca_certification_has_expired" | "engine_certification_is_about_to_expire" | "engine_certification_has_expired" | "cluster_alert_ha_reservation" | "network_update_display_for_cluster_with_active_vm" | "cluster_alert_ha_reservation_down" | "host_failure" | "host_updates_are_available" | "host_updates_are_available_with_packages" | "user_host_maintenance" | "user_host_maintenance_manual_ha" | "user_host_maintenance_migration_failed" | "host_activate_manual_ha" | "host_activate_failed" | "host_recover_failed" | "host_approve_failed" | "host_install_failed" | "host_time_drift_alert" | "host_set_nonoperational" | "host_set_nonoperational_iface_down" | "host_low_mem" | "host_high_mem_use" | "host_interface_high_network_use" | "host_high_cpu_use" | "host_high_swap_use" | "host_low_swap" | "host_interface_state_down" | "host_bond_slave_state_down" | "network_update_display_for_host_with_active_vm" | "host_certification_is_about_to_expire" | "host_certification_has_expired" | "host_certificate_has_invalid_san" | "host_set_nonoperational_domain" | "system_change_storage_pool_status_no_host_for_spm" | "system_deactivated_storage_domain" | "vm_failure" | "vm_migration_start" | "vm_migration_failed" | "vm_migration_to_server_failed" | "vm_not_responding" | "vm_status_restored" | "ha_vm_restart_failed" | "ha_vm_failed" | "vm_console_connected" | "vm_console_disconnected" | "vm_set_ticket" | "vm_down_error" | "host_initiated_run_vm_failed" | "vm_paused" | "vm_paused_eio" | "vm_paused_enospc" | "vm_paused_eperm" | "vm_paused_error" | "vm_recovered_from_pause_error" | "mac_address_is_external" | "host_slow_storage_response_time" | "irs_failure" | "irs_disk_space_low" | "irs_confirmed_disk_space_low" | "irs_disk_space_low_error" | "number_of_lvs_on_storage_domain_exceeded_threshold" | "gluster_volume_create" | "gluster_volume_create_failed" | "gluster_volume_option_added" | "gluster_volume_option_modified" | "gluster_volume_option_set_failed" | "gluster_volume_start" | "gluster_volume_start_failed" | "gluster_volume_stop" | "gluster_volume_stop_failed" | "gluster_volume_options_reset" | "gluster_volume_options_reset_all" | "gluster_volume_options_reset_failed" | "gluster_volume_delete" | "gluster_volume_delete_failed" | "gluster_volume_add_brick" | "gluster_volume_add_brick_failed" | "gluster_volume_remove_bricks" | "gluster_volume_remove_bricks_failed" | "start_removing_gluster_volume_bricks" | "start_removing_gluster_volume_bricks_failed" | "gluster_volume_remove_bricks_stop" | "gluster_volume_remove_bricks_stop_failed" | "gluster_volume_rebalance_start" | "gluster_volume_rebalance_start_failed" | "gluster_volume_rebalance_stop" | "gluster_volume_rebalance_stop_failed" | "gluster_volume_replace_brick_failed" | "gluster_volume_replace_brick_start" | "gluster_volume_replace_brick_start_failed" | "gluster_volume_brick_replaced" | "gluster_volume_rebalance_start_detected_from_cli" | "start_removing_gluster_volume_bricks_detected_from_cli" | "gluster_volume_rebalance_not_found_from_cli" | "remove_gluster_volume_bricks_not_found_from_cli" | "gluster_volume_snapshot_created" | "gluster_volume_snapshot_create_failed" | "gluster_server_add_failed" | "gluster_server_remove" | "gluster_server_remove_failed" | "gluster_volume_profile_start" | "gluster_volume_profile_start_failed" | "gluster_volume_profile_stop" | "gluster_volume_profile_stop_failed" | "gluster_hook_enable" | "gluster_hook_enable_failed" | "gluster_hook_disable" | "gluster_hook_disable_failed" | "gluster_hook_detected_new" | "gluster_hook_conflict_detected" | "gluster_hook_detected_delete" | "gluster_hook_added" | "gluster_hook_add_failed" | "gluster_hook_removed" | "gluster_hook_remove_failed" | "gluster_service_started" | "gluster_service_start_failed" | "gluster_service_stopped" | "gluster_service_stop_failed" | "gluster_service_restarted" | "gluster_service_restart_failed" | "gluster_brick_status_changed" | "gluster_volume_snapshot_deleted" | "gluster_volume_snapshot_delete_failed" | "gluster_volume_all_snapshots_deleted" | "gluster_volume_all_snapshots_delete_failed" | "gluster_volume_snapshot_activated" | "gluster_volume_snapshot_activate_failed" | "gluster_volume_snapshot_deactivated" | "gluster_volume_snapshot_deactivate_failed" | "gluster_volume_snapshot_restored" | "gluster_volume_snapshot_restore_failed" | "gluster_volume_confirmed_space_low" | "dwh_stopped" | "dwh_error" | "gluster_volume_rebalance_finished" | "gluster_volume_migrate_brick_data_finished" | "host_untrusted" | "user_update_vm_from_trusted_to_untrusted" | "user_update_vm_from_untrusted_to_trusted" | "importexport_import_vm_from_trusted_to_untrusted" | "importexport_import_vm_from_untrusted_to_trusted" | "user_add_vm_from_trusted_to_untrusted" | "user_add_vm_from_untrusted_to_trusted" | "importexport_import_template_from_trusted_to_untrusted" | "importexport_import_template_from_untrusted_to_trusted" | "user_add_vm_template_from_trusted_to_untrusted" | "user_add_vm_template_from_untrusted_to_trusted" | "user_update_vm_template_from_trusted_to_untrusted" | "user_update_vm_template_from_untrusted_to_trusted" | "faulty_multipaths_on_host" | "no_faulty_multipaths_on_host" | "multipath_devices_without_valid_paths_on_host";
export type NotificationMethod = "smtp" | "snmp";
export type NumaTuneMode = "strict" | "interleave" | "preferred";
export type OpenStackNetworkProviderType = "neutron" | "external";
export type OpenstackVolumeAuthenticationKeyUsageType = "ceph";
export type OsType = "unassigned" | "windows_xp" | "windows_2003" | "windows_2008" | "other_linux" | "other" | "rhel_5" | "rhel_4" | "rhel_3" | "windows_2003x64" | "windows_7" | "windows_7x64" | "rhel_5x64" | "rhel_4x64" | "rhel_3x64" | "windows_2008x64" | "windows_2008r2x64" | "rhel_6" | "rhel_6x64" | "windows_8" | "windows_8x64" | "windows_2012x64";
export type ParallelMigrationsPolicy = "inherit" | "auto" | "auto_parallel" | "disabled" | "custom";
export type PayloadEncoding = "base64" | "plaintext";
export type PmProxyType = "cluster" | "dc" | "other_dc";
export type PolicyUnitType = "filter" | "weight" | "load_balancing";
export type PowerManagementStatus = "on" | "off" | "unknown";
export type QcowVersion = "qcow2_v2" | "qcow2_v3";
export type QosType = "storage" | "cpu" | "network" | "hostnetwork";
export type QuotaModeType = "enabled" | "disabled" | "audit";
export type ReportedDeviceType = "network";
export type ResolutionType = "add" | "copy";
export type RngSource = "random" | "urandom" | "hwrng";
export type RoleType = "admin" | "user";
export type ScsiGenericIO = "filtered" | "unfiltered" | "disabled";
export type SeLinuxMode = "enforcing" | "permissive" | "disabled";
export type SerialNumberPolicy = "host" | "vm" | "custom" | "none";
export type SnapshotStatus = "ok" | "locked" | "in_preview";
export type SnapshotType = "regular" | "active" | "stateless" | "preview";
export type SpmStatus = "none" | "contending" | "spm";
export type SshAuthenticationMethod = "password" | "publickey";
export type SsoMethod = "guest_agent";
export type StatisticKind = "counter" | "gauge";
export type StatisticUnit = "bits_per_second" | "bytes" | "bytes_per_second" | "count_per_second" | "none" | "percent" | "seconds";
export type StepEnum = "validating" | "executing" | "finalizing" | "rebalancing_volume" | "removing_bricks" | "unknown";
export type StepStatus = "aborted" | "failed" | "finished" | "started" | "unknown";
export type StorageDomainStatus = "active" | "inactive" | "locked" | "mixed" | "unattached" | "maintenance" | "preparing_for_maintenance" | "detaching" | "activating" | "unknown";
export type StorageDomainType = "data" | "iso" | "export" | "image" | "volume" | "managed_block_storage";
export type StorageFormat = "v1" | "v2" | "v3" | "v4" | "v5";
export type StorageType = "iscsi" | "fcp" | "nfs" | "localfs" | "posixfs" | "glusterfs" | "glance" | "cinder" | "managed_block_storage";
export type SwitchType = "legacy" | "ovs";
export type TemplateStatus = "illegal" | "locked" | "ok";
export type TpmSupport = "unsupported" | "supported" | "required";
export type TransportType = "tcp" | "rdma";
export type UsbType = "legacy" | "native";
export type ValueType = "decimal" | "integer" | "string";
export type VgpuPlacement = "consolidated" | "separated";
export type VideoType = "bochs" | "cirrus" | "vga" | "qxl";
export type VmAffinity = "migratable" | "user_migratable" | "pinned";
export type VmDeviceType = "floppy" | "cdrom";
export type VmPoolType = "automatic" | "manual";
export type VmStatus = "unassigned" | "down" | "up" | "powering_up" | "paused" | "migrating" | "unknown" | "not_responding" | "wait_for_launch" | "reboot_in_progress" | "saving_state" | "restoring_state" | "suspended" | "image_locked" | "powering_down";
export type VmStorageErrorResumeBehaviour = "leave_paused" | "auto_resume" | "kill";
export type VmType = "desktop" | "server" | "high_performance";
export type VnicPassThroughMode = "enabled" | "disabled";
export type WatchdogAction = "none" | "reset" | "poweroff" | "pause" | "dump";
export type WatchdogModel = "i6300esb" | "diag288";
export interface AffinityGroup extends Identified {
  positive?: boolean;
  enforcing?: boolean;
  vms_rule?: AffinityRule;
  hosts_rule?: AffinityRule;
  priority?: number;
  broken?: boolean;
  cluster?: Cluster;
  vms?: Vm[];
  hosts?: Host[];
  vm_labels?: AffinityLabel[];
  host_labels?: AffinityLabel[];
}
export interface AffinityLabel extends Identified {
  hosts?: Host[];
  vms?: Vm[];
  read_only?: boolean;
  has_implicit_affinity_group?: boolean;
}
export interface AffinityRule {
  positive?: boolean;
  enforcing?: boolean;
  enabled?: boolean;
}
export interface Agent extends Identified {
  type?: string;
  address?: string;
  username?: string;
  password?: string;
  options?: Option[];
  encrypt_options?: boolean;
  concurrent?: boolean;
  order?: number;
  port?: number;
  host?: Host;
}
export interface AgentConfiguration {
  network_mappings?: string;
  broker_type?: MessageBrokerType;
  address?: string;
  port?: number;
  username?: string;
  password?: string;
}
export interface Api {
  special_objects?: SpecialObjects;
  product_info?: ProductInfo;
  summary?: ApiSummary;
  time?: Date;
  engine_backup?: EngineBackupInfo;
  authenticated_user?: User;
  effective_user?: User;
}
export interface ApiSummary {
  vms?: ApiSummaryItem;
  hosts?: ApiSummaryItem;
  users?: ApiSummaryItem;
  storage_domains?: ApiSummaryItem;
}
export interface ApiSummaryItem {
  total?: number;
  active?: number;
}
export interface Application extends Identified {
  vm?: Vm;
}
export interface AuthorizedKey extends Identified {
  key?: string;
  user?: User;
}
export interface Backup extends Identified {
  host?: Host;
  from_checkpoint_id?: string;
  to_checkpoint_id?: string;
  phase?: BackupPhase;
  creation_date?: Date;
  modification_date?: Date;
  vm?: Vm;
  disks?: Disk[];
  snapshot?: Snapshot;
}
export interface Balance extends Identified {
  scheduling_policy?: SchedulingPolicy;
  scheduling_policy_unit?: SchedulingPolicyUnit;
}
export interface Bios {
  boot_menu?: BootMenu;
  type?: BiosType;
}
export interface BlockStatistic {
  statistics?: Statistic[];
}
export interface Bonding {
  options?: Option[];
  slaves?: HostNic[];
  active_slave?: HostNic;
  ad_partner_mac?: Mac;
}
export interface Bookmark extends Identified {
  value?: string;
}
export interface Boot {
  devices?: BootDevice[];
}
export interface BootMenu {
  enabled?: boolean;
}
export interface BrickProfileDetail extends EntityProfileDetail {
  brick?: GlusterBrick;
}
export interface Cdrom extends Device {
  file?: File;
}
export interface Certificate extends Identified {
  organization?: string;
  subject?: string;
  content?: string;
}
export interface Checkpoint extends Identified {
  parent_id?: string;
  creation_date?: Date;
  state?: CheckpointState;
  vm?: Vm;
  disks?: Disk[];
}
export interface CloudInit {
  host?: Host;
  authorized_keys?: AuthorizedKey[];
  network_configuration?: NetworkConfiguration;
  regenerate_ssh_keys?: boolean;
  timezone?: string;
  users?: User[];
  files?: File[];
}
export interface Cluster extends Identified {
  cpu?: Cpu;
  memory_policy?: MemoryPolicy;
  version?: Version;
  supported_versions?: Version[];
  error_handling?: ErrorHandling;
  virt_service?: boolean;
  gluster_service?: boolean;
  threads_as_cores?: boolean;
  tunnel_migration?: boolean;
  trusted_service?: boolean;
  ha_reservation?: boolean;
  vnc_encryption?: boolean;
  bios_type?: BiosType;
  optional_reason?: boolean;
  maintenance_reason_required?: boolean;
  ballooning_enabled?: boolean;
  display?: Display;
  ksm?: Ksm;
  serial_number?: SerialNumber;
  required_rng_sources?: RngSource[];
  fencing_policy?: FencingPolicy;
  migration?: MigrationOptions;
  custom_scheduling_policy_properties?: Property[];
  switch_type?: SwitchType;
  firewall_type?: FirewallType;
  log_max_memory_used_threshold?: number;
  log_max_memory_used_threshold_type?: LogMaxMemoryUsedThresholdType;
  enabled_features?: ClusterFeature[];
  scheduling_policy?: SchedulingPolicy;
  data_center?: DataCenter;
  management_network?: Network;
  external_network_providers?: ExternalProvider[];
  mac_pool?: MacPool;
  affinity_groups?: AffinityGroup[];
  cpu_profiles?: CpuProfile[];
  gluster_hooks?: GlusterHook[];
  gluster_volumes?: GlusterVolume[];
  network_filters?: NetworkFilter[];
  networks?: Network[];
  permissions?: Permission[];
  gluster_tuned_profile?: string;
  fips_mode?: FipsMode;
  upgrade_in_progress?: boolean;
  upgrade_percent_complete?: number;
  upgrade_correlation_id?: string;
}
export interface ClusterFeature extends Identified {
  cluster_level?: ClusterLevel;
}
export interface ClusterLevel extends Identified {
  cpu_types?: CpuType[];
  permits?: Permit[];
  cluster_features?: ClusterFeature[];
}
export interface Configuration {
  type?: ConfigurationType;
  data?: string;
}
export interface Console {
  enabled?: boolean;
}
export interface Core {
  index?: number;
  socket?: number;
}
export interface Cpu {
  type?: string;
  topology?: CpuTopology;
  level?: number;
  name?: string;
  speed?: number;
  cpu_tune?: CpuTune;
  mode?: CpuMode;
  architecture?: Architecture;
  cores?: Core[];
}
export interface CpuProfile extends Identified {
  qos?: Qos;
  cluster?: Cluster;
  permissions?: Permission[];
}
export interface CpuTopology {
  sockets?: number;
  cores?: number;
  threads?: number;
}
export interface CpuTune {
  vcpu_pins?: VcpuPin[];
}
export interface CpuType {
  name?: string;
  level?: number;
  architecture?: Architecture;
}
export interface CustomProperty {
  name?: string;
  value?: string;
  regexp?: string;
}
export interface DataCenter extends Identified {
  local?: boolean;
  storage_format?: StorageFormat;
  version?: Version;
  supported_versions?: Version[];
  status?: DataCenterStatus;
  quota_mode?: QuotaModeType;
  mac_pool?: MacPool;
  storage_domains?: StorageDomain[];
  clusters?: Cluster[];
  networks?: Network[];
  permissions?: Permission[];
  quotas?: Quota[];
  qoss?: Qos[];
  iscsi_bonds?: IscsiBond[];
}
export interface Device extends Identified {
  template?: Template;
  instance_type?: InstanceType;
  vms?: Vm[];
  vm?: Vm;
}
export interface Disk extends Device {
  alias?: string;
  image_id?: string;
  provisioned_size?: number;
  initial_size?: number;
  actual_size?: number;
  total_size?: number;
  status?: DiskStatus;
  interface?: DiskInterface;
  format?: DiskFormat;
  qcow_version?: QcowVersion;
  sparse?: boolean;
  bootable?: boolean;
  shareable?: boolean;
  wipe_after_delete?: boolean;
  propagate_errors?: boolean;
  active?: boolean;
  backup?: DiskBackup;
  backup_mode?: DiskBackupMode;
  read_only?: boolean;
  lun_storage?: HostStorage;
  sgio?: ScsiGenericIO;
  uses_scsi_reservation?: boolean;
  storage_type?: DiskStorageType;
  logical_name?: string;
  content_type?: DiskContentType;
  storage_domain?: StorageDomain;
  storage_domains?: StorageDomain[];
  quota?: Quota;
  disk_profile?: DiskProfile;
  snapshot?: Snapshot;
  openstack_volume_type?: OpenStackVolumeType;
  permissions?: Permission[];
  disk_snapshots?: DiskSnapshot[];
  statistics?: Statistic[];
  external_disk?: string;
}
export interface DiskAttachment extends Identified {
  bootable?: boolean;
  pass_discard?: boolean;
  interface?: DiskInterface;
  uses_scsi_reservation?: boolean;
  active?: boolean;
  logical_name?: string;
  read_only?: boolean;
  disk?: Disk;
  vm?: Vm;
  template?: Template;
}
export interface DiskProfile extends Identified {
  qos?: Qos;
  storage_domain?: StorageDomain;
  permissions?: Permission[];
}
export interface DiskSnapshot extends Disk {
  disk?: Disk;
  parent?: DiskSnapshot;
}
export interface Display {
  type?: DisplayType;
  video_type?: VideoType;
  address?: string;
  port?: number;
  secure_port?: number;
  monitors?: number;
  single_qxl_pci?: boolean;
  allow_override?: boolean;
  certificate?: Certificate;
  smartcard_enabled?: boolean;
  keyboard_layout?: string;
  proxy?: string;
  file_transfer_enabled?: boolean;
  copy_paste_enabled?: boolean;
  disconnect_action?: string;
  disconnect_action_delay?: number;
}
export interface Dns {
  servers?: Host[];
  search_domains?: Host[];
}
export interface DnsResolverConfiguration {
  name_servers?: string[];
}
export interface Domain extends Identified {
  user?: User;
  groups?: Group[];
  users?: User[];
}
export interface DynamicCpu {
  topology?: CpuTopology;
  cpu_tune?: CpuTune;
}
export interface EngineBackupInfo {
  last_engine_backup?: Date;
  last_db_backup?: Date;
  last_dwh_backup?: Date;
  last_cinder_backup?: Date;
  last_keycloak_backup?: Date;
  last_grafana_backup?: Date;
}
export interface EntityProfileDetail {
  profile_details?: ProfileDetail[];
}
export interface ErrorHandling {
  on_error?: MigrateOnError;
}
export interface Event extends Identified {
  index?: number;
  code?: number;
  severity?: LogSeverity;
  time?: Date;
  correlation_id?: string;
  origin?: string;
  custom_id?: number;
  flood_rate?: number;
  log_on_host?: boolean;
  custom_data?: string;
  user?: User;
  vm?: Vm;
  storage_domain?: StorageDomain;
  host?: Host;
  template?: Template;
  cluster?: Cluster;
  data_center?: DataCenter;
}
export interface EventSubscription extends Identified {
  event?: NotifiableEvent;
  user?: User;
  notification_method?: NotificationMethod;
  address?: string;
}
export interface ExternalComputeResource extends Identified {
  provider?: string;
  user?: string;
  url?: string;
  external_host_provider?: ExternalHostProvider;
}
export interface ExternalDiscoveredHost extends Identified {
  ip?: string;
  mac?: string;
  subnet_name?: string;
  last_report?: string;
  external_host_provider?: ExternalHostProvider;
}
export interface ExternalHost extends Identified {
  address?: string;
  external_host_provider?: ExternalHostProvider;
}
export interface ExternalHostGroup extends Identified {
  architecture_name?: string;
  operating_system_name?: string;
  domain_name?: string;
  subnet_name?: string;
  external_host_provider?: ExternalHostProvider;
}
export interface ExternalHostProvider extends ExternalProvider {
  certificates?: Certificate[];
  compute_resources?: ExternalComputeResource[];
  discovered_hosts?: ExternalDiscoveredHost[];
  host_groups?: ExternalHostGroup[];
  hosts?: Host[];
}
export interface ExternalNetworkProviderConfiguration extends Identified {
  external_network_provider?: ExternalProvider;
  host?: Host;
}
export interface ExternalProvider extends Identified {
  url?: string;
  requires_authentication?: boolean;
  username?: string;
  password?: string;
  authentication_url?: string;
  properties?: Property[];
}
export interface ExternalTemplateImport {
  url?: string;
  template?: Template;
  cluster?: Cluster;
  storage_domain?: StorageDomain;
  host?: Host;
  cpu_profile?: CpuProfile;
  quota?: Quota;
  clone?: boolean;
}
export interface ExternalVmImport {
  provider?: ExternalVmProviderType;
  url?: string;
  username?: string;
  password?: string;
  name?: string;
  sparse?: boolean;
  vm?: Vm;
  cluster?: Cluster;
  storage_domain?: StorageDomain;
  cpu_profile?: CpuProfile;
  quota?: Quota;
  host?: Host;
  drivers_iso?: File;
}
export interface FencingPolicy {
  enabled?: boolean;
  skip_if_sd_active?: SkipIfSdActive;
  skip_if_connectivity_broken?: SkipIfConnectivityBroken;
  skip_if_gluster_bricks_up?: boolean;
  skip_if_gluster_quorum_not_met?: boolean;
}
export interface File extends Identified {
  content?: string;
  type?: string;
  storage_domain?: StorageDomain;
}
export interface Filter extends Identified {
  position?: number;
  scheduling_policy_unit?: SchedulingPolicyUnit;
}
export interface Floppy extends Device {
  file?: File;
}
export interface FopStatistic {
  name?: string;
  statistics?: Statistic[];
}
export interface GlusterBrick extends GlusterBrickAdvancedDetails {
  server_id?: string;
  brick_dir?: string;
  status?: GlusterBrickStatus;
  gluster_volume?: GlusterVolume;
  statistics?: Statistic[];
}
export interface GlusterBrickAdvancedDetails extends Device {
  port?: number;
  pid?: number;
  device?: string;
  mnt_options?: string;
  fs_name?: string;
  gluster_clients?: GlusterClient[];
  memory_pools?: GlusterMemoryPool[];
}
export interface GlusterBrickMemoryInfo {
  memory_pools?: GlusterMemoryPool[];
}
export interface GlusterClient {
  host_name?: string;
  client_port?: number;
  bytes_read?: number;
  bytes_written?: number;
}
export interface GlusterHook extends Identified {
  gluster_command?: string;
  stage?: HookStage;
  content_type?: HookContentType;
  checksum?: string;
  content?: string;
  conflict_status?: number;
  conflicts?: string;
  status?: GlusterHookStatus;
  cluster?: Cluster;
  server_hooks?: GlusterServerHook[];
}
export interface GlusterMemoryPool extends Identified {
  type?: string;
  hot_count?: number;
  cold_count?: number;
  padded_size?: number;
  alloc_count?: number;
  max_alloc?: number;
  pool_misses?: number;
  max_stdalloc?: number;
}
export interface GlusterServerHook extends Identified {
  content_type?: HookContentType;
  status?: GlusterHookStatus;
  checksum?: string;
  host?: Host;
}
export interface GlusterVolume extends Identified {
  volume_type?: GlusterVolumeType;
  transport_types?: TransportType[];
  replica_count?: number;
  stripe_count?: number;
  disperse_count?: number;
  redundancy_count?: number;
  options?: Option[];
  status?: GlusterVolumeStatus;
  cluster?: Cluster;
  bricks?: GlusterBrick[];
  statistics?: Statistic[];
}
export interface GlusterVolumeProfileDetails extends Identified {
  brick_profile_details?: BrickProfileDetail[];
  nfs_profile_details?: NfsProfileDetail[];
}
export interface GraphicsConsole extends Identified {
  protocol?: GraphicsType;
  port?: number;
  tls_port?: number;
  address?: string;
  vm?: Vm;
  template?: Template;
  instance_type?: InstanceType;
}
export interface Group extends Identified {
  domain_entry_id?: string;
  namespace?: string;
  domain?: Domain;
  roles?: Role[];
  permissions?: Permission[];
  tags?: Tag[];
}
export interface GuestOperatingSystem {
  architecture?: string;
  codename?: string;
  distribution?: string;
  kernel?: Kernel;
  family?: string;
  version?: Version;
}
export interface HardwareInformation {
  manufacturer?: string;
  version?: string;
  serial_number?: string;
  product_name?: string;
  uuid?: string;
  family?: string;
  supported_rng_sources?: RngSource[];
}
export interface HighAvailability {
  enabled?: boolean;
  priority?: number;
}
export interface Hook extends Identified {
  event_name?: string;
  md5?: string;
  host?: Host;
}
export interface Host extends Identified {
  address?: string;
  status?: HostStatus;
  status_detail?: string;
  certificate?: Certificate;
  external_status?: ExternalStatus;
  port?: number;
  type?: HostType;
  spm?: Spm;
  version?: Version;
  hardware_information?: HardwareInformation;
  power_management?: PowerManagement;
  ksm?: Ksm;
  iscsi?: IscsiDetails;
  root_password?: string;
  ssh?: Ssh;
  cpu?: Cpu;
  cpu_units?: HostCpuUnit[];
  memory?: number;
  max_scheduling_memory?: number;
  summary?: VmSummary;
  override_iptables?: boolean;
  protocol?: HostProtocol;
  os?: OperatingSystem;
  libvirt_version?: Version;
  display?: Display;
  hosted_engine?: HostedEngine;
  kdump_status?: KdumpStatus;
  se_linux?: SeLinux;
  auto_numa_status?: AutoNumaStatus;
  numa_supported?: boolean;
  update_available?: boolean;
  network_operation_in_progress?: boolean;
  reinstallation_required?: boolean;
  device_passthrough?: HostDevicePassthrough;
  vgpu_placement?: VgpuPlacement;
  ovn_configured?: boolean;
  cluster?: Cluster;
  hooks?: Hook[];
  external_host_provider?: ExternalHostProvider;
  storage_connection_extensions?: StorageConnectionExtension[];
  affinity_labels?: AffinityLabel[];
  devices?: HostDevice[];
  agents?: Agent[];
  katello_errata?: KatelloErratum[];
  network_attachments?: NetworkAttachment[];
  nics?: HostNic[];
  numa_nodes?: NumaNode[];
  permissions?: Permission[];
  statistics?: Statistic[];
  storages?: HostStorage[];
  tags?: Tag[];
  unmanaged_networks?: UnmanagedNetwork[];
  external_network_provider_configurations?: ExternalNetworkProviderConfiguration[];
  transparent_hugepages?: TransparentHugePages;
}
export interface HostCpuUnit extends Identified {
  socket_id?: number;
  core_id?: number;
  cpu_id?: number;
  vms?: Vm[];
  runs_vdsm?: boolean;
}
export interface HostDevice extends Identified {
  capability?: string;
  product?: Product;
  vendor?: Vendor;
  iommu_group?: number;
  physical_function?: HostDevice;
  virtual_functions?: number;
  placeholder?: boolean;
  driver?: string;
  m_dev_types?: MDevType[];
  host?: Host;
  parent_device?: HostDevice;
  vm?: Vm;
}
export interface HostDevicePassthrough {
  enabled?: boolean;
}
export interface HostNic extends Identified {
  mac?: Mac;
  ip?: Ip;
  ipv6?: Ip;
  base_interface?: string;
  vlan?: Vlan;
  bonding?: Bonding;
  boot_protocol?: BootProtocol;
  ipv6_boot_protocol?: BootProtocol;
  statistics?: Statistic[];
  check_connectivity?: boolean;
  speed?: number;
  status?: NicStatus;
  mtu?: number;
  bridged?: boolean;
  custom_configuration?: boolean;
  override_configuration?: boolean;
  network_labels?: NetworkLabel[];
  properties?: Property[];
  ad_aggregator_id?: number;
  host?: Host;
  network?: Network;
  qos?: Qos;
  physical_function?: HostNic;
  virtual_functions_configuration?: HostNicVirtualFunctionsConfiguration;
}
export interface HostNicVirtualFunctionsConfiguration {
  max_number_of_virtual_functions?: number;
  number_of_virtual_functions?: number;
  all_networks_allowed?: boolean;
}
export interface HostStorage extends Identified {
  address?: string;
  type?: StorageType;
  path?: string;
  mount_options?: string;
  vfs_type?: string;
  nfs_version?: NfsVersion;
  nfs_timeo?: number;
  nfs_retrans?: number;
  port?: number;
  target?: string;
  username?: string;
  password?: string;
  portal?: string;
  logical_units?: LogicalUnit[];
  volume_group?: VolumeGroup;
  override_luns?: boolean;
  driver_options?: Property[];
  driver_sensitive_options?: Property[];
  host?: Host;
}
export interface HostedEngine {
  configured?: boolean;
  active?: boolean;
  score?: number;
  global_maintenance?: boolean;
  local_maintenance?: boolean;
}
export interface Icon extends Identified {
  media_type?: string;
  data?: string;
}
export interface Identified {
  id?: string;
  name?: string;
  description?: string;
  comment?: string;
  href?: string;
  creation_status?: string;
}
export interface Image extends Identified {
  storage_domain?: StorageDomain;
  type?: ImageFileType;
  size?: number;
}
export interface ImageTransfer extends Identified {
  proxy_url?: string;
  transfer_url?: string;
  phase?: ImageTransferPhase;
  direction?: ImageTransferDirection;
  active?: boolean;
  transferred?: number;
  inactivity_timeout?: number;
  timeout_policy?: ImageTransferTimeoutPolicy;
  image?: Image;
  disk?: Disk;
  snapshot?: DiskSnapshot;
  host?: Host;
  backup?: Backup;
  format?: DiskFormat;
  shallow?: boolean;
}
export interface Initialization {
  configuration?: Configuration;
  cloud_init?: CloudInit;
  host_name?: string;
  domain?: string;
  timezone?: string;
  authorized_ssh_keys?: string;
  regenerate_ssh_keys?: boolean;
  regenerate_ids?: boolean;
  dns_servers?: string;
  dns_search?: string;
  nic_configurations?: NicConfiguration[];
  windows_license_key?: string;
  root_password?: string;
  custom_script?: string;
  input_locale?: string;
  ui_language?: string;
  system_locale?: string;
  user_locale?: string;
  user_name?: string;
  active_directory_ou?: string;
  org_name?: string;
  cloud_init_network_protocol?: CloudInitNetworkProtocol;
}
export interface InstanceType extends Template {
}
export interface Io {
  threads?: number;
}
export interface Ip {
  address?: string;
  netmask?: string;
  gateway?: string;
  version?: IpVersion;
}
export interface IpAddressAssignment {
  ip?: Ip;
  assignment_method?: BootProtocol;
}
export interface IscsiBond extends Identified {
  data_center?: DataCenter;
  storage_connections?: StorageConnection[];
  networks?: Network[];
}
export interface IscsiDetails {
  initiator?: string;
  port?: number;
  target?: string;
  username?: string;
  password?: string;
  portal?: string;
  address?: string;
  serial?: string;
  vendor_id?: string;
  product_id?: string;
  lun_mapping?: number;
  size?: number;
  paths?: number;
  status?: string;
  volume_group_id?: string;
  storage_domain_id?: string;
  disk_id?: string;
}
export interface Job extends Identified {
  status?: JobStatus;
  start_time?: Date;
  end_time?: Date;
  last_updated?: Date;
  external?: boolean;
  auto_cleared?: boolean;
  owner?: User;
  steps?: Step[];
}
export interface KatelloErratum extends Identified {
  title?: string;
  type?: string;
  issued?: Date;
  severity?: string;
  solution?: string;
  summary?: string;
  packages?: Package[];
  host?: Host;
  vm?: Vm;
}
export interface Kernel {
  version?: Version;
}
export interface Ksm {
  enabled?: boolean;
  merge_across_nodes?: boolean;
}
export interface LinkLayerDiscoveryProtocolElement extends Identified {
  type?: number;
  oui?: number;
  subtype?: number;
  properties?: Property[];
}
export interface LogicalUnit {
  id?: string;
  address?: string;
  port?: number;
  target?: string;
  username?: string;
  password?: string;
  portal?: string;
  serial?: string;
  vendor_id?: string;
  product_id?: string;
  lun_mapping?: number;
  size?: number;
  paths?: number;
  active_paths?: number;
  status?: LunStatus;
  volume_group_id?: string;
  storage_domain_id?: string;
  disk_id?: string;
  discard_max_size?: number;
  discard_zeroes_data?: boolean;
}
export interface MDevType {
  name?: string;
  human_readable_name?: string;
  available_instances?: number;
  description?: string;
}
export interface Mac {
  address?: string;
}
export interface MacPool extends Identified {
  allow_duplicates?: boolean;
  default_pool?: boolean;
  ranges?: Range[];
  permissions?: Permission[];
}
export interface MemoryOverCommit {
  percent?: number;
}
export interface MemoryPolicy {
  guaranteed?: number;
  max?: number;
  ballooning?: boolean;
  over_commit?: MemoryOverCommit;
  transparent_hugepages?: TransparentHugePages;
}
export interface Method {
  id?: SsoMethod;
}
export interface MigrationBandwidth {
  assignment_method?: MigrationBandwidthAssignmentMethod;
  custom_value?: number;
}
export interface MigrationOptions {
  auto_converge?: InheritableBoolean;
  compressed?: InheritableBoolean;
  encrypted?: InheritableBoolean;
  parallel_migrations_policy?: ParallelMigrationsPolicy;
  custom_parallel_migrations?: number;
  bandwidth?: MigrationBandwidth;
  policy?: MigrationPolicy;
}
export interface MigrationPolicy extends Identified {
}
export interface Network extends Identified {
  ip?: Ip;
  vlan?: Vlan;
  stp?: boolean;
  status?: NetworkStatus;
  display?: boolean;
  mtu?: number;
  usages?: NetworkUsage[];
  required?: boolean;
  profile_required?: boolean;
  dns_resolver_configuration?: DnsResolverConfiguration;
  vdsm_name?: string;
  data_center?: DataCenter;
  cluster?: Cluster;
  qos?: Qos;
  network_labels?: NetworkLabel[];
  permissions?: Permission[];
  vnic_profiles?: VnicProfile[];
  external_provider?: OpenStackNetworkProvider;
  external_provider_physical_network?: Network;
  port_isolation?: boolean;
}
export interface NetworkAttachment extends Identified {
  ip_address_assignments?: IpAddressAssignment[];
  properties?: Property[];
  in_sync?: boolean;
  reported_configurations?: ReportedConfiguration[];
  dns_resolver_configuration?: DnsResolverConfiguration;
  network?: Network;
  host_nic?: HostNic;
  host?: Host;
  qos?: Qos;
}
export interface NetworkConfiguration {
  nics?: Nic[];
  dns?: Dns;
}
export interface NetworkFilter extends Identified {
  version?: Version;
}
export interface NetworkFilterParameter extends Identified {
  value?: string;
  nic?: Nic;
}
export interface NetworkLabel extends Identified {
  network?: Network;
  host_nic?: HostNic;
}
export interface NfsProfileDetail extends EntityProfileDetail {
  nfs_server_ip?: string;
}
export interface Nic extends Device {
  linked?: boolean;
  interface?: NicInterface;
  mac?: Mac;
  plugged?: boolean;
  synced?: boolean;
  boot_protocol?: BootProtocol;
  on_boot?: boolean;
  network?: Network;
  statistics?: Statistic[];
  vnic_profile?: VnicProfile;
  network_labels?: NetworkLabel[];
  network_attachments?: NetworkAttachment[];
  virtual_function_allowed_labels?: NetworkLabel[];
  virtual_function_allowed_networks?: Network[];
  reported_devices?: ReportedDevice[];
  network_filter_parameters?: NetworkFilterParameter[];
}
export interface NicConfiguration {
  name?: string;
  ip?: Ip;
  boot_protocol?: BootProtocol;
  ipv6?: Ip;
  ipv6_boot_protocol?: BootProtocol;
  on_boot?: boolean;
}
export interface NumaNode extends Identified {
  index?: number;
  memory?: number;
  cpu?: Cpu;
  node_distance?: string;
  host?: Host;
  statistics?: Statistic[];
}
export interface NumaNodePin {
  host_numa_node?: NumaNode;
  pinned?: boolean;
  index?: number;
}
export interface OpenStackImage extends Identified {
  openstack_image_provider?: OpenStackImageProvider;
}
export interface OpenStackImageProvider extends OpenStackProvider {
  certificates?: Certificate[];
  images?: OpenStackImage[];
}
export interface OpenStackNetwork extends Identified {
  openstack_network_provider?: OpenStackNetworkProvider;
}
export interface OpenStackNetworkProvider extends OpenStackProvider {
  plugin_type?: NetworkPluginType;
  external_plugin_type?: string;
  agent_configuration?: AgentConfiguration;
  read_only?: boolean;
  type?: OpenStackNetworkProviderType;
  certificates?: Certificate[];
  networks?: OpenStackNetwork[];
  subnets?: OpenStackSubnet[];
  auto_sync?: boolean;
  unmanaged?: boolean;
  user_domain_name?: string;
  project_name?: string;
  project_domain_name?: string;
}
export interface OpenStackProvider extends ExternalProvider {
  tenant_name?: string;
}
export interface OpenStackSubnet extends Identified {
  cidr?: string;
  ip_version?: string;
  gateway?: string;
  dns_servers?: string[];
  openstack_network?: OpenStackNetwork;
}
export interface OpenStackVolumeProvider extends OpenStackProvider {
  data_center?: DataCenter;
  certificates?: Certificate[];
  volume_types?: OpenStackVolumeType[];
  authentication_keys?: OpenstackVolumeAuthenticationKey[];
}
export interface OpenStackVolumeType extends Identified {
  properties?: Property[];
  openstack_volume_provider?: OpenStackVolumeProvider;
}
export interface OpenstackVolumeAuthenticationKey extends Identified {
  uuid?: string;
  value?: string;
  usage_type?: OpenstackVolumeAuthenticationKeyUsageType;
  creation_date?: Date;
  openstack_volume_provider?: OpenStackVolumeProvider;
}
export interface OperatingSystem {
  type?: string;
  boot?: Boot;
  kernel?: string;
  initrd?: string;
  cmdline?: string;
  reported_kernel_cmdline?: string;
  custom_kernel_cmdline?: string;
  description?: string;
  version?: Version;
}
export interface OperatingSystemInfo extends Identified {
  large_icon?: Icon;
  small_icon?: Icon;
  architecture?: Architecture;
  tpm_support?: TpmSupport;
}
export interface Option {
  name?: string;
  value?: string;
  type?: string;
}
export interface Package {
  name?: string;
}
export interface Payload {
  files?: File[];
  volume_id?: string;
  type?: VmDeviceType;
}
export interface Permission extends Identified {
  role?: Role;
  user?: User;
  group?: Group;
  data_center?: DataCenter;
  cluster?: Cluster;
  host?: Host;
  storage_domain?: StorageDomain;
  vm?: Vm;
  vm_pool?: VmPool;
  template?: Template;
  disk?: Disk;
}
export interface Permit extends Identified {
  administrative?: boolean;
  role?: Role;
}
export interface PmProxy {
  type?: PmProxyType;
}
export interface PortMirroring {
}
export interface PowerManagement {
  enabled?: boolean;
  address?: string;
  username?: string;
  password?: string;
  options?: Option[];
  status?: PowerManagementStatus;
  pm_proxies?: PmProxy[];
  agents?: Agent[];
  automatic_pm_enabled?: boolean;
  kdump_detection?: boolean;
  type?: string;
}
export interface Product extends Identified {
}
export interface ProductInfo {
  name?: string;
  vendor?: string;
  version?: Version;
  instance_id?: string;
}
export interface ProfileDetail {
  profile_type?: string;
  duration?: number;
  statistics?: Statistic[];
  block_statistics?: BlockStatistic[];
  fop_statistics?: FopStatistic[];
}
export interface Property {
  name?: string;
  value?: string;
}
export interface ProxyTicket {
  value?: string;
}
export interface Qos extends Identified {
  type?: QosType;
  max_throughput?: number;
  max_read_throughput?: number;
  max_write_throughput?: number;
  max_iops?: number;
  max_read_iops?: number;
  max_write_iops?: number;
  cpu_limit?: number;
  inbound_average?: number;
  inbound_peak?: number;
  inbound_burst?: number;
  outbound_average?: number;
  outbound_peak?: number;
  outbound_burst?: number;
  outbound_average_linkshare?: number;
  outbound_average_upperlimit?: number;
  outbound_average_realtime?: number;
  data_center?: DataCenter;
}
export interface Quota extends Identified {
  data_center?: DataCenter;
  vms?: Vm[];
  disks?: Disk[];
  users?: User[];
  cluster_soft_limit_pct?: number;
  cluster_hard_limit_pct?: number;
  storage_soft_limit_pct?: number;
  storage_hard_limit_pct?: number;
  permissions?: Permission[];
  quota_cluster_limits?: QuotaClusterLimit[];
  quota_storage_limits?: QuotaStorageLimit[];
}
export interface QuotaClusterLimit extends Identified {
  vcpu_limit?: number;
  vcpu_usage?: number;
  memory_limit?: number;
  memory_usage?: number;
  quota?: Quota;
  cluster?: Cluster;
}
export interface QuotaStorageLimit extends Identified {
  limit?: number;
  usage?: number;
  quota?: Quota;
  storage_domain?: StorageDomain;
}
export interface Range {
  from?: string;
  to?: string;
}
export interface Rate {
  bytes?: number;
  period?: number;
}
export interface RegistrationAffinityGroupMapping {
  from?: AffinityGroup;
  to?: AffinityGroup;
}
export interface RegistrationAffinityLabelMapping {
  from?: AffinityLabel;
  to?: AffinityLabel;
}
export interface RegistrationClusterMapping {
  from?: Cluster;
  to?: Cluster;
}
export interface RegistrationConfiguration {
  cluster_mappings?: RegistrationClusterMapping[];
  role_mappings?: RegistrationRoleMapping[];
  lun_mappings?: RegistrationLunMapping[];
  domain_mappings?: RegistrationDomainMapping[];
  affinity_group_mappings?: RegistrationAffinityGroupMapping[];
  affinity_label_mappings?: RegistrationAffinityLabelMapping[];
  vnic_profile_mappings?: RegistrationVnicProfileMapping[];
}
export interface RegistrationDomainMapping {
  from?: Domain;
  to?: Domain;
}
export interface RegistrationLunMapping {
  from?: Disk;
  to?: Disk;
}
export interface RegistrationRoleMapping {
  from?: Role;
  to?: Role;
}
export interface RegistrationVnicProfileMapping {
  from?: VnicProfile;
  to?: VnicProfile;
}
export interface ReportedConfiguration {
  name?: string;
  expected_value?: string;
  actual_value?: string;
  in_sync?: boolean;
}
export interface ReportedDevice extends Identified {
  type?: ReportedDeviceType;
  mac?: Mac;
  ips?: Ip[];
  vm?: Vm;
}
export interface RngDevice {
  rate?: Rate;
  source?: RngSource;
}
export interface Role extends Identified {
  mutable?: boolean;
  administrative?: boolean;
  user?: User;
  permits?: Permit[];
}
export interface SchedulingPolicy extends Identified {
  locked?: boolean;
  default_policy?: boolean;
  properties?: Property[];
  balances?: Balance[];
  filters?: Filter[];
  weight?: Weight[];
}
export interface SchedulingPolicyUnit extends Identified {
  type?: PolicyUnitType;
  internal?: boolean;
  enabled?: boolean;
  properties?: Property[];
}
export interface SeLinux {
  mode?: SeLinuxMode;
}
export interface SerialNumber {
  policy?: SerialNumberPolicy;
  value?: string;
}
export interface Session extends Identified {
  protocol?: string;
  ip?: Ip;
  console_user?: boolean;
  user?: User;
  vm?: Vm;
}
export interface SkipIfConnectivityBroken {
  enabled?: boolean;
  threshold?: number;
}
export interface SkipIfSdActive {
  enabled?: boolean;
}
export interface Snapshot extends Vm {
  date?: Date;
  snapshot_status?: SnapshotStatus;
  persist_memorystate?: boolean;
  snapshot_type?: SnapshotType;
  vm?: Vm;
  disks?: Disk[];
}
export interface SpecialObjects {
  blank_template?: Template;
  root_tag?: Tag;
}
export interface Spm {
  priority?: number;
  status?: SpmStatus;
}
export interface Ssh extends Identified {
  port?: number;
  fingerprint?: string;
  public_key?: string;
  authentication_method?: SshAuthenticationMethod;
  user?: User;
}
export interface SshPublicKey extends Identified {
  content?: string;
  user?: User;
}
export interface Sso {
  methods?: Method[];
}
export interface Statistic extends Identified {
  values?: Value[];
  kind?: StatisticKind;
  type?: ValueType;
  unit?: StatisticUnit;
  disk?: Disk;
  host?: Host;
  host_nic?: HostNic;
  host_numa_node?: NumaNode;
  nic?: Nic;
  vm?: Vm;
  brick?: GlusterBrick;
  step?: Step;
  gluster_volume?: GlusterVolume;
}
export interface Step extends Identified {
  type?: StepEnum;
  number?: number;
  status?: StepStatus;
  start_time?: Date;
  end_time?: Date;
  external?: boolean;
  external_type?: ExternalSystemType;
  parent_step?: Step;
  job?: Job;
  statistics?: Statistic[];
  progress?: number;
  execution_host?: Host;
}
export interface StorageConnection extends Identified {
  address?: string;
  type?: StorageType;
  path?: string;
  mount_options?: string;
  vfs_type?: string;
  nfs_version?: NfsVersion;
  nfs_timeo?: number;
  nfs_retrans?: number;
  port?: number;
  target?: string;
  username?: string;
  password?: string;
  portal?: string;
  gluster_volume?: GlusterVolume;
  host?: Host;
}
export interface StorageConnectionExtension extends Identified {
  target?: string;
  username?: string;
  password?: string;
  host?: Host;
}
export interface StorageDomain extends Identified {
  type?: StorageDomainType;
  status?: StorageDomainStatus;
  external_status?: ExternalStatus;
  master?: boolean;
  storage?: HostStorage;
  available?: number;
  used?: number;
  committed?: number;
  storage_format?: StorageFormat;
  wipe_after_delete?: boolean;
  discard_after_delete?: boolean;
  supports_discard?: boolean;
  supports_discard_zeroes_data?: boolean;
  import?: boolean;
  warning_low_space_indicator?: number;
  critical_space_action_blocker?: number;
  host?: Host;
  data_center?: DataCenter;
  backup?: boolean;
  block_size?: number;
  data_centers?: DataCenter[];
  disks?: Disk[];
  disk_profiles?: DiskProfile[];
  disk_snapshots?: DiskSnapshot[];
  files?: File[];
  images?: Image[];
  permissions?: Permission[];
  storage_connections?: StorageConnection[];
  templates?: Template[];
  vms?: Vm[];
}
export interface StorageDomainLease {
  storage_domain?: StorageDomain;
}
export interface SystemOption extends Identified {
  values?: SystemOptionValue[];
}
export interface SystemOptionValue {
  value?: string;
  version?: string;
}
export interface Tag extends Identified {
  host?: Host;
  vm?: Vm;
  user?: User;
  group?: Group;
  template?: Template;
  parent?: Tag;
}
export interface Template extends VmBase {
  status?: TemplateStatus;
  vm?: Vm;
  version?: TemplateVersion;
  cdroms?: Cdrom[];
  graphics_consoles?: GraphicsConsole[];
  nics?: Nic[];
  permissions?: Permission[];
  tags?: Tag[];
  watchdogs?: Watchdog[];
  disk_attachments?: DiskAttachment[];
  mediated_devices?: VmMediatedDevice[];
}
export interface TemplateVersion {
  version_number?: number;
  version_name?: string;
  base_template?: Template;
}
export interface Ticket {
  value?: string;
  expiry?: number;
}
export interface TimeZone {
  name?: string;
  utc_offset?: string;
}
export interface TransparentHugePages {
  enabled?: boolean;
}
export interface UnmanagedNetwork extends Identified {
  host_nic?: HostNic;
  host?: Host;
}
export interface Usb {
  enabled?: boolean;
  type?: UsbType;
}
export interface User extends Identified {
  domain_entry_id?: string;
  department?: string;
  logged_in?: boolean;
  namespace?: string;
  last_name?: string;
  user_name?: string;
  principal?: string;
  password?: string;
  email?: string;
  domain?: Domain;
  roles?: Role[];
  groups?: Group[];
  permissions?: Permission[];
  tags?: Tag[];
  ssh_public_keys?: SshPublicKey[];
  user_options?: Property[];
  options?: UserOption[];
}
export interface UserOption extends Identified {
  content?: string;
  user?: User;
}
export interface Value {
  datum?: number;
  detail?: string;
}
export interface VcpuPin {
  vcpu?: number;
  cpu_set?: string;
}
export interface Vendor extends Identified {
}
export interface Version extends Identified {
  major?: number;
  minor?: number;
  build?: number;
  revision?: number;
  full_version?: string;
}
export interface VirtioScsi {
  enabled?: boolean;
}
export interface VirtualNumaNode extends NumaNode {
  numa_node_pins?: NumaNodePin[];
  numa_tune_mode?: NumaTuneMode;
  vm?: Vm;
}
export interface Vlan {
  id?: number;
}
export interface Vm extends VmBase {
  status?: VmStatus;
  status_detail?: string;
  stop_reason?: string;
  start_time?: Date;
  stop_time?: Date;
  run_once?: boolean;
  payloads?: Payload[];
  fqdn?: string;
  use_latest_template_version?: boolean;
  next_run_configuration_exists?: boolean;
  numa_tune_mode?: NumaTuneMode;
  guest_time_zone?: TimeZone;
  guest_operating_system?: GuestOperatingSystem;
  has_illegal_images?: boolean;
  host?: Host;
  template?: Template;
  original_template?: Template;
  instance_type?: InstanceType;
  nics?: Nic[];
  snapshots?: Snapshot[];
  vm_pool?: VmPool;
  cdroms?: Cdrom[];
  floppies?: Floppy[];
  reported_devices?: ReportedDevice[];
  watchdogs?: Watchdog[];
  permissions?: Permission[];
  external_host_provider?: ExternalHostProvider;
  affinity_labels?: AffinityLabel[];
  applications?: Application[];
  graphics_consoles?: GraphicsConsole[];
  host_devices?: HostDevice[];
  katello_errata?: KatelloErratum[];
  numa_nodes?: NumaNode[];
  sessions?: Session[];
  statistics?: Statistic[];
  tags?: Tag[];
  disk_attachments?: DiskAttachment[];
  dynamic_cpu?: DynamicCpu;
  mediated_devices?: VmMediatedDevice[];
}
export interface VmBase extends Identified {
  type?: VmType;
  memory?: number;
  cpu?: Cpu;
  cpu_shares?: number;
  bios?: Bios;
  os?: OperatingSystem;
  creation_time?: Date;
  origin?: string;
  stateless?: boolean;
  delete_protected?: boolean;
  high_availability?: HighAvailability;
  display?: Display;
  sso?: Sso;
  rng_device?: RngDevice;
  console?: Console;
  domain?: Domain;
  usb?: Usb;
  soundcard_enabled?: boolean;
  tunnel_migration?: boolean;
  migration_downtime?: number;
  virtio_scsi?: VirtioScsi;
  serial_number?: SerialNumber;
  start_paused?: boolean;
  migration?: MigrationOptions;
  io?: Io;
  custom_properties?: CustomProperty[];
  custom_emulated_machine?: string;
  custom_cpu_model?: string;
  time_zone?: TimeZone;
  small_icon?: Icon;
  large_icon?: Icon;
  initialization?: Initialization;
  memory_policy?: MemoryPolicy;
  custom_compatibility_version?: Version;
  cluster?: Cluster;
  storage_domain?: StorageDomain;
  cpu_profile?: CpuProfile;
  quota?: Quota;
  lease?: StorageDomainLease;
  storage_error_resume_behaviour?: VmStorageErrorResumeBehaviour;
  placement_policy?: VmPlacementPolicy;
  multi_queues_enabled?: boolean;
  virtio_scsi_multi_queues_enabled?: boolean;
  virtio_scsi_multi_queues?: number;
  tpm_enabled?: boolean;
  auto_pinning_policy?: AutoPinningPolicy;
  cpu_pinning_policy?: CpuPinningPolicy;
}
export interface VmMediatedDevice extends Device {
  spec_params?: Property[];
}
export interface VmPlacementPolicy {
  affinity?: VmAffinity;
  hosts?: Host[];
}
export interface VmPool extends Identified {
  size?: number;
  prestarted_vms?: number;
  max_user_vms?: number;
  display?: Display;
  rng_device?: RngDevice;
  soundcard_enabled?: boolean;
  type?: VmPoolType;
  use_latest_template_version?: boolean;
  stateful?: boolean;
  auto_storage_select?: boolean;
  tpm_enabled?: boolean;
  cluster?: Cluster;
  template?: Template;
  instance_type?: InstanceType;
  vm?: Vm;
  permissions?: Permission[];
}
export interface VmSummary {
  active?: number;
  migrating?: number;
  total?: number;
}
export interface VnicPassThrough {
  mode?: VnicPassThroughMode;
}
export interface VnicProfile extends Identified {
  port_mirroring?: boolean;
  custom_properties?: CustomProperty[];
  pass_through?: VnicPassThrough;
  migratable?: boolean;
  network?: Network;
  qos?: Qos;
  network_filter?: NetworkFilter;
  failover?: VnicProfile;
  permissions?: Permission[];
}
export interface VnicProfileMapping {
  source_network_name?: string;
  source_network_profile_name?: string;
  target_vnic_profile?: VnicProfile;
}
export interface VolumeGroup {
  id?: string;
  name?: string;
  logical_units?: LogicalUnit[];
}
export interface Watchdog extends Device {
  model?: WatchdogModel;
  action?: WatchdogAction;
}
export interface Weight extends Identified {
  factor?: number;
  scheduling_policy?: SchedulingPolicy;
  scheduling_policy_unit?: SchedulingPolicyUnit;
}
export interface Fault {
  reason?: string;
  detail?: string;
}
export interface Action extends Identified {
  async?: boolean;
  host?: Host;
  resolution_type?: string;
  details?: GlusterVolumeProfileDetails;
  bricks?: GlusterBrick[];
  fix_layout?: boolean;
  force?: boolean;
  option?: Option;
  upgrade_action?: ClusterUpgradeAction;
  correlation_id?: string;
  upgrade_percent_complete?: number;
  storage_domain?: StorageDomain;
  disk?: Disk;
  filter?: boolean;
  follow?: string;
  disk_profile?: DiskProfile;
  quota?: Quota;
  certificates?: Certificate[];
  import?: ExternalTemplateImport;
  cluster?: Cluster;
  activate?: boolean;
  reboot?: boolean;
  source_host?: Host;
  reason?: string;
  stop_gluster_service?: boolean;
  iscsi?: IscsiDetails;
  discovered_targets?: IscsiDetails[];
  fence_type?: string;
  maintenance_after_restart?: boolean;
  power_management?: PowerManagement;
  root_password?: string;
  ssh?: Ssh;
  image?: string;
  deploy_hosted_engine?: boolean;
  undeploy_hosted_engine?: boolean;
  iscsi_targets?: string[];
  virtual_functions_configuration?: HostNicVirtualFunctionsConfiguration;
  modified_network_attachments?: NetworkAttachment[];
  removed_network_attachments?: NetworkAttachment[];
  synchronized_network_attachments?: NetworkAttachment[];
  modified_bonds?: HostNic[];
  removed_bonds?: HostNic[];
  modified_labels?: NetworkLabel[];
  removed_labels?: NetworkLabel[];
  commit_on_success?: boolean;
  check_connectivity?: boolean;
  connectivity_timeout?: number;
  storage_domains?: StorageDomain[];
  timeout?: number;
  succeeded?: boolean;
  import_as_template?: boolean;
  template?: Template;
  data_center?: DataCenter;
  is_attached?: boolean;
  logical_units?: LogicalUnit[];
  clone?: boolean;
  exclusive?: boolean;
  vm?: Vm;
  allow_partial_import?: boolean;
  vnic_profile_mappings?: VnicProfileMapping[];
  registration_configuration?: RegistrationConfiguration;
  collapse_snapshots?: boolean;
  reassign_bad_macs?: boolean;
  directory?: string;
  filename?: string;
  optimize_cpu_settings?: boolean;
  discard_snapshots?: boolean;
  proxy_ticket?: ProxyTicket;
  remote_viewer_connection_file?: string;
  ticket?: Ticket;
  maintenance_enabled?: boolean;
  migrate_vms_in_affinity_closure?: boolean;
  disks?: Disk[];
  restore_memory?: boolean;
  lease?: StorageDomainLease;
  snapshot?: Snapshot;
  authorized_key?: AuthorizedKey;
  pause?: boolean;
  use_cloud_init?: boolean;
  use_sysprep?: boolean;
  use_ignition?: boolean;
  use_initialization?: boolean;
  volatile?: boolean;
  attach_wgt?: boolean;
  status?: string;
  fault?: Fault;
  job?: Job;
}
export interface Creation extends Identified {
  status?: string;
  fault?: Fault;
}
export interface Structs {
  AffinityGroup: AffinityGroup;
  AffinityLabel: AffinityLabel;
  AffinityRule: AffinityRule;
  Agent: Agent;
  AgentConfiguration: AgentConfiguration;
  Api: Api;
  ApiSummary: ApiSummary;
  ApiSummaryItem: ApiSummaryItem;
  Application: Application;
  AuthorizedKey: AuthorizedKey;
  Backup: Backup;
  Balance: Balance;
  Bios: Bios;
  BlockStatistic: BlockStatistic;
  Bonding: Bonding;
  Bookmark: Bookmark;
  Boot: Boot;
  BootMenu: BootMenu;
  BrickProfileDetail: BrickProfileDetail;
  Cdrom: Cdrom;
  Certificate: Certificate;
  Checkpoint: Checkpoint;
  CloudInit: CloudInit;
  Cluster: Cluster;
  ClusterFeature: ClusterFeature;
  ClusterLevel: ClusterLevel;
  Configuration: Configuration;
  Console: Console;
  Core: Core;
  Cpu: Cpu;
  CpuProfile: CpuProfile;
  CpuTopology: CpuTopology;
  CpuTune: CpuTune;
  CpuType: CpuType;
  CustomProperty: CustomProperty;
  DataCenter: DataCenter;
  Device: Device;
  Disk: Disk;
  DiskAttachment: DiskAttachment;
  DiskProfile: DiskProfile;
  DiskSnapshot: DiskSnapshot;
  Display: Display;
  Dns: Dns;
  DnsResolverConfiguration: DnsResolverConfiguration;
  Domain: Domain;
  DynamicCpu: DynamicCpu;
  EngineBackupInfo: EngineBackupInfo;
  EntityProfileDetail: EntityProfileDetail;
  ErrorHandling: ErrorHandling;
  Event: Event;
  EventSubscription: EventSubscription;
  ExternalComputeResource: ExternalComputeResource;
  ExternalDiscoveredHost: ExternalDiscoveredHost;
  ExternalHost: ExternalHost;
  ExternalHostGroup: ExternalHostGroup;
  ExternalHostProvider: ExternalHostProvider;
  ExternalNetworkProviderConfiguration: ExternalNetworkProviderConfiguration;
  ExternalProvider: ExternalProvider;
  ExternalTemplateImport: ExternalTemplateImport;
  ExternalVmImport: ExternalVmImport;
  FencingPolicy: FencingPolicy;
  File: File;
  Filter: Filter;
  Floppy: Floppy;
  FopStatistic: FopStatistic;
  GlusterBrick: GlusterBrick;
  GlusterBrickAdvancedDetails: GlusterBrickAdvancedDetails;
  GlusterBrickMemoryInfo: GlusterBrickMemoryInfo;
  GlusterClient: GlusterClient;
  GlusterHook: GlusterHook;
  GlusterMemoryPool: GlusterMemoryPool;
  GlusterServerHook: GlusterServerHook;
  GlusterVolume: GlusterVolume;
  GlusterVolumeProfileDetails: GlusterVolumeProfileDetails;
  GraphicsConsole: GraphicsConsole;
  Group: Group;
  GuestOperatingSystem: GuestOperatingSystem;
  HardwareInformation: HardwareInformation;
  HighAvailability: HighAvailability;
  Hook: Hook;
  Host: Host;
  HostCpuUnit: HostCpuUnit;
  HostDevice: HostDevice;
  HostDevicePassthrough: HostDevicePassthrough;
  HostNic: HostNic;
  HostNicVirtualFunctionsConfiguration: HostNicVirtualFunctionsConfiguration;
  HostStorage: HostStorage;
  HostedEngine: HostedEngine;
  Icon: Icon;
  Identified: Identified;
  Image: Image;
  ImageTransfer: ImageTransfer;
  Initialization: Initialization;
  InstanceType: InstanceType;
  Io: Io;
  Ip: Ip;
  IpAddressAssignment: IpAddressAssignment;
  IscsiBond: IscsiBond;
  IscsiDetails: IscsiDetails;
  Job: Job;
  KatelloErratum: KatelloErratum;
  Kernel: Kernel;
  Ksm: Ksm;
  LinkLayerDiscoveryProtocolElement: LinkLayerDiscoveryProtocolElement;
  LogicalUnit: LogicalUnit;
  MDevType: MDevType;
  Mac: Mac;
  MacPool: MacPool;
  MemoryOverCommit: MemoryOverCommit;
  MemoryPolicy: MemoryPolicy;
  Method: Method;
  MigrationBandwidth: MigrationBandwidth;
  MigrationOptions: MigrationOptions;
  MigrationPolicy: MigrationPolicy;
  Network: Network;
  NetworkAttachment: NetworkAttachment;
  NetworkConfiguration: NetworkConfiguration;
  NetworkFilter: NetworkFilter;
  NetworkFilterParameter: NetworkFilterParameter;
  NetworkLabel: NetworkLabel;
  NfsProfileDetail: NfsProfileDetail;
  Nic: Nic;
  NicConfiguration: NicConfiguration;
  NumaNode: NumaNode;
  NumaNodePin: NumaNodePin;
  OpenStackImage: OpenStackImage;
  OpenStackImageProvider: OpenStackImageProvider;
  OpenStackNetwork: OpenStackNetwork;
  OpenStackNetworkProvider: OpenStackNetworkProvider;
  OpenStackProvider: OpenStackProvider;
  OpenStackSubnet: OpenStackSubnet;
  OpenStackVolumeProvider: OpenStackVolumeProvider;
  OpenStackVolumeType: OpenStackVolumeType;
  OpenstackVolumeAuthenticationKey: OpenstackVolumeAuthenticationKey;
  OperatingSystem: OperatingSystem;
  OperatingSystemInfo: OperatingSystemInfo;
  Option: Option;
  Package: Package;
  Payload: Payload;
  Permission: Permission;
  Permit: Permit;
  PmProxy: PmProxy;
  PortMirroring: PortMirroring;
  PowerManagement: PowerManagement;
  Product: Product;
  ProductInfo: ProductInfo;
  ProfileDetail: ProfileDetail;
  Property: Property;
  ProxyTicket: ProxyTicket;
  Qos: Qos;
  Quota: Quota;
  QuotaClusterLimit: QuotaClusterLimit;
  QuotaStorageLimit: QuotaStorageLimit;
  Range: Range;
  Rate: Rate;
  RegistrationAffinityGroupMapping: RegistrationAffinityGroupMapping;
  RegistrationAffinityLabelMapping: RegistrationAffinityLabelMapping;
  RegistrationClusterMapping: RegistrationClusterMapping;
  RegistrationConfiguration: RegistrationConfiguration;
  RegistrationDomainMapping: RegistrationDomainMapping;
  RegistrationLunMapping: RegistrationLunMapping;
  RegistrationRoleMapping: RegistrationRoleMapping;
  RegistrationVnicProfileMapping: RegistrationVnicProfileMapping;
  ReportedConfiguration: ReportedConfiguration;
  ReportedDevice: ReportedDevice;
  RngDevice: RngDevice;
  Role: Role;
  SchedulingPolicy: SchedulingPolicy;
  SchedulingPolicyUnit: SchedulingPolicyUnit;
  SeLinux: SeLinux;
  SerialNumber: SerialNumber;
  Session: Session;
  SkipIfConnectivityBroken: SkipIfConnectivityBroken;
  SkipIfSdActive: SkipIfSdActive;
  Snapshot: Snapshot;
  SpecialObjects: SpecialObjects;
  Spm: Spm;
  Ssh: Ssh;
  SshPublicKey: SshPublicKey;
  Sso: Sso;
  Statistic: Statistic;
  Step: Step;
  StorageConnection: StorageConnection;
  StorageConnectionExtension: StorageConnectionExtension;
  StorageDomain: StorageDomain;
  StorageDomainLease: StorageDomainLease;
  SystemOption: SystemOption;
  SystemOptionValue: SystemOptionValue;
  Tag: Tag;
  Template: Template;
  TemplateVersion: TemplateVersion;
  Ticket: Ticket;
  TimeZone: TimeZone;
  TransparentHugePages: TransparentHugePages;
  UnmanagedNetwork: UnmanagedNetwork;
  Usb: Usb;
  User: User;
  UserOption: UserOption;
  Value: Value;
  VcpuPin: VcpuPin;
  Vendor: Vendor;
  Version: Version;
  VirtioScsi: VirtioScsi;
  VirtualNumaNode: VirtualNumaNode;
  Vlan: Vlan;
  Vm: Vm;
  VmBase: VmBase;
  VmMediatedDevice: VmMediatedDevice;
  VmPlacementPolicy: VmPlacementPolicy;
  VmPool: VmPool;
  VmSummary: VmSummary;
  VnicPassThrough: VnicPassThrough;
  VnicProfile: VnicProfile;
  VnicProfileMapping: VnicProfileMapping;
  VolumeGroup: VolumeGroup;
  Watchdog: Watchdog;
  Weight: Weight;
  Fault: Fault;
  Action: Action;
  Creation: Creation;
}
export interface Enums {
  GlusterBrickStatus: GlusterBrickStatus;
  GlusterHookStatus: GlusterHookStatus;
  GlusterVolumeStatus: GlusterVolumeStatus;
  AccessProtocol: AccessProtocol;
  Architecture: Architecture;
  AutoNumaStatus: AutoNumaStatus;
  AutoPinningPolicy: AutoPinningPolicy;
  BackupPhase: BackupPhase;
  BiosType: BiosType;
  BootDevice: BootDevice;
  BootProtocol: BootProtocol;
  CheckpointState: CheckpointState;
  CloudInitNetworkProtocol: CloudInitNetworkProtocol;
  ClusterUpgradeAction: ClusterUpgradeAction;
  ConfigurationType: ConfigurationType;
  CpuMode: CpuMode;
  CpuPinningPolicy: CpuPinningPolicy;
  CreationStatus: CreationStatus;
  DataCenterStatus: DataCenterStatus;
  DiskBackup: DiskBackup;
  DiskBackupMode: DiskBackupMode;
  DiskContentType: DiskContentType;
  DiskFormat: DiskFormat;
  DiskInterface: DiskInterface;
  DiskStatus: DiskStatus;
  DiskStorageType: DiskStorageType;
  DiskType: DiskType;
  DisplayType: DisplayType;
  EntityExternalStatus: EntityExternalStatus;
  ExternalStatus: ExternalStatus;
  ExternalSystemType: ExternalSystemType;
  ExternalVmProviderType: ExternalVmProviderType;
  FenceType: FenceType;
  FipsMode: FipsMode;
  FirewallType: FirewallType;
  GlusterState: GlusterState;
  GlusterVolumeType: GlusterVolumeType;
  GraphicsType: GraphicsType;
  HookContentType: HookContentType;
  HookStage: HookStage;
  HookStatus: HookStatus;
  HostProtocol: HostProtocol;
  HostStatus: HostStatus;
  HostType: HostType;
  ImageFileType: ImageFileType;
  ImageTransferDirection: ImageTransferDirection;
  ImageTransferPhase: ImageTransferPhase;
  ImageTransferTimeoutPolicy: ImageTransferTimeoutPolicy;
  InheritableBoolean: InheritableBoolean;
  IpVersion: IpVersion;
  JobStatus: JobStatus;
  KdumpStatus: KdumpStatus;
  LogMaxMemoryUsedThresholdType: LogMaxMemoryUsedThresholdType;
  LogSeverity: LogSeverity;
  LunStatus: LunStatus;
  MessageBrokerType: MessageBrokerType;
  MigrateOnError: MigrateOnError;
  MigrationBandwidthAssignmentMethod: MigrationBandwidthAssignmentMethod;
  NetworkPluginType: NetworkPluginType;
  NetworkStatus: NetworkStatus;
  NetworkUsage: NetworkUsage;
  NfsVersion: NfsVersion;
  NicInterface: NicInterface;
  NicStatus: NicStatus;
  NotifiableEvent: NotifiableEvent;
  NotificationMethod: NotificationMethod;
  NumaTuneMode: NumaTuneMode;
  OpenStackNetworkProviderType: OpenStackNetworkProviderType;
  OpenstackVolumeAuthenticationKeyUsageType: OpenstackVolumeAuthenticationKeyUsageType;
  OsType: OsType;
  ParallelMigrationsPolicy: ParallelMigrationsPolicy;
  PayloadEncoding: PayloadEncoding;
  PmProxyType: PmProxyType;
  PolicyUnitType: PolicyUnitType;
  PowerManagementStatus: PowerManagementStatus;
  QcowVersion: QcowVersion;
  QosType: QosType;
  QuotaModeType: QuotaModeType;
  ReportedDeviceType: ReportedDeviceType;
  ResolutionType: ResolutionType;
  RngSource: RngSource;
  RoleType: RoleType;
  ScsiGenericIO: ScsiGenericIO;
  SeLinuxMode: SeLinuxMode;
  SerialNumberPolicy: SerialNumberPolicy;
  SnapshotStatus: SnapshotStatus;
  SnapshotType: SnapshotType;
  SpmStatus: SpmStatus;
  SshAuthenticationMethod: SshAuthenticationMethod;
  SsoMethod: SsoMethod;
  StatisticKind: StatisticKind;
  StatisticUnit: StatisticUnit;
  StepEnum: StepEnum;
  StepStatus: StepStatus;
  StorageDomainStatus: StorageDomainStatus;
  StorageDomainType: StorageDomainType;
  StorageFormat: StorageFormat;
  StorageType: StorageType;
  SwitchType: SwitchType;
  TemplateStatus: TemplateStatus;
  TpmSupport: TpmSupport;
  TransportType: TransportType;
  UsbType: UsbType;
  ValueType: ValueType;
  VgpuPlacement: VgpuPlacement;
  VideoType: VideoType;
  VmAffinity: VmAffinity;
  VmDeviceType: VmDeviceType;
  VmPoolType: VmPoolType;
  VmStatus: VmStatus;
  VmStorageErrorResumeBehaviour: VmStorageErrorResumeBehaviour;
  VmType: VmType;
  VnicPassThroughMode: VnicPassThroughMode;
  WatchdogAction: WatchdogAction;
  WatchdogModel: WatchdogModel;
}
