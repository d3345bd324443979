name: shop
description: A program with its pipelines and its own test
runtime: nodejs
# With no version, this plugin also serves the older version that the state names after an upgrade.
plugins:
  providers:
    - name: ovirt
      path: node_modules/pulumi-ovirt/dist/plugin
