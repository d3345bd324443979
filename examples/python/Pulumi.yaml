name: first-vm-python
description: One running VM
runtime:
  name: python
  options:
    virtualenv: venv
