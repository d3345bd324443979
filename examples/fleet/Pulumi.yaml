name: fleet
description: From a cloud image to three reachable VMs
runtime: nodejs
