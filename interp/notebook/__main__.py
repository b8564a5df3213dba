"""`python -m interp.notebook` is the kernel that Jupyter starts."""

import sys

try:
    from ipykernel.kernelapp import IPKernelApp
except ModuleNotFoundError:
    sys.exit(f"The ELI kernel needs ipykernel: {sys.executable} -m pip install ipykernel")

from interp.notebook.kernel import EliKernel

IPKernelApp.launch_instance(kernel_class=EliKernel)
