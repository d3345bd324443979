name: site
description: Two data centers from bare hosts, with every kind of domain and a tenant
runtime: nodejs
