"""Runs a project's __main__.py as an inline program, and prints its outputs as JSON."""
import json
import runpy
import sys

from pulumi import automation

stack = automation.create_stack("dev", "python", program=lambda: runpy.run_path(sys.argv[1]) and None)
print(json.dumps({name: output.value for name, output in stack.up().outputs.items()}))
