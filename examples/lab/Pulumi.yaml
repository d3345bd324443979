name: lab
description: From an empty engine to a running VM
runtime: nodejs
