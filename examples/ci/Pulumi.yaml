name: shop
description: A program with its pipelines and its own test
runtime: nodejs
